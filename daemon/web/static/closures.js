// The acts that take something out of service for a time, and the one that ends that.
import { html, plural } from "../page/ui.js";
import { HOUR } from "../page/time.js";
import { Field, TimeField, ids, localTimes, timeFrom } from "./dialog.js";

const KINDS = {
  place: {
    among: (port) => [...port.berths, ...port.channels, ...port.anchorages],
    title: "Close a resource",
    verb: "Close it",
    label: "Berth, channel or anchorage",
    example: "Fender repair",
    name: "Closure",
    words: (resource) => `Close ${resource}`,
    end: ["Reopen", (resource) => `Reopen ${resource}`],
  },
  cranes: {
    among: (port) => port.terminals,
    title: "Crane breakdown",
    verb: "Take them out",
    label: "Terminal",
    example: "Hoist repair",
    name: "Breakdown",
    words: (resource, cranes) => `${cranes ? plural(cranes, "crane") : "All cranes"} out at ${resource}`,
    end: ["Repaired", (resource) => `End the breakdown at ${resource}`],
  },
  transfer: {
    among: (port) => port.pilotage?.transfers ?? [],
    title: "Suspend a transfer",
    verb: "Suspend it",
    label: "Transfer",
    example: "Heavy swell",
    name: "Suspension",
    words: (resource) => `Suspend ${resource}`,
    end: ["Resume", (resource) => `Resume ${resource}`],
  },
  pilot: {
    among: (port) => port.pilotage?.pilots ?? [],
    title: "Pilot absence",
    verb: "Mark absent",
    label: "Pilot",
    example: "Sick",
    name: "Absence",
    words: (resource) => `${resource} away`,
    end: ["Back", (resource) => `End the absence of ${resource}`],
  },
};

const kindOf = (port, resource) =>
  Object.values(KINDS).find(({ among }) => among(port).some(({ id }) => id === resource)) ?? KINDS.place;

// What this port has to report beside closed places.
export const outages = (port) => [KINDS.cranes, KINDS.transfer, KINDS.pilot].filter(({ among }) => among(port).length);

export function close(board, now, kind = KINDS.place) {
  const { port, clock } = board;
  // Works are announced ahead. A breakdown or a sick pilot is news of the moment.
  const from = kind === KINDS.place ? Math.ceil(now / HOUR + 1) * HOUR : now;
  return {
    title: kind.title,
    verb: kind.verb,
    intro: localTimes(board),
    fields: html`
      <${Field} name="resource" label=${kind.label} options=${ids(kind.among(port))} />
      ${kind === KINDS.cranes && html`<${Field} name="cranes" label="Cranes out (empty: all)" type="number" min="1" max="200" initial="1" />`}
      <${Field} name="reason" label="Reason" placeholder=${kind.example} maxlength="100" wide=${kind === KINDS.cranes} />
      <${TimeField} name="from" label="From" required initial=${from} clock=${clock} />
      <${TimeField} name="until" label="Until" required initial=${Math.ceil(from / HOUR + 4) * HOUR} clock=${clock} />
    `,
    event(values) {
      const { resource } = values;
      const [since, until] = ["from", "until"].map((name) => timeFrom(values, name, clock));
      if (until <= since) throw new Error(`The ${kind.name.toLowerCase()} must end after it begins.`);
      const [first, last] = [since, until].map((moment) => Date.parse(moment));
      // The id is also what the chart shows. With the place and time in it, it cannot replace another closure.
      let closure = `${values.reason.trim() || kind.name}, ${resource.slice(0, 70)} ${clock.full(first)}`;
      // Two breakdowns add up, so the second must not replace the first.
      const alike = board.closures.filter((other) => other.closure.startsWith(closure)).length;
      if (kind === KINDS.cranes && alike) closure += ` #${alike + 1}`;
      const cranes = +values.cranes || undefined;
      const words = `${kind.words(resource, cranes)} from ${clock.short(first)} to ${clock.short(last)}`;
      return { type: "resource.closed", data: { closure, resource, from: since, until, cranes }, words };
    },
  };
}

export function reopen(port, { closure, resource }) {
  const kind = kindOf(port, resource);
  const [verb, title] = [kind.end[0], kind.end[1](resource)];
  return {
    title,
    verb,
    intro: `This lifts the ${kind.name.toLowerCase()} “${closure}”.`,
    event: () => ({ type: "resource.reopened", data: { closure }, words: title }),
  };
}
