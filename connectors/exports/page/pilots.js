// The lanes of pilots: shifts, duties by name where the port has names, and transfers.
import { classes, html, plural } from "./ui.js";
import { HOUR } from "./time.js";
import { movesOf, pack } from "./model.js";
import { Lane, Section, closuresOf } from "./lane.js";

function rideMark(ride, duty, { board, axis }) {
  const { short, time } = board.clock;
  const words = `${duty.pilot ?? duty.id} to ${ride.to} by ${ride.by}, ${short(ride.start)} to ${time(ride.end)}`;
  return html`<i class="ride" role="img" aria-label=${words} title=${words} style=${axis.span(ride.start, ride.end)} />`;
}

function dutyBar(duty, view) {
  const { board, axis, selected } = view;
  const { short, time } = board.clock;
  const rest = duty.rest_end > duty.rest ? `, rest ${time(duty.rest)} to ${time(duty.rest_end)}` : "";
  const who = duty.pilot ? `, pilot ${duty.pilot}` : "";
  const words = `Duty ${duty.id}${who}, ${duty.rest ? "shift " : ""}${duty.shift}, from ${short(duty.start)}, ${plural(duty.moves.length, "movement")}${rest}`;
  return html`<div class=${classes("duty", { "call-out": !duty.rest })} role="img" aria-label=${words} title=${words} style=${axis.span(duty.start, duty.end)}>
      <span>${duty.id}${(duty.pilot || !duty.rest) && ` · ${duty.shift}`}</span>
    </div>
    ${rest && html`<i class="rest" title=${words} style=${axis.span(duty.rest, duty.rest_end)} />`}
    ${duty.transfers.map((ride) => rideMark(ride, duty, view))}
    ${duty.moves.map(
      (move) =>
        html`<i
          class=${classes("job", { selected: move.call.call === selected })}
          data-call=${move.call.call}
          style=${axis.span(move.start, move.end)}
          title="${move.call.name}: ${move.from} to ${move.to}, ${short(move.start)} to ${time(move.end)}"
        />`,
    )}`;
}

function pilotLane(pilot, duties, view) {
  const { board, axis } = view;
  const rest = Math.ceil((board.port.pilotage.min_rest_hours * HOUR) / board.step) * board.step;
  const licence = [pilot.max_length_m, pilot.max_draught_m].filter((limit) => limit !== null).join(" × ");
  const note = licence && `${pilot.max_length_m === null ? "draught " : ""}≤ ${licence} m`;
  const own = duties.filter((duty) => duty.pilot === pilot.id && axis.shows(duty.start, duty.end + rest));
  return html`<${Lane} key=${pilot.id} kind="duties named" label=${pilot.id} note=${note} data-pilot=${pilot.id}>
    ${rest > 0 && own.map(({ end }) => html`<i class="off" title="Minimum rest, until ${board.clock.short(end + rest)}" style=${axis.span(end, end + rest)} />`)}
    ${closuresOf(pilot.id, view, "away")}${own.map((duty) => dutyBar(duty, view))}
  <//>`;
}

function transferLane({ id, minutes }, duties, view) {
  const rides = duties.flatMap((duty) =>
    duty.transfers
      .filter(({ by, start, end }) => by === id && view.axis.shows(start, end))
      .map((ride) => rideMark(ride, duty, view)),
  );
  return html`<${Lane} key=${id} kind="thin transfer" label=${id} note="${minutes} min" data-transfer=${id}>
    ${closuresOf(id, view, "suspended")}${rides}
  <//>`;
}

export function Pilots({ view }) {
  const { board, axis } = view;
  if (!board.port.pilotage) return null;
  const moves = d3.group(movesOf(board), (move) => move.duty);
  const duties = board.duties.map((duty) => {
    const own = moves.get(duty.id) ?? [];
    // A duty's last movement may run past its shift, and must not be drawn over the next pilot's row.
    return { ...duty, moves: own, end: Math.max(duty.end, duty.rest_end, ...own.map((move) => move.end)) };
  });
  const shown = (row) => row.filter(({ start, end }) => axis.shows(start, end));
  const { pilots: named, transfers } = board.port.pilotage;
  const nameless = duties.filter((duty) => !named.some(({ id }) => id === duty.pilot));
  const shiftBar = ({ shift, start, end, pilots }) => {
    const used = duties.filter((duty) => duty.shift === shift && Math.abs(duty.start - start) < board.step).length;
    const words = `${shift} · ${pilots === null ? used : `${used} of ${pilots}`}`;
    return html`<div class="shift" style=${axis.span(start, end)} title="${words} pilots on duty">${words}</div>`;
  };
  return html`<${Section} title="Pilots">
    ${pack(board.shifts).map((row, index) => html`<${Lane} kind="shifts" label=${index ? "" : "On duty"}>${shown(row).map(shiftBar)}<//>`)}
    ${named.map((pilot) => pilotLane(pilot, duties, view))}
    ${pack(nameless).map((row) => html`<${Lane} kind="duties">${shown(row).map((duty) => dutyBar(duty, view))}<//>`)}
    ${transfers.map((transfer) => transferLane(transfer, duties, view))}
  <//>`;
}
