// The form that adds a call or edits one.
import { html } from "../page/ui.js";
import { HOUR, MINUTE } from "../page/time.js";
import { Field, TimeField, ids, localTimes, timeFrom } from "./dialog.js";

const minuteOf = (moment) => Math.floor((moment ?? 0) / MINUTE);

const CALL_NUMBERS = [
  ["handling_minutes", "Handling, minutes", 86_400],
  ["draught_m", "Draught, m", 50],
  ["length_m", "Length, m", 20_000],
  ["beam_m", "Beam, m", 200],
  ["wait_cost_per_hour", "Cost of an hour's wait", 1e7],
  ["late_cost_per_hour", "Cost of an hour late", 1e7],
];
const CRANE_NUMBERS = [
  ["moves", "Crane moves", 100_000],
  ["min_cranes", "Fewest cranes", 200],
  ["max_cranes", "Most cranes", 200],
];
const APPROACH_NUMBERS = [
  ["distance_nm", "Distance to go, nm (a new one counts from now)", 25_000],
  ["fuel_t_per_day", "Fuel at design speed, t a day", 2000],
  ["min_speed_kn", "Lowest speed, kn", 60],
  ["max_speed_kn", "Highest speed, kn", 60],
  ["design_speed_kn", "Design speed, kn (empty: the highest)", 60],
  ["fuel_cost_per_t", "Cost of a tonne of fuel", 1e7],
];

// Only what the operator changed is sent, so an edit cannot undo a feed's newer word on another field.
export function details(board, now, call) {
  const { clock } = board;
  const old = call?.details ?? {};
  const numbers = [...CALL_NUMBERS, ...(board.port.terminals.length ? CRANE_NUMBERS : [])];
  const field = ([name, label, max]) =>
    html`<${Field} type="number" min="0" wide=${name === "moves"} step=${name.endsWith("_cranes") ? 1 : "any"} initial=${old[name] || null} ...${{ name, label, max }} />`;
  return {
    title: call ? `Edit ${call.name}` : "Add a call",
    verb: call ? "Save" : "Add",
    intro: localTimes(board),
    fields: html`
      <${Field} name="vessel" label="Vessel" initial=${old.vessel} maxlength="200" />
      ${!call && html`<${Field} name="call" label="Call id" required maxlength="200" />`}
      <${Field} name="berth" label="Berth given by the terminal" initial=${old.berth} options=${[["", "None: the plan chooses"], ...ids(board.port.berths)]} />
      <${TimeField} name="eta" label="ETA at the pilot station" initial=${call ? old.eta : Math.ceil(now / HOUR + 6) * HOUR} clock=${clock} />
      <${TimeField} name="etd" label="Wanted departure from the berth" initial=${old.etd} clock=${clock} />
      ${numbers.map(field)}
      <details class="wide" open=${old.distance_nm !== undefined}>
        <summary>Speed advice</summary>
        <div class="fields">${APPROACH_NUMBERS.map(field)}</div>
      </details>
    `,
    event(values) {
      const id = call?.call ?? values.call.trim();
      if (!call && board.byId.has(id)) throw new Error(`There is already a call ${id}. Edit it, or choose another id.`);
      if (!call && !values.eta && !(values.distance_nm && values.max_speed_kn))
        throw new Error("Give the ETA, or the distance to go and the highest speed.");
      if (!call && !values.handling_minutes && !values.etd && !values.moves)
        throw new Error(`Give the handling time, ${"moves" in values ? "the moves, " : ""}or the wanted departure.`);
      for (const [unit, what] of [["cranes", "number of cranes"], ["speed_kn", "speed"]])
        if (values[`max_${unit}`] && +values[`min_${unit}`] > +values[`max_${unit}`])
          throw new Error(`The lowest ${what} is above the highest. Correct one.`);
      const data = {};
      for (const name of ["vessel", "berth"])
        if (values[name] !== (old[name] ?? "")) data[name] = values[name].trim() || null;
      for (const [name] of [...numbers, ...APPROACH_NUMBERS])
        if (values[name] !== String(old[name] || "")) data[name] = values[name] ? +values[name] : null;
      for (const name of ["eta", "etd"]) {
        const moment = timeFrom(values, name, clock);
        if (minuteOf(moment && Date.parse(moment)) !== minuteOf(old[name])) data[name] = moment;
      }
      if (!Object.keys(data).length) throw new Error("Nothing has been changed.");
      const words = call
        ? `Edit ${call.name}: ${Object.keys(data).join(", ").replaceAll("_", " ")}`
        : `Add ${data.vessel ?? id}`;
      return { type: "call.updated", data: { call: id, ...data }, words };
    },
  };
}
