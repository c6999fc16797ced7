// A continuous quay, drawn to scale: metres run down the lane, and each vessel covers its own stretch.
import { html } from "./ui.js";
import { closuresOf } from "./lane.js";
import { bar, draftBar } from "./bars.js";

const SLACK = 1e-9;
export const isQuay = (berth) => Boolean(berth?.segment_m);

// The stretch that a vessel would take from the segment nearest a mark.
export function stretchAt(quay, call, mark) {
  const count = Math.floor(quay.length_m / quay.segment_m + SLACK);
  const need = call.details.length_m ? call.details.length_m + quay.clearance_m : quay.length_m;
  const width = Math.min(Math.ceil(need / quay.segment_m - SLACK), count);
  const first = Math.min(Math.max(Math.round(mark / quay.segment_m), 0), count - width);
  const metres = (segment) => +(segment * quay.segment_m).toFixed(6);
  return { from_m: metres(first), to_m: first + width === count ? quay.length_m : metres(first + width) };
}

// All quays share one scale, which shrinks where there is a lot of quay to show.
function remsPerMetre(port) {
  const lengths = port.berths.filter(isQuay).map((quay) => quay.length_m);
  return Math.min(Math.max(28 / d3.sum(lengths), 0.009), 0.014, 30 / d3.max(lengths));
}

export function QuayLane({ quay, stays, ghosts, view, draft, kind }) {
  const rems = Math.max(quay.length_m * remsPerMetre(view.board.port), 2.6);
  const share = (metres) => `${(metres / quay.length_m) * 100}%`;
  const across = ({ from_m, to_m }) => ({
    top: share(from_m ?? 0),
    bottom: share(Math.max(quay.length_m - (to_m ?? quay.length_m), 0)),
  });
  const marks = d3.ticks(0, quay.length_m, rems / 1.7).filter((mark) => (1 - mark / quay.length_m) * rems > 0.9);
  return html`<div class="lane quay ${kind}" data-berth=${quay.id} style=${{ height: `${rems}rem` }}>
    <div class="label" title=${quay.id}>
      <span>${quay.id}</span>
      <small>${[quay.length_m, quay.depth_m].filter((value) => value !== null).join(" × ")} m</small>
      ${marks.map((mark) => html`<b class="mark" aria-hidden="true" style=${{ top: share(mark) }}>${mark}</b>`)}
    </div>
    <div class="track">
      ${marks.slice(1).map((mark) => html`<i class="mark-line" style=${{ top: share(mark) }} />`)}
      ${closuresOf(quay.id, view)}
      ${ghosts.map((ghost) => html`<i class="ghost" style=${{ ...view.axis.span(ghost.start, ghost.end), ...across(ghost) }} />`)}
      ${stays.map((stay) => bar(stay, view, "berth", across(stay.call)))}
      ${draft?.berth === quay.id && draftBar(draft, view, across(draft))}
    </div>
  </div>`;
}
