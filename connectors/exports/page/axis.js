// The time axis, and what is drawn across every lane.
import { html } from "./ui.js";
import { DAY, HOUR, MINUTE } from "./time.js";

// Positions are percentages of a lane's width.
export function axisFor([start, end], width, clock) {
  const x = d3.scaleLinear([start, end], [0, 100]);
  const clamped = (moment) => x(Math.min(Math.max(moment, x.invert(-0.1)), x.invert(100.5)));
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const remsOf = (ms) => ((ms / (end - start)) * width) / rem;
  const hours = [0.5, 1, 2, 3, 6, 12].find((count) => remsOf(count * HOUR) >= 3.2) ?? 24;
  const every = (ms, margin) =>
    d3.range(Math.floor(+clock.wall(start - margin) / ms) * ms, +clock.wall(end + margin) + ms, ms);
  // Where the clocks skip midnight, the day begins an hour later.
  const midnights = every(DAY, DAY).map((shown) => clock.moments(shown)[0] ?? clock.moments(shown + HOUR)[0]);
  return {
    start,
    end,
    x,
    remsOf,
    shows: (from, until) => until >= start && from <= end,
    span: (from, until) => ({ left: `${clamped(from)}%`, width: `${clamped(until) - clamped(from)}%` }),
    ticks:
      hours < 24
        ? every(hours * HOUR, 0)
            .flatMap(clock.moments)
            .filter((at) => at >= start && at <= end)
        : [],
    days: d3.pairs(midnights.filter(Boolean)).filter(([from, until]) => until > start && from < end),
  };
}

export function Ruler({ axis, clock, now, trackRef, live }) {
  const clear = (at) =>
    axis.remsOf(Math.abs(at - now)) > 3.6 && axis.remsOf(Math.min(at - axis.start, axis.end - at)) > 1.2;
  return html`<div class="lane ruler" aria-hidden="true">
    <div class="label"><small>${clock.offsetName(now)}</small></div>
    <div class="track" ref=${trackRef}>
      ${axis.days.map(([from, until]) => html`<b class="day" style=${axis.span(from, until)}>${axis.remsOf(Math.min(until, axis.end) - Math.max(from, axis.start)) > 2 && clock.date(from)}</b>`)}
      ${axis.ticks.filter(clear).map((at) => html`<span class="tick" style=${{ left: `${axis.x(at)}%` }}>${clock.time(at)}</span>`)}
      <span class="tick now-tag" style=${{ left: `${axis.x(now)}%` }}>${live ? "Now" : "At"} ${clock.time(now)}</span>
    </div>
  </div>`;
}

export const Grid = ({ axis }) =>
  html`<div class="across" aria-hidden="true">
    ${axis.ticks.map((at) => html`<i class="rule" style=${{ left: `${axis.x(at)}%` }} />`)}
    ${axis.days.map(([at]) => html`<i class="rule midnight" style=${{ left: `${axis.x(at)}%` }} />`)}
  </div>`;

export const NowLine = ({ axis, now, port }) =>
  html`<div class="across over" aria-hidden="true">
    <i class="freeze" style=${axis.span(now, now + port.planning.freeze_minutes * MINUTE)} />
    <i class="now" style=${{ left: `${axis.x(now)}%` }} />
  </div>`;
