// The lanes of channel transits and pilots' duties.
import { classes, html, plural } from "./ui.js";
import { MINUTE } from "./time.js";
import { SEA, pack } from "./model.js";
import { Lane, Section, closuresOf } from "./lane.js";

const movesOf = (board) => board.calls.flatMap((call) => call.movements.map((move) => ({ ...move, call })));

// A time-distance diagram: the sea is at the top, so lines that cross are vessels that meet.
function transit(move, channel, { board, axis, selected }) {
  const length = Math.ceil((channel.transit_minutes * MINUTE) / board.step) * board.step;
  const inbound = move.from === SEA;
  const start = inbound ? move.start : move.end - length;
  const wide = channel.wide_beam_m !== null && move.call.details.beam_m >= channel.wide_beam_m;
  const [y1, y2] = inbound ? ["6%", "94%"] : ["94%", "6%"];
  return html`<line
    class=${classes("transit", { outbound: !inbound, wide, selected: move.call.call === selected })}
    data-call=${move.call.call}
    ...${{ x1: `${axis.x(start)}%`, x2: `${axis.x(start + length)}%`, y1, y2 }}
  >
    <title>
      ${move.call.name}: ${inbound ? "inbound" : "outbound"} ${board.clock.short(start)} to ${board.clock.time(start + length)}${wide ? ", wide" : ""}
    </title>
  </line>`;
}

export function Channels({ view }) {
  const { board, axis } = view;
  if (!board.port.channels.length) return null;
  const moves = d3.group(
    movesOf(board).filter(({ start, end }) => axis.shows(start, end)),
    (move) => move.channel,
  );
  return html`<${Section} title="Channels">
    ${board.port.channels.map((channel) => {
      const own = moves.get(channel.id) ?? [];
      return html`<${Lane} kind="channel" label=${channel.id} note=${channel.one_way ? "one-way" : "╲ in  ╱ out"}>
        ${closuresOf(channel.id, view)}
        <svg role="img" aria-label="${plural(own.length, "transit")} of ${channel.id}">
          ${own.map((move) => transit(move, channel, view))}
        </svg>
      <//>`;
    })}
  <//>`;
}

function dutyBar(duty, { board, axis, selected }) {
  const { short, time } = board.clock;
  const rest = duty.rest_end > duty.rest ? `, rest ${time(duty.rest)} to ${time(duty.rest_end)}` : "";
  const words = `Duty ${duty.id}, shift ${duty.shift}, from ${short(duty.start)}, ${plural(duty.moves.length, "movement")}${rest}`;
  return html`<div class="duty" role="img" aria-label=${words} title=${words} style=${axis.span(duty.start, duty.end)}>
      <span>${duty.id}</span>
    </div>
    ${rest && html`<i class="rest" title=${words} style=${axis.span(duty.rest, duty.rest_end)} />`}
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
  const shiftBar = ({ shift, start, end, pilots }) => {
    const used = duties.filter((duty) => duty.shift === shift && Math.abs(duty.start - start) < board.step).length;
    const words = `${shift} · ${pilots === null ? used : `${used} of ${pilots}`}`;
    return html`<div class="shift" style=${axis.span(start, end)} title="${words} pilots on duty">${words}</div>`;
  };
  return html`<${Section} title="Pilots">
    ${pack(board.shifts).map((row, index) => html`<${Lane} kind="shifts" label=${index ? "" : "On duty"}>${shown(row).map(shiftBar)}<//>`)}
    ${pack(duties).map((row) => html`<${Lane} kind="duties">${shown(row).map((duty) => dutyBar(duty, view))}<//>`)}
  <//>`;
}
