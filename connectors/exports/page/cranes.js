// Cranes: the numbers at work on a stay, and a terminal's cranes in use against its stock.
import { html, plural } from "./ui.js";
import { Lane, Section } from "./lane.js";

// Along the foot of a bar that is drawn from `from` to `until`.
export function craneStrip(call, from, until, axis) {
  const share = (ms) => `${(ms / (until - from)) * 100}%`;
  return call.cranes
    .map(({ start, end, count }) => ({ start: Math.max(start, from), end: Math.min(end, until), count }))
    .filter(({ start, end }) => start < end)
    .map(({ start, end, count }) => {
      const rems = axis.remsOf(end - start);
      const text = rems > 3.2 ? plural(count, "crane") : rems > 0.55 ? count : "";
      return html`<i class="gang" style=${{ left: share(start - from), width: share(end - start) }}>${text}</i>`;
    });
}

// The times over which neither the cranes at work nor those out of service change.
function levels(terminal, board) {
  const spans = board.calls.filter((call) => terminal.berths.includes(call.berth)).flatMap((call) => call.cranes);
  const closures = board.closures.filter(({ resource }) => resource === terminal.id);
  const edges = [...spans.flatMap(({ start, end }) => [start, end]), ...closures.flatMap(({ from, until }) => [from, until])];
  return d3.pairs(d3.sort(new Set(edges))).map(([start, end]) => {
    const causes = closures.filter(({ from, until }) => from <= start && start < until);
    return {
      start,
      end,
      used: d3.sum(spans, (span) => (span.start <= start && start < span.end ? span.count : 0)),
      out: Math.min(d3.sum(causes, ({ cranes }) => cranes ?? terminal.cranes), terminal.cranes),
      why: causes.map(({ closure }) => closure).join("; "),
    };
  });
}

function merged(steps, key) {
  const runs = [];
  for (const step of steps) {
    if (runs.at(-1)?.[key] === step[key]) runs.at(-1).end = step.end;
    else runs.push({ ...step });
  }
  return runs.filter((run) => run[key] > 0);
}

function terminalLane(terminal, { board, axis }) {
  const steps = levels(terminal, board).filter(({ start, end }) => axis.shows(start, end));
  const block = (kind, { start, end }, count, text, words) => {
    const title = `${words}, ${board.clock.short(start)} to ${board.clock.short(end)}`;
    const style = { ...axis.span(start, end), height: `${Math.min(count / terminal.cranes, 1) * 100}%` };
    return html`<div class=${kind} role="img" aria-label=${title} title=${title} style=${style}>
      ${axis.remsOf(Math.min(end, axis.end) - Math.max(start, axis.start)) > 0.42 * text.length + 0.2 && html`<span>${text}</span>`}
    </div>`;
  };
  const of = (count) => `${count} of ${plural(terminal.cranes, "crane")}`;
  return html`<${Lane} key=${terminal.id} kind="stock" label=${terminal.id} note=${plural(terminal.cranes, "crane")}>
    ${merged(steps, "out").map((run) => block("closure", run, run.out, `${run.out} out`, `${of(run.out)} out (${run.why})`))}
    ${merged(steps, "used").map((run) => block("used", run, run.used, `${run.used}`, `${of(run.used)} at work`))}
  <//>`;
}

export const Terminals = ({ view }) =>
  view.board.port.terminals.length > 0 &&
  html`<${Section} title="Cranes">${view.board.port.terminals.map((terminal) => terminalLane(terminal, view))}<//>`;
