// The sortable list of calls.
import { Icon, classes, html, money, rove, tonnes, useState } from "./ui.js";
import { duration } from "./time.js";
import { CAUSES, craneCounts, marksOf, phaseOf } from "./model.js";

const moment = (value, board) => board.clock.short(value);
const COLUMNS = [
  { title: "Vessel", value: (call) => call.name },
  { title: "Call", value: (call) => call.call },
  { title: "Status", value: phaseOf },
  { title: "Berth", value: (call) => call.berth },
  { title: "ETA", value: (call) => call.details.eta, show: moment },
  { title: "Berths", value: (call) => call.alongside?.start, show: moment },
  { title: "Unberths", value: (call) => (call.alongside?.end < Infinity ? call.alongside.end : null), show: moment },
  {
    title: "Draught",
    value: (call) => call.details.draught_m || null,
    show: (metres) => `${metres.toFixed(1)} m`,
    number: true,
  },
  {
    title: "Wait",
    value: (call) => d3.sum(call.waits, (wait) => wait.until - wait.from) * (call.state === "served") || null,
    show: duration,
    number: true,
  },
  { title: "Mainly", value: (call) => CAUSES[call.why?.main_cause] },
  { title: "Cost", value: (call) => call.why?.cost.total, show: money, number: true },
  // Shown where some call has a value.
  { title: "Marks", value: marksOf, optional: true },
  { title: "Cranes", value: (call) => craneCounts(call) || null, optional: true },
  {
    title: "Speed",
    value: (call) => call.advice?.speed_kn,
    show: (knots) => `${knots.toFixed(1)} kn`,
    number: true,
    optional: true,
  },
  { title: "Fuel saved", value: (call) => call.advice?.fuel_saved_t, show: tonnes, number: true, optional: true },
  { title: "Pilots", value: (call) => call.pilots.filter(Boolean).join(", ") || null, optional: true },
];
const { compare } = new Intl.Collator("en", { numeric: true });

// Empty cells go last in either direction.
function sorted(calls, { column, direction }, now) {
  const keyed = calls.map((call) => [column.value(call, now) ?? null, call]);
  keyed.sort(([a], [b]) =>
    a === null || b === null
      ? (a === null) - (b === null)
      : direction * (typeof a === "string" ? compare(a, b) : a - b),
  );
  return keyed.map(([, call]) => call);
}

export function CallList({ board, now, selected, onSelect, marks }) {
  const [order, setOrder] = useState({ column: COLUMNS.find(({ title }) => title === "ETA"), direction: 1 });
  const [search, setSearch] = useState("");
  const wanted = search.trim().toLowerCase();
  const matches = (call) =>
    [call.name, call.call, call.berth, call.details.imo, phaseOf(call, now), ...call.pilots]
      .join("\n")
      .toLowerCase()
      .includes(wanted);
  const columns = COLUMNS.filter(
    ({ optional, value }) => !optional || board.calls.some((call) => (value(call) ?? null) !== null),
  );
  const calls = sorted(
    board.calls.filter((call) => (wanted ? matches(call) : call.state !== "sailed")),
    order,
    now,
  );
  const tabStop = calls.find((call) => call.call === selected) ?? calls[0];

  const heading = (column) => {
    const direction = order.column === column ? order.direction : 0;
    return html`<th scope="col" class=${column.number && "number"} aria-sort=${{ 1: "ascending", [-1]: "descending" }[direction]}>
      <button type="button" onClick=${() => setOrder({ column, direction: -direction || 1 })}>
        ${column.title}${direction !== 0 && html`<${Icon} name=${direction > 0 ? "up" : "down"} />`}
      </button>
    </th>`;
  };
  const cell = (call, { value, show = String, number }) => {
    const content = value(call, now) ?? null;
    return html`<td class=${number && "number"}>${content !== null && show(content, board)}</td>`;
  };
  const flag = (name, words) =>
    html`<span role="img" aria-label=${words} title=${words}><${Icon} name=${name} /></span>`;
  const row = (call) =>
    html`<tr key=${call.call} class=${classes(call.state, { selected: call.call === selected })} onClick=${() => onSelect(call.call)}>
      <th scope="row">
        <button type="button" class="link" tabindex=${call === tabStop ? 0 : -1} title=${call.name}>${call.name}</button>
        ${call.conflict && flag("alert", "In conflict")}${call.pin && flag("pin", "Pinned")}
        ${marks.has(call.call) && flag("changed", "Just changed")}
      </th>
      ${columns.slice(1).map((column) => cell(call, column))}
    </tr>`;

  return html`<section class="card" id="calls" tabindex="-1" aria-label="Calls">
    <div class="card-head">
      <h2>Calls <small>${calls.length}</small></h2>
      <input type="search" aria-label="Find a call" placeholder="Find a vessel, call or berth" value=${search} onInput=${(event) => setSearch(event.target.value)} />
    </div>
    <div class="scrolls">
      <table class="calls">
        <thead><tr>${columns.map(heading)}</tr></thead>
        <tbody onKeyDown=${(event) => rove(event, "button")}>${calls.map(row)}</tbody>
      </table>
    </div>
    ${!calls.length && html`<p class="empty">${wanted ? "No call matches." : "No calls yet."}</p>`}
  </section>`;
}
