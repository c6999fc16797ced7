// The lanes of berths, anchorages and unserved calls.
import { Icon, classes, html } from "./ui.js";
import { HOUR, MINUTE, duration } from "./time.js";
import { canPin, hasBerthed, pack, staysOf } from "./model.js";
import { Lane, Section, closuresOf } from "./lane.js";

const lengthOfStay = (call) =>
  call.alongside ? call.alongside.end - call.alongside.start : (call.details.handling_minutes ?? 360) * MINUTE;

function bar({ call, place, start, end }, view, kind) {
  const { board, axis, now, selected, marks } = view;
  const waiting = kind === "berth" && call.why?.waiting_minutes;
  const changed = marks.has(call.call);
  const when = `${board.clock.short(start)} to ${end === Infinity ? "no planned time" : board.clock.short(end)}`;
  const label = [
    call.name,
    place ? `at ${place}, ${when}` : `unserved, due ${board.clock.short(start)}`,
    call.pin && "pinned",
    changed && "just changed",
    call.conflict && "in conflict",
    call.why?.summary,
  ].filter(Boolean);
  const [from, until] = [Math.max(start, axis.start), Math.min(end, axis.end)];
  const rems = axis.remsOf(until - from);
  const idle = kind === "berth" && call.waits.find((wait) => wait.place === place && wait.from < until);
  const movable = view.pinnable && kind !== "anchored" && canPin(call, now);
  const state = {
    gone: end <= now && place,
    here: place && start <= now && now < end,
    changed,
    conflict: call.conflict,
  };
  return html`<button
    type="button"
    key=${`${call.call} ${kind === "anchored" && hasBerthed(call, start)}`}
    class=${classes(`bar ${kind}`, { ...state, movable, narrow: rems < 3.5, selected: call.call === selected })}
    style=${axis.span(start, end)}
    data-call=${call.call}
    tabindex=${kind !== "anchored" && call.call === view.tabStop ? 0 : -1}
    aria-label=${label.join(", ")}
    aria-pressed=${call.call === selected}
    title=${label.join("\n")}
  >
    ${idle && html`<i class="idle" style=${{ width: `${Math.min(((until - idle.from) / (until - from)) * 100, 100)}%` }} />`}
    ${call.conflict && html`<${Icon} name="alert" />`}${call.pin && kind !== "anchored" && html`<${Icon} name="pin" />`}
    ${changed && html`<${Icon} name="changed" />`}
    <span class="name">${rems > 1.4 && call.name}</span>
    ${
      waiting > 0 &&
      rems > 7 + call.name.length * 0.42 &&
      html`<span class="delay" data-text=${duration(waiting * MINUTE)}><${Icon} name="clock" /></span>`
    }
  </button>`;
}

// Where changed calls lay before. Live, only the selected one's is drawn: more would bury the plan.
function ghosts({ board, selected, allGhosts }) {
  return board.plan.changes
    .filter(({ call, before, kind }) => before && kind !== "sailed" && (allGhosts || call === selected))
    .flatMap(({ before }) => staysOf(before.movements).filter((stay) => stay.place === before.berth));
}

function draftBar({ call, berthing }, { axis, board }) {
  return html`<div class="bar draft" style=${axis.span(berthing, berthing + lengthOfStay(call))}>
    <${Icon} name="pin" /><span class="name">${board.clock.short(berthing)} · ${call.name}</span>
  </div>`;
}

const metres = (place) => [place.length_m, place.depth_m].filter((value) => value !== null).join(" × ");

export function Places({ view, draft }) {
  const { board, axis } = view;
  const all = board.calls.flatMap((call) => call.stays.map((stay) => ({ ...stay, call })));
  const stays = d3.group(
    d3.sort(all, (stay) => stay.start),
    (stay) => stay.place,
  );
  const before = d3.group(ghosts(view), (stay) => stay.place);
  const shown = (items) => items.filter(({ start, end }) => axis.shows(start, end));
  // A berth has one row, unless facts have put two vessels in it at once.
  const rows = (place) => (stays.has(place) ? pack(stays.get(place)) : [[]]);
  const unserved = board.calls
    .filter((call) => call.state === "unserved" && call.details.eta)
    .map((call) => ({ call, start: call.details.eta, end: call.details.eta + Math.max(lengthOfStay(call), 4 * HOUR) }));

  const berthLanes = (berth) =>
    rows(berth.id).map(
      (row, index) =>
        html`<${Lane}
          key=${`${index} ${berth.id}`}
          label=${index ? "" : berth.id}
          note=${!index && metres(berth) && `${metres(berth)} m`}
          kind=${draft?.call.why && !draft.call.why.berths.includes(berth.id) ? "unsuited" : ""}
          data-berth=${berth.id}
        >
          ${closuresOf(berth.id, view)}
          ${shown(before.get(berth.id) ?? []).map(({ start, end }) => html`<i class="ghost" style=${axis.span(start, end)} />`)}
          ${shown(row).map((stay) => bar(stay, view, "berth"))} ${!index && draft?.berth === berth.id && draftBar(draft, view)}
        <//>`,
    );
  const anchorageLanes = ({ id, capacity }) =>
    rows(id).map(
      (row, index) =>
        html`<${Lane} key=${`${index} ${id}`} kind="thin" label=${index ? "" : id} note=${!index && `holds ${capacity}`}>
          ${closuresOf(id, view)}${shown(row).map((stay) => bar(stay, view, "anchored"))}
        <//>`,
    );
  return html`
    ${
      unserved.length > 0 &&
      html`<${Section} key="unserved" title="Unserved">
      ${pack(unserved).map((row) => html`<${Lane} kind="thin">${shown(row).map((item) => bar(item, view, "refused"))}<//>`)}
    <//>`
    }
    <${Section} key="berths" title="Berths">${board.port.berths.flatMap(berthLanes)}<//>
    ${
      board.port.anchorages.length > 0 &&
      html`<${Section} key="anchorages" title="Anchorages">${board.port.anchorages.flatMap(anchorageLanes)}<//>`
    }
  `;
}
