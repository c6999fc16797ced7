// The selected call: why it waits, its route and its cost.
import { Icon, IconButton, html, money, plural, sentence, tonnes } from "./ui.js";
import { MINUTE, duration } from "./time.js";
import { CAUSES, marksOf, phaseOf, pinText } from "./model.js";
import { tideNeed } from "./tide.js";
import { CallLinks, Facts } from "./parts.js";

function Steps({ board, call, onSelect }) {
  const { short, time } = board.clock;
  const waits = call.waits.map((wait) => ({
    at: wait.from,
    kind: "wait",
    title: `${CAUSES[wait.cause]} · ${duration(wait.until - wait.from)} at ${wait.place}`,
    body: html`${wait.reason}. <${CallLinks} board=${board} calls=${wait.calls} onSelect=${onSelect} prefix="See " />`,
  }));
  const moves = call.movements.map((move, index) => ({
    at: move.start,
    kind: "move",
    title: `${sentence(move.from)} to ${move.to}`,
    body: [
      `Until ${time(move.end)}`,
      board.port.channels.length > 1 && move.channel && `by ${move.channel}`,
      move.duty && `duty ${move.duty}`,
      call.pilots[index] && `pilot ${call.pilots[index]}`,
    ]
      .filter(Boolean)
      .join(" · "),
  }));
  const work = call.cranes.map(({ start, end, count }) => ({
    at: start,
    kind: "move",
    title: `${plural(count, "crane")} at work`,
    body: `Until ${time(end)}`,
  }));
  return html`<ol class="steps">
    ${d3
      .sort([...waits, ...moves, ...work], (step) => step.at)
      .map(
        ({ at, kind, title, body }) =>
          html`<li class=${kind}><time>${short(at)}</time><div><b>${title}</b><p>${body}</p></div></li>`,
      )}
  </ol>`;
}

function Advice({ advice, clock }) {
  return html`<h3>Speed advice</h3>
    <${Facts}
      rows=${[
        ["Speed", `${advice.speed_kn.toFixed(1)} kn`],
        ["At the pilot station", clock.full(advice.arrival)],
        ["Still to go", `${Math.round(advice.distance_nm)} nm`],
        ["Reported", `${Math.round(advice.reported_nm)} nm, ${clock.short(advice.reported_at)}`],
        ["Fuel from there", tonnes(advice.fuel_t)],
        ["Fuel saved against hurrying", tonnes(advice.fuel_saved_t)],
        ["CO₂ saved", tonnes(advice.co2_saved_t)],
      ]}
    />`;
}

function summaryOf(call) {
  if (call.why) return call.why.summary;
  if (call.state === "unserved") return `Unserved: ${call.reason}`;
  if (call.state === "unplanned")
    return call.details.eta ? "Beyond the horizon, or not yet taken into the plan." : "It has no ETA.";
  return call.state === "served" && "Reasons are worked out for the latest revision only.";
}

export function CallPanel({ board, call, now, onSelect, actions }) {
  if (!call) return html`<p class="empty">Select a call in the chart or the list.</p>`;
  const { details, why, pin } = call;
  const { full } = board.clock;
  const metres = (value) => value && `${+value.toFixed(2)} m`;
  const change = board.plan.revision > 1 && board.plan.changes.find((each) => each.call === call.call);
  const need = tideNeed(board, call);
  const summary = summaryOf(call);
  const costs = Object.entries(why?.cost ?? {}).filter(([part, value]) => value && part !== "total");
  return html`<article class="call-panel" aria-label="Selected call">
    <header>
      <div>
        <h2>${call.name}</h2>
        <p class="quiet">${[call.vessel && `Call ${call.call}`, details.imo && `IMO ${details.imo}`].filter(Boolean).join(" · ")}</p>
      </div>
      <${IconButton} name="close" label="Clear the selection" onClick=${() => onSelect(null)} />
    </header>
    <p class="chips">
      <span class="chip ${call.state}">${phaseOf(call, now)}</span>
      ${call.berth && html`<span class="chip">${call.berth} ${marksOf(call)}</span>`}
      ${pin && html`<span class="chip"><${Icon} name="pin" />Pinned to ${pinText(pin, board.clock)}</span>`}
    </p>
    ${why?.conflicts.map((reason) => html`<p class="note bad"><${Icon} name="alert" /><span>${sentence(reason)}</span></p>`)}
    ${summary && html`<p class="verdict">${summary}</p>`}
    ${change && html`<p class="note"><${Icon} name="changed" /><span>${sentence(change.summary)}</span></p>`}
    ${actions?.(call)}
    ${call.advice && html`<${Advice} advice=${call.advice} clock=${board.clock} />`}
    ${
      call.movements.length + call.waits.length > 0 &&
      html`<h3>${call.state === "unserved" ? "What is in its way" : "Waits and movements"}</h3>
      <${Steps} board=${board} call=${call} onSelect=${onSelect} />`
    }
    ${
      why?.other_berths.length > 0 &&
      html`<h3>Other berths when it is due</h3>
      <ul class="plain">${why.other_berths.map((words) => html`<li>${words}</li>`)}</ul>`
    }
    <h3>Details</h3>
    <${Facts}
      rows=${[
        ["ETA", details.eta && full(details.eta)],
        ["Wanted departure", details.etd && full(details.etd)],
        ["Handling", !call.cranes.length && details.handling_minutes && duration(details.handling_minutes * MINUTE)],
        ["Moves", details.moves && `${details.moves.toLocaleString("en")}, by ${details.min_cranes} to ${Math.max(details.min_cranes, details.max_cranes)} cranes`],
        ["Length", metres(details.length_m)],
        ["Beam", metres(details.beam_m)],
        ["Draught", metres(details.draught_m)],
        ["Tide needed", need?.windows && `${+need.height_m.toFixed(2)} m in ${need.channel}`],
        ["Berths that suit it", why && (why.berths.length > 6 ? why.berths.length : why.berths.join(", ") || "None")],
        ["Late at sea", why?.late_minutes && duration(why.late_minutes * MINUTE)],
        ...costs.map(([part, value]) => [`${sentence(part)} cost`, money(value)]),
      ]}
    />
  </article>`;
}
