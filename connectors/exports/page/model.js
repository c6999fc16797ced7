// A board from the daemon, with what the views derive from it.
import { MINUTE, clockFor } from "./time.js";

export const SEA = "sea";

export const CAUSES = {
  pin: "Pinned",
  terminal: "Terminal",
  berth: "Berth taken",
  closure: "Closure",
  tide: "Tide",
  channel: "Channel",
  anchorage: "Anchorage full",
  pilot: "No pilot",
  "pilot-cost": "Pilot cost",
  past: "Gone by",
  freeze: "Frozen",
  choice: "By choice",
  quay: "Quay full",
  cranes: "Cranes",
  distance: "On its way",
  fuel: "Saving fuel",
  transfer: "No transfer",
};

// Where a route stops: the vessel is there from `start` to `end`. A held vessel's last stay has no end.
export function staysOf(movements) {
  return movements
    .map((move, index) => ({ place: move.to, start: move.end, end: movements[index + 1]?.start ?? Infinity }))
    .filter((stay) => stay.place !== SEA);
}

export function prepare(board) {
  const troubled = new Set(board.plan.conflicts.flatMap((conflict) => conflict.calls));
  const pilots = new Map(board.duties.map((duty) => [duty.id, duty.pilot]));
  const calls = board.calls.map((call) => {
    const stays = staysOf(call.movements);
    return {
      ...call,
      name: call.vessel ?? call.call,
      stays,
      alongside: stays.find((stay) => stay.place === call.berth),
      waits: call.why?.waits ?? [],
      cranes: call.cranes ?? [],
      pilots: call.movements.map((move) => pilots.get(move.duty)),
      pin: call.details.pin,
      conflict: troubled.has(call.call),
    };
  });
  return {
    ...board,
    calls,
    byId: new Map(calls.map((call) => [call.call, call])),
    clock: clockFor(board.port.timezone),
    step: board.port.step_minutes * MINUTE,
  };
}

export const nameOf = (board, id) => board.byId.get(id)?.name ?? id;
export const movesOf = (board) => board.calls.flatMap((call) => call.movements.map((move) => ({ ...move, call })));
export const marksOf = ({ from_m, to_m }) => (to_m ? `${from_m}–${to_m} m` : null);
export const pinText = ({ berth, from_m, berthing }, clock) =>
  [berth, typeof from_m === "number" && `from ${from_m} m`, berthing && clock.short(berthing)].filter(Boolean).join(", ");

// The numbers at work in turn, with 0 for a pause.
export const craneCounts = ({ cranes }) =>
  cranes
    .flatMap(({ start, count }, index) => (cranes[index - 1]?.end < start ? [0, count] : [count]))
    .filter((count, index, counts) => count !== counts[index - 1])
    .join(", ");

export const hasBerthed = (call, now) => call.alongside !== undefined && call.alongside.start <= now;
export const canPin = (call, now) => ["served", "unserved", "unplanned"].includes(call.state) && !hasBerthed(call, now);

export function phaseOf(call, now) {
  const fixed = { unserved: "Unserved", cancelled: "Cancelled", unplanned: "Not yet planned", sailed: "Sailed" };
  if (call.state !== "served") return fixed[call.state];
  const last = call.movements.findLast((move) => move.start <= now);
  if (!last) return call.details.eta <= now ? "Waiting at sea" : "Expected";
  if (now < last.end) return last.from === SEA ? "Inbound" : last.to === SEA ? "Outbound" : "Shifting";
  return last.to === SEA ? "Sailed" : last.to === call.berth ? "Alongside" : "At anchor";
}

// In a first plan everything is new, so nothing stands out.
export const changedIn = (plan) =>
  new Set(plan.revision > 1 ? plan.changes.filter(({ kind }) => kind !== "sailed").map(({ call }) => call) : []);

export function triggerText({ kind, events, operator, reason }) {
  const count = `${events.length} event${events.length === 1 ? "" : "s"}`;
  const what = { start: "Start-up", tick: "The clock moved on", manual: "Replan asked for", events: count }[kind];
  return what + (operator ? ` by ${operator}` : "") + (reason ? `: ${reason}` : "");
}

// Put each item in the first row where it overlaps no other.
export function pack(items) {
  const rows = [];
  for (const item of items.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    const row = rows.find((candidate) => candidate.at(-1).end <= item.start);
    if (row) row.push(item);
    else rows.push([item]);
  }
  return rows;
}
