// What an operator can do. Each act is a form, and `event` turns the form's values into an event and its description.
import { html, plural, useState } from "../page/ui.js";
import { pinText } from "../page/model.js";
import { isQuay, stretchAt } from "../page/quay.js";
import { Field, TimeField, localTimes, timeFrom } from "./dialog.js";

export { close, outages, reopen } from "./closures.js";
export { details } from "./details.js";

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

// A mark belongs to one quay, so its field comes and goes with the choice of berth.
function BerthFields({ board, call, start }) {
  const [chosen, setChosen] = useState(start.berth);
  const label = (id) => (call.why && !call.why.berths.includes(id) ? `${id} (does not suit it)` : id);
  const quay = board.port.berths.find((berth) => berth.id === chosen && isQuay(berth));
  const last = quay && stretchAt(quay, call, quay.length_m).from_m;
  return html`
    <${Field} name="berth" label="Berth" initial=${start.berth} onChange=${setChosen} options=${[["", "Any berth"], ...board.port.berths.map(({ id }) => [id, label(id)])]} />
    ${quay && html`<${Field} key=${chosen} name="from_m" label="From metre mark, 0 to ${last}" type="number" min="0" step="any" initial=${chosen === start.berth ? start.from_m : null} />`}
  `;
}

// `draft` is where a drag left the bar. Without one, the form starts from the pin or the plan.
export function pin(board, { call, ...draft }) {
  const start = draft.berth
    ? { berth: draft.berth, from_m: draft.from_m, berthing: draft.timed ? draft.berthing : null }
    : (call.pin ?? { berth: call.berth, from_m: call.from_m, berthing: call.alongside?.start });
  return {
    title: `Pin ${call.name}`,
    verb: "Pin",
    intro: `Fix its berth, its time or both: the plan chooses whichever you leave empty. ${localTimes(board)}`,
    fields: html`
      <${BerthFields} ...${{ board, call, start }} />
      <${TimeField} name="berthing" label="Berthing time" initial=${start.berthing} clock=${board.clock} />
    `,
    event(values) {
      const [berth, berthing] = [values.berth || null, timeFrom(values, "berthing", board.clock)];
      if (!berth && !berthing) throw new Error("Give a berth, a time or both.");
      const data = { call: call.call, berth, berthing, from_m: values.from_m ? +values.from_m : undefined };
      const where = pinText({ ...data, berthing: berthing && Date.parse(berthing) }, board.clock);
      return { type: "call.pinned", data, words: `Pin ${call.name} to ${where}` };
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
