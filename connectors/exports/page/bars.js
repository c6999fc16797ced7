// One vessel's stay as a bar, and the bar in hand while it is dragged.
import { Icon, classes, html } from "./ui.js";
import { MINUTE, duration } from "./time.js";
import { canPin, craneCounts, hasBerthed, marksOf } from "./model.js";
import { craneStrip } from "./cranes.js";

export const lengthOfStay = (call) =>
  call.alongside ? call.alongside.end - call.alongside.start : (call.details.handling_minutes ?? 360) * MINUTE;

// `across` places it on a quay.
export function bar({ call, place, start, end }, view, kind, across) {
  const { board, axis, now, selected, marks } = view;
  const waiting = kind === "berth" && call.why?.waiting_minutes;
  const worked = kind === "berth" && call.cranes.length > 0;
  const changed = marks.has(call.call);
  const when = `${board.clock.short(start)} to ${end === Infinity ? "no planned time" : board.clock.short(end)}`;
  const label = [
    call.name,
    place ? `at ${place}, ${when}` : `unserved, due ${board.clock.short(start)}`,
    kind === "berth" && marksOf(call),
    worked && `cranes ${craneCounts(call)}`,
    call.pin && "pinned",
    changed && "just changed",
    call.conflict && "in conflict",
    call.why?.summary,
  ].filter(Boolean);
  const [from, until] = [Math.max(start, axis.start), Math.min(end, axis.end)];
  const rems = axis.remsOf(until - from);
  const done = call.cranes.at(-1)?.end ?? start;
  const idle =
    kind === "berth" && call.waits.find((wait) => wait.place === place && wait.from >= done && wait.from < until);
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
    class=${classes(`bar ${kind}`, { ...state, movable, worked, narrow: rems < 3.5, selected: call.call === selected })}
    style=${{ ...axis.span(start, end), ...across }}
    data-call=${call.call}
    tabindex=${kind !== "anchored" && call.call === view.tabStop ? 0 : -1}
    aria-label=${label.join(", ")}
    aria-pressed=${call.call === selected}
    title=${label.join("\n")}
  >
    ${idle && html`<i class="idle" style=${{ width: `${Math.min(((until - idle.from) / (until - from)) * 100, 100)}%` }} />`}
    ${worked && craneStrip(call, from, until, axis)}
    ${call.conflict && html`<${Icon} name="alert" />`}${call.pin && kind !== "anchored" && html`<${Icon} name="pin" />`}
    ${changed && html`<${Icon} name="changed" />`}
    <span class="name">${rems > 1.4 && call.name}</span>
    ${across && rems > 5.5 + call.name.length * 0.42 && html`<span class="marks">${marksOf(call)}</span>`}
    ${
      waiting > 0 &&
      rems > (across ? 11 : 7) + call.name.length * 0.42 &&
      html`<span class="delay" data-text=${duration(waiting * MINUTE)}><${Icon} name="clock" /></span>`
    }
  </button>`;
}

export function draftBar(draft, { axis, board }, across) {
  const { call, berthing } = draft;
  const words = [board.clock.short(berthing), marksOf(draft), call.name].filter(Boolean).join(" · ");
  return html`<div class="bar draft" style=${{ ...axis.span(berthing, berthing + lengthOfStay(call)), ...across }}>
    <${Icon} name="pin" /><span class="name">${words}</span>
  </div>`;
}
