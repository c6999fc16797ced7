// Panning, zooming and dragging on the chart.
import { useEffect, useLayoutEffect, useRef, useState } from "./ui.js";
import { DAY, HOUR } from "./time.js";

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
        held = { x, y, call: latest.current.board.byId.get(sourceEvent.target.closest(".movable").dataset.call) };
      })
      .on("drag", ({ x, y, sourceEvent }) => {
        if (!held || (!held.draft && Math.hypot(x - held.x, y - held.y) < NUDGE_PX)) return;
        const { board, msPerPixel } = latest.current;
        const { clientX, clientY } = sourceEvent.touches?.[0] ?? sourceEvent;
        const lane = document.elementFromPoint(clientX, clientY)?.closest("[data-berth]");
        const was = held.call.alongside?.start ?? held.call.details.eta;
        const timed = Math.abs(x - held.x) >= NUDGE_PX;
        const berthing = timed ? Math.round((was + (x - held.x) * msPerPixel) / board.step) * board.step : was;
        const berth = lane?.dataset.berth ?? held.draft?.berth ?? held.call.berth;
        setDraft((held.draft = { call: held.call, berth, berthing, timed }));
      })
      .on("end", () => {
        const landed = held?.draft;
        drop();
        if (landed?.berth && (landed.timed || landed.berth !== landed.call.berth)) latest.current.onPin(landed);
      });
    d3.select(chartRef.current).call(drag).style("touch-action", null);
    addEventListener("keydown", escape);
    return () => removeEventListener("keydown", escape);
  }, []);
  return draft;
}
