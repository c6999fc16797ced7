// The lanes that stay in sight: the tide with the selected vessel's windows, and that vessel's own timeline.
import { html } from "./ui.js";
import { HOUR } from "./time.js";
import { CAUSES, SEA } from "./model.js";
import { Lane } from "./lane.js";

// The channel that the vessel uses, or for an unserved one the deepest.
export function tideNeed(board, call) {
  const needs = call?.why?.tide ?? [];
  const used = needs.filter(({ channel }) => call.movements.some((move) => move.channel === channel));
  const need = call?.movements.length
    ? d3.greatest(used, (each) => each.height_m)
    : d3.least(needs, (each) => each.height_m);
  return (
    need && (board.windows.find((each) => each.channel === need.channel && each.height_m === need.height_m) ?? need)
  );
}

function highWaters(points) {
  const peaks = points.filter(([, height], i) => height > points[i - 1]?.[1] && height >= points[i + 1]?.[1]);
  const overtops = ([at, height], peak) =>
    Math.abs(at - peak[0]) < 4 * HOUR && (height > peak[1] || (height === peak[1] && at < peak[0]));
  return peaks.filter((peak) => !peaks.some((other) => overtops(other, peak)));
}

export function Tide({ board, axis, call }) {
  if (!board.tide.length && board.port.channels.every((channel) => channel.depth_m === null)) return null;
  const assumed = board.port.assumed_tide_m;
  const need = tideNeed(board, call);
  const bound = need?.windows ? need : null;
  const [low, high] = d3.extent([assumed, bound?.height_m, ...board.tide.map(([, height]) => height)]);
  const y = d3.scaleLinear([low - 0.1, high + 0.1], [98, 24]);
  const index = (moment) => d3.bisector(([at]) => at).left(board.tide, moment);
  const points = board.tide.slice(Math.max(index(axis.start) - 1, 0), index(axis.end) + 1);
  const area = d3
    .area()
    .x(([at]) => axis.x(at))
    .y0(100)
    .y1(([, height]) => y(height));
  const unforecast = board.tide.length
    ? [
        [-Infinity, board.tide[0][0]],
        [board.tide.at(-1)[0], Infinity],
      ]
    : [[-Infinity, Infinity]];
  const note = bound ? `needs ${bound.height_m.toFixed(1)} m` : need ? "any tide will do" : "";
  return html`<${Lane} kind="tide" label="Tide" note=${note}>
    <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="The tide, ${low.toFixed(1)} to ${high.toFixed(1)} m">
      <path class="water" d=${area(points)} /><path class="surface" d=${area.lineY1()(points)} />
    </svg>
    ${unforecast
      .filter(([from, until]) => axis.remsOf(Math.min(until, axis.end) - Math.max(from, axis.start)) > 9)
      .map(
        ([from, until]) =>
          html`<span class="unforecast" style=${axis.span(from, until)}>No forecast: ${assumed} m assumed</span>`,
      )}
    ${bound?.windows
      .filter(({ from, until }) => axis.shows(from, until))
      .map(({ from, until }) => {
        const words = `${board.clock.time(from)}–${board.clock.time(until)}`;
        return html`<span class="window" style=${axis.span(from, until)} title="Enough water ${words}">
          ${axis.remsOf(Math.min(until, axis.end) - Math.max(from, axis.start)) > 4.6 && words}
        </span>`;
      })}
    ${bound && html`<i class="need" style=${{ top: `${y(bound.height_m)}%` }} />`}
    ${
      axis.remsOf(12 * HOUR) > 6.5 &&
      highWaters(points)
        .filter(([at]) => axis.remsOf(Math.min(at - axis.start, axis.end - at)) > 2)
        .map(
          ([at, height]) =>
            html`<span class="high" style=${{ left: `${axis.x(at)}%`, top: `${y(height)}%` }}>
          ${height.toFixed(1)} m ${board.clock.time(at)}
        </span>`,
        )
    }
  <//>`;
}

export function Journey({ board, axis, call }) {
  if (!call) {
    return html`<${Lane} kind="journey"><span class="prompt">Select a call to see its waits and its tide windows</span><//>`;
  }
  const piece = (kind, start, end, text, title) =>
    axis.shows(start, end) &&
    html`<span class=${kind} style=${axis.span(start, end)} title=${title}>
      ${axis.remsOf(Math.min(end, axis.end) - Math.max(start, axis.start)) > 0.4 * text.length + 0.4 && text}
    </span>`;
  const { advice } = call;
  const speed = advice && `${advice.speed_kn.toFixed(1)} kn`;
  // Before this revision, the vessel may have been advised another speed.
  const approachBegins = advice && Math.max(advice.reported_at, board.plan.at);
  const approachEnds = advice && Math.min(advice.arrival, call.waits[0]?.from ?? Infinity);
  return html`<${Lane} kind="journey" label=${call.name}>
    ${
      approachBegins < approachEnds &&
      piece("approach", approachBegins, approachEnds, speed, `Advised ${speed}, to arrive ${board.clock.short(advice.arrival)}`)
    }
    ${call.stays.map(({ place, start, end }) => piece("stay", start, end, place, `At ${place}`))}
    ${call.waits.map((wait) => piece("wait", wait.from, wait.until, CAUSES[wait.cause], wait.reason))}
    ${call.movements.map(({ from, to, start, end }) =>
      piece("move", start, end, from === SEA ? "In" : to === SEA ? "Out" : "›", `${from} to ${to}`),
    )}
  <//>`;
}
