// Panning, zooming and dragging on the chart.
import { useEffect, useLayoutEffect, useRef, useState } from "./ui.js";
import { DAY, HOUR } from "./time.js";
import { isQuay, stretchAt } from "./quay.js";

const NUDGE_PX = 8;

export function useWidth(ref) {
  const [width, setWidth] = useState(1000);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(entry.contentRect.width || 1000));
    observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return width;
}

// d3's listeners outlive a render, so they read the latest values through this.
function useLatest(value) {
  const ref = useRef();
  ref.current = value;
  return ref;
}

// A bar that moves to another lane is a new element, and the keyboard would lose its place.
export function useKeptFocus(chartRef) {
  const focused = chartRef.current?.contains(document.activeElement) && document.activeElement.dataset.call;
  useLayoutEffect(() => {
    if (focused && document.activeElement === document.body) {
      chartRef.current.querySelector(`button[data-call="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
    }
  });
}

export function zoomed([start, end], factor, about = (start + end) / 2) {
  const allowed = Math.min(Math.max((end - start) * factor, 3 * HOUR), 62 * DAY) / (end - start);
  return [about - (about - start) * allowed, about + (end - about) * allowed];
}

export function usePanZoom(chartRef, trackRef, range, setRange) {
  const latest = useLatest({ range, setRange });
  useEffect(() => {
    const chart = chartRef.current;
    let scale;
    const zoom = d3
      .zoom()
      .touchable(false)
      .clickDistance(4)
      // A plain wheel scrolls the page. A pinch arrives as a wheel with the control key.
      .filter((event) => (event.type === "wheel" ? event.ctrlKey : !event.button && !event.target.closest(".movable")))
      .wheelDelta((event) => -Math.max(-40, Math.min(40, event.deltaY)) / 100)
      .on("start", () => {
        const track = trackRef.current.getBoundingClientRect();
        const left = track.left - chart.getBoundingClientRect().left;
        const [start, end] = latest.current.range;
        scale = d3.scaleLinear([start, end], [left, left + track.width]);
        zoom.scaleExtent([(end - start) / (62 * DAY), (end - start) / (3 * HOUR)]);
      })
      .on("zoom", ({ transform }) => latest.current.setRange(transform.rescaleX(scale).domain()))
      .on("end", () => d3.select(chart).property("__zoom", d3.zoomIdentity));
    d3.select(chart).call(zoom).on("dblclick.zoom", null);
  }, []);
}

// Where on a quay the bar lands, if it is held at the share `grip` of its height and the pointer is over that lane.
function landing(board, { call, grip }, lane, clientY) {
  const berth = board.port.berths.find(({ id }) => id === lane.dataset.berth);
  if (!isQuay(berth)) return { berth: berth.id };
  const box = lane.getBoundingClientRect();
  const pointer = ((clientY - box.top) / box.height) * berth.length_m;
  return { berth: berth.id, ...stretchAt(berth, call, pointer - grip * stretchAt(berth, call, 0).to_m) };
}

// Returns where the bar in hand would land. A drag straight up or down leaves its time alone.
export function useDragToPin(chartRef, options) {
  const [draft, setDraft] = useState(null);
  const latest = useLatest(options);
  useEffect(() => {
    let held = null;
    const drop = () => setDraft((held = null));
    const escape = (event) => event.key === "Escape" && drop();
    const drag = d3
      .drag()
      .container(chartRef.current)
      .clickDistance(4)
      .filter((event) => !event.button && event.target.closest(".movable"))
      .on("start", ({ x, y, sourceEvent }) => {
        const bar = sourceEvent.target.closest(".movable");
        const [call, box] = [latest.current.board.byId.get(bar.dataset.call), bar.getBoundingClientRect()];
        const grip = ((sourceEvent.touches?.[0] ?? sourceEvent).clientY - box.top) / box.height;
        held = { x, y, call, grip, place: { berth: call.berth, from_m: call.from_m, to_m: call.to_m } };
      })
      .on("drag", ({ x, y, sourceEvent }) => {
        if (!held || (!held.draft && Math.hypot(x - held.x, y - held.y) < NUDGE_PX)) return;
        const { board, msPerPixel } = latest.current;
        const { clientX, clientY } = sourceEvent.touches?.[0] ?? sourceEvent;
        const lane = document.elementFromPoint(clientX, clientY)?.closest("[data-berth]");
        const was = held.call.alongside?.start ?? held.call.details.eta;
        const timed = Math.abs(x - held.x) >= NUDGE_PX;
        const berthing = timed ? Math.round((was + (x - held.x) * msPerPixel) / board.step) * board.step : was;
        if (lane) held.place = landing(board, held, lane, clientY);
        setDraft((held.draft = { call: held.call, ...held.place, berthing, timed }));
      })
      .on("end", () => {
        const landed = held?.draft;
        drop();
        const moved = landed && (landed.timed || ["berth", "from_m"].some((key) => landed[key] !== landed.call[key]));
        if (moved && landed.berth) latest.current.onPin(landed);
      });
    d3.select(chartRef.current).call(drag).style("touch-action", null);
    addEventListener("keydown", escape);
    return () => removeEventListener("keydown", escape);
  }, []);
  return draft;
}
