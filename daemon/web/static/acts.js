// What an operator can do. Each act is a form, and `event` turns the form's values into an event and its description.
import { html, plural } from "../page/ui.js";
import { HOUR, MINUTE } from "../page/time.js";
import { Field, TimeField, timeFrom } from "./dialog.js";

const ids = (places) => places.map(({ id }) => [id, id]);
const minuteOf = (moment) => Math.floor((moment ?? 0) / MINUTE);
const localTimes = (board) => `Times are port time, ${board.clock.zone}.`;
const plain = (title, verb, intro, type, data) => ({ title, verb, intro, event: () => ({ type, data, words: title }) });

export const replan = () => ({
  title: "Replan",
  verb: "Replan",
  intro: "Solve again from the latest facts, and publish a new revision.",
  untriable: true,
  fields: html`<${Field} name="reason" label="Reason (optional)" maxlength="2000" wide />`,
  event: ({ reason }) => ({ type: "replan.requested", data: { reason: reason || null }, words: "Replan" }),
});

export const cancel = (call) =>
  plain(
    `Cancel the call of ${call.name}`,
    "Cancel the call",
    "It leaves the plan until it is reinstated.",
    "call.cancelled",
    { call: call.call },
  );

export const reinstate = (call) =>
  plain(
    `Reinstate ${call.name}`,
    "Reinstate",
    "It is planned again, with the details that it had.",
    "call.reinstated",
    { call: call.call },
  );

export const release = (call) =>
  plain(`Release the pin on ${call.name}`, "Release", "Try it first to see what the pin costs.", "call.unpinned", {
    call: call.call,
  });

export const reopen = ({ closure, resource }) =>
  plain(`Reopen ${resource}`, "Reopen", `This lifts the closure “${closure}”.`, "resource.reopened", { closure });

// `draft` is where a drag left the bar. Without one, the form starts from the pin or the plan.
export function pin(board, { call, ...draft }) {
  const start = draft.berth
    ? { berth: draft.berth, berthing: draft.timed ? draft.berthing : null }
    : (call.pin ?? { berth: call.berth, berthing: call.alongside?.start });
  const label = (id) => (call.why && !call.why.berths.includes(id) ? `${id} (does not suit it)` : id);
  return {
    title: `Pin ${call.name}`,
    verb: "Pin",
    intro: `Fix its berth, its time or both: the plan chooses whichever you leave empty. ${localTimes(board)}`,
    fields: html`
      <${Field} name="berth" label="Berth" initial=${start.berth} options=${[["", "Any berth"], ...board.port.berths.map(({ id }) => [id, label(id)])]} />
      <${TimeField} name="berthing" label="Berthing time" initial=${start.berthing} clock=${board.clock} />
    `,
    event(values) {
      const [berth, berthing] = [values.berth || null, timeFrom(values, "berthing", board.clock)];
      if (!berth && !berthing) throw new Error("Give a berth, a time or both.");
      const where = [berth, berthing && board.clock.short(Date.parse(berthing))].filter(Boolean).join(", ");
      return { type: "call.pinned", data: { call: call.call, berth, berthing }, words: `Pin ${call.name} to ${where}` };
    },
  };
}

const CALL_NUMBERS = [
  ["handling_minutes", "Handling, minutes", 86_400],
  ["draught_m", "Draught, m", 50],
  ["length_m", "Length, m", 20_000],
  ["beam_m", "Beam, m", 200],
  ["wait_cost_per_hour", "Cost of an hour's wait", 1e7],
  ["late_cost_per_hour", "Cost of an hour late", 1e7],
];

// Only what the operator changed is sent, so an edit cannot undo a feed's newer word on another field.
export function details(board, now, call) {
  const { clock } = board;
  const old = call?.details ?? {};
  return {
    title: call ? `Edit ${call.name}` : "Add a call",
    verb: call ? "Save" : "Add",
    intro: localTimes(board),
    fields: html`
      <${Field} name="vessel" label="Vessel" initial=${old.vessel} maxlength="200" />
      ${!call && html`<${Field} name="call" label="Call id" required maxlength="200" />`}
      <${Field} name="berth" label="Berth given by the terminal" initial=${old.berth} options=${[["", "None: the plan chooses"], ...ids(board.port.berths)]} />
      <${TimeField} name="eta" label="ETA at the pilot station" required=${!call} initial=${call ? old.eta : Math.ceil(now / HOUR + 6) * HOUR} clock=${clock} />
      <${TimeField} name="etd" label="Wanted departure from the berth" initial=${old.etd} clock=${clock} />
      ${CALL_NUMBERS.map(([name, label, max]) => html`<${Field} type="number" min="0" step="any" initial=${old[name] || null} ...${{ name, label, max }} />`)}
    `,
    event(values) {
      const id = call?.call ?? values.call.trim();
      if (!call && board.byId.has(id)) throw new Error(`There is already a call ${id}. Edit it, or choose another id.`);
      if (!call && !values.handling_minutes && !values.etd)
        throw new Error("Give the handling time, or the wanted departure.");
      const data = {};
      for (const name of ["vessel", "berth"])
        if (values[name] !== (old[name] ?? "")) data[name] = values[name].trim() || null;
      for (const [name] of CALL_NUMBERS)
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

export function close(board, now) {
  const { port, clock } = board;
  const from = Math.ceil(now / HOUR + 1) * HOUR;
  return {
    title: "Close a resource",
    verb: "Close it",
    intro: localTimes(board),
    fields: html`
      <${Field} name="resource" label="Berth, channel or anchorage" options=${ids([...port.berths, ...port.channels, ...port.anchorages])} />
      <${Field} name="reason" label="Reason" placeholder="Crane repair" maxlength="100" />
      <${TimeField} name="from" label="From" required initial=${from} clock=${clock} />
      <${TimeField} name="until" label="Until" required initial=${from + 4 * HOUR} clock=${clock} />
    `,
    event(values) {
      const [since, until] = ["from", "until"].map((name) => timeFrom(values, name, clock));
      if (until <= since) throw new Error("The closure must end after it begins.");
      const [first, last] = [since, until].map((moment) => Date.parse(moment));
      // The id is also what the chart shows. With the place and time in it, it cannot replace another closure.
      const closure = `${values.reason.trim() || "Closure"}, ${values.resource.slice(0, 70)} ${clock.full(first)}`;
      const words = `Close ${values.resource} from ${clock.short(first)} to ${clock.short(last)}`;
      return { type: "resource.closed", data: { closure, resource: values.resource, from: since, until }, words };
    },
  };
}

export function pilots(board, now) {
  const shifts = d3.sort(
    board.shifts.filter(({ end }) => end > now),
    ({ start }) => start,
  );
  const name = ({ shift, start }) => `${shift}, ${board.clock.full(start)}`;
  const options = shifts.map((shift, index) => [
    index,
    `${name(shift)} (${shift.pilots === null ? "no limit" : plural(shift.pilots, "pilot")})`,
  ]);
  return {
    title: "Change a shift's pilots",
    verb: "Change",
    intro: "This holds for that day's shift only.",
    fields: html`
      <${Field} name="shift" label="Shift" required options=${options} />
      <${Field} name="pilots" label="Pilots available" type="number" min="0" max="1000" required />
    `,
    event(values) {
      const shift = shifts[values.shift];
      const data = { shift: shift.shift, start: new Date(shift.start).toISOString(), pilots: +values.pilots };
      return { type: "pilots.available", data, words: `${plural(data.pilots, "pilot")} on shift ${name(shift)}` };
    },
  };
}
