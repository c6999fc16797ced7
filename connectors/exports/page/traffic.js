// The lanes of channel transits.
import { classes, html, plural } from "./ui.js";
import { MINUTE } from "./time.js";
import { SEA, movesOf } from "./model.js";
import { Lane, Section, closuresOf } from "./lane.js";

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
