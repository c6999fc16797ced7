// The chart: every lane on one time axis.
import { Icon, IconButton, classes, html, rove, useEffect, useMemo, useRef, useState } from "./ui.js";
import { DAY, HOUR } from "./time.js";
import { canPin } from "./model.js";
import { Grid, NowLine, Ruler, axisFor } from "./axis.js";
import { useDragToPin, useKeptFocus, usePanZoom, useWidth, zoomed } from "./gestures.js";
import { Places } from "./places.js";
import { Channels } from "./traffic.js";
import { Pilots } from "./pilots.js";
import { Journey, Tide } from "./tide.js";

function wholePlan(board) {
  const times = board.calls
    .flatMap((call) => (call.state === "served" ? call.movements : []))
    .flatMap((move) => [move.start, move.end]);
  const [start, end] = times.length ? d3.extent([board.plan.at, ...times]) : [board.plan.at, board.plan.at + DAY];
  return zoomed([start - Math.min((end - start) / 20, DAY), end + HOUR], 1.01, start);
}

// Following the clock, the view moves in whole hours: a chart that crept would be hard to aim at.
function aroundNow(now, length) {
  const jump = Math.max(Math.round(length / 16 / HOUR), 1) * HOUR;
  const start = Math.floor((now - length / 9) / jump) * jump;
  return [start, start + length];
}

// Left and right stay in the lane. Up and down go to the nearest bar in the next lane that has one.
function neighbour(event) {
  return (bars, index, step) => {
    if (/Left|Right/.test(event.key)) return bars[index + step];
    const others = (step > 0 ? bars.slice(index) : bars.slice(0, index).reverse()).filter(
      (bar) => bar.parentNode !== event.target.parentNode,
    );
    const lane = others.filter((bar) => bar.parentNode === others[0].parentNode);
    return d3.least(lane, (bar) => Math.abs(bar.offsetLeft - event.target.offsetLeft));
  };
}

const KEY = [
  ["bar here", "Alongside"],
  ["bar", "Planned"],
  ["idle", "Waiting"],
  ["freeze", "Frozen"],
  ["closure", "Closed"],
  ["rest", "Rest"],
];

export function Chart({ board, now, live, selected, onSelect, marks, allGhosts, onPin }) {
  const [chartRef, trackRef] = [useRef(), useRef()];
  const width = useWidth(trackRef);
  const [chosen, setChosen] = useState(() => (live ? null : wholePlan(board)));
  const [length, setLength] = useState(() => Math.min(Math.max(board.port.planning.horizon_hours + 12, 24), 48) * HOUR);
  const range = chosen ?? aroundNow(now, length);
  const [start, end] = range;
  const zoom = (factor) =>
    chosen ? setChosen(zoomed(range, factor)) : setLength(zoomed(range, factor, 0).reduce((a, b) => b - a));
  const pan = (share) => setChosen(range.map((edge) => edge + (end - start) * share));
  const axis = useMemo(() => axisFor(range, width, board.clock), [start, end, width, board.clock]);
  const call = board.byId.get(selected);

  useKeptFocus(chartRef);
  usePanZoom(chartRef, trackRef, range, setChosen);
  const draft = useDragToPin(chartRef, { board, onPin, msPerPixel: (end - start) / width });
  useEffect(() => {
    const at = call?.alongside ?? { start: call?.details.eta, end: call?.details.eta };
    if (at.start && !axis.shows(at.start, at.end)) setChosen(aroundNow(at.start - (end - start) / 5, end - start));
  }, [selected]);
  // Stepping through revisions, the view holds still until most of it is the past.
  const [firstBoard] = useState(board);
  useEffect(() => {
    if (!live && board !== firstBoard && (now < start || now > (start + end) / 2))
      setChosen(aroundNow(now, end - start));
  }, [board]);

  // The clock ticks every second, but the lanes change only from step to step.
  const stepNow = Math.floor(now / board.step) * board.step;
  const view = useMemo(() => {
    const inSight = ({ alongside, state, details }) =>
      alongside
        ? axis.shows(alongside.start, alongside.end)
        : state === "unserved" && axis.shows(details.eta, details.eta);
    const tabStop = (call && inSight(call) ? call : board.calls.find(inSight))?.call;
    return { board, axis, now: stepNow, selected, marks, allGhosts, tabStop, pinnable: Boolean(onPin) };
  }, [board, axis, stepNow, selected, marks, allGhosts, Boolean(onPin)]);
  const head = useMemo(
    () => html`<${Tide} ...${{ board, axis, call }} /><${Journey} ...${{ board, axis, call }} />`,
    [view],
  );
  const places = useMemo(() => html`<${Places} view=${view} draft=${draft} />`, [view, draft]);
  const traffic = useMemo(() => html`<${Channels} view=${view} /><${Pilots} view=${view} />`, [view]);

  function onKeyDown(event) {
    if (event.ctrlKey || event.metaKey) return;
    const focused = board.byId.get(event.target.dataset.call);
    if (event.key.toLowerCase() === "p" && onPin && focused && canPin(focused, now)) {
      event.preventDefault();
      onPin({ call: focused });
    } else if (event.shiftKey && /ArrowLeft|ArrowRight/.test(event.key)) pan(event.key === "ArrowLeft" ? -0.25 : 0.25);
    else if ("+=-".includes(event.key)) zoom(event.key === "-" ? 1.5 : 1 / 1.5);
    else rove(event, "button.bar", neighbour(event));
  }
  const onClick = ({ target }) =>
    target.closest(".track") && onSelect(target.closest("[data-call]")?.dataset.call ?? null);

  return html`<section class="card chart-card" aria-label="Chart" onKeyDown=${onKeyDown}>
    <div class="card-head">
      <ul class="key" aria-label="Key">
        ${KEY.map(([kind, words]) => html`<li><i class="swatch ${kind}" />${words}</li>`)}
        ${board.port.pilotage?.transfers.length > 0 && html`<li><i class="swatch ride" />Transfer</li>`}
        <li><${Icon} name="clock" />Berths late</li>
        <li><${Icon} name="changed" />Changed</li>
        <li><${Icon} name="pin" />Pinned</li>
      </ul>
      <div class="buttons" role="group" aria-label="Time shown">
        <${IconButton} name="left" label="Earlier" onClick=${() => pan(-0.25)} />
        <${IconButton} name="right" label="Later" onClick=${() => pan(0.25)} />
        <${IconButton} name="minus" label="Zoom out" onClick=${() => zoom(1.5)} />
        <${IconButton} name="plus" label="Zoom in" onClick=${() => zoom(1 / 1.5)} />
        <button type="button" onClick=${() => setChosen(wholePlan(board))}>Fit</button>
        ${live && html`<button type="button" aria-pressed=${!chosen} onClick=${() => setChosen(null)}>Follow now</button>`}
      </div>
    </div>
    <div class=${classes("chart", { dense: board.port.berths.length > 16, dragging: draft })} ref=${chartRef} onClick=${onClick}>
      <div class="chart-head">
        <${Ruler} axis=${axis} clock=${board.clock} now=${now} live=${live} trackRef=${trackRef} />
        <div class="lanes"><${Grid} axis=${axis} />${head}<${NowLine} axis=${axis} now=${now} port=${board.port} /></div>
      </div>
      <div class="lanes"><${Grid} axis=${axis} />${places}${traffic}<${NowLine} axis=${axis} now=${now} port=${board.port} /></div>
    </div>
  </section>`;
}
