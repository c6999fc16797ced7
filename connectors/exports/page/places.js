// The lanes of berths, cranes, anchorages and unserved calls.
import { classes, html } from "./ui.js";
import { HOUR } from "./time.js";
import { pack, staysOf } from "./model.js";
import { Lane, Section, closuresOf } from "./lane.js";
import { bar, draftBar, lengthOfStay } from "./bars.js";
import { QuayLane, isQuay } from "./quay.js";
import { Terminals } from "./cranes.js";

// Where changed calls lay before. Live, only the selected one's is drawn: more would bury the plan.
function ghosts({ board, selected, allGhosts }) {
  return board.plan.changes
    .filter(({ call, before, kind }) => before && kind !== "sailed" && (allGhosts || call === selected))
    .flatMap(({ before: { movements, berth, from_m, to_m } }) =>
      staysOf(movements)
        .filter((stay) => stay.place === berth)
        .map((stay) => ({ ...stay, from_m, to_m })),
    );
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

  const kindOf = ({ id }) =>
    classes("", {
      unsuited: draft?.call.why && !draft.call.why.berths.includes(id),
      craned: board.port.terminals.some(({ berths }) => berths.includes(id)),
    });
  const quayLane = (quay) =>
    html`<${QuayLane}
      key=${quay.id}
      ...${{ quay, view, draft }}
      kind=${kindOf(quay)}
      stays=${shown(stays.get(quay.id) ?? [])}
      ghosts=${shown(before.get(quay.id) ?? [])}
    />`;
  const berthLanes = (berth) =>
    rows(berth.id).map(
      (row, index) =>
        html`<${Lane}
          key=${`${index} ${berth.id}`}
          label=${index ? "" : berth.id}
          note=${!index && metres(berth) && `${metres(berth)} m`}
          kind=${kindOf(berth)}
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
    <${Section} key="berths" title="Berths">
      ${board.port.berths.flatMap((berth) => (isQuay(berth) ? quayLane(berth) : berthLanes(berth)))}
    <//>
    <${Terminals} key="cranes" view=${view} />
    ${
      board.port.anchorages.length > 0 &&
      html`<${Section} key="anchorages" title="Anchorages">${board.port.anchorages.flatMap(anchorageLanes)}<//>`
    }
  `;
}
