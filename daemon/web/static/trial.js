// What-if: trial acts, solved beside the live plan.
import { Icon, IconButton, html, money, plural, sentence, signed, useEffect, useRef, useState } from "../page/ui.js";
import { prepare } from "../page/model.js";
import { Changes, costParts } from "../page/parts.js";
import { attention } from "../page/overview.js";

export const wire = (acts) => acts.map(({ type, data }) => ({ type, data }));

export function useTrial(api) {
  const [acts, setActs] = useState([]);
  const [outcome, setOutcome] = useState(null);
  // The daemon solves one trial at a time, so a changed list waits for the answer to the last.
  const queue = useRef(Promise.resolve());
  useEffect(() => {
    let wanted = acts.length > 0;
    queue.current = queue.current.then(async () => {
      if (!wanted) return;
      const solved = ({ board, ...rest }) => ({ result: { ...rest, board: prepare({ ...board, trial: true }) } });
      const answer = await api.whatIf(wire(acts)).then(solved, (error) => ({ problem: error.message }));
      if (wanted) setOutcome({ acts, ...answer });
    });
    return () => (wanted = false);
  }, [acts]);
  const { result, problem } = outcome?.acts === acts ? outcome : {};
  return { acts, setActs, result, problem };
}

function proofOf({ at_least: least, at_most: most }) {
  if (least === null || most === null) return "An estimate: one of the two plans has no bound.";
  return most - least < 0.01
    ? "Exact: both plans are proved optimal."
    : `The true price lies between ${signed(least)} and ${signed(most)}.`;
}

function Result({ result, live, onSelect }) {
  const { board, baseline, difference } = result;
  const known = new Set(attention(live).map(({ text }) => text));
  const row = (part) =>
    html`<tr class=${part}>
      <th scope="row">${sentence(part)}</th>
      ${[money(baseline[part]), money(board.plan.cost[part]), signed(difference[part])].map((text) => html`<td class="number">${text}</td>`)}
    </tr>`;
  return html`<h3>Its price</h3>
    <p class="price"><b>${signed(difference.total)}</b> ${Math.abs(difference.total) < 0.005 ? "the same cost" : difference.total > 0 ? "dearer" : "cheaper"}</p>
    <p class="quiet">${proofOf(result)}</p>
    ${attention(board)
      .filter(({ text, bad }) => bad && !known.has(text))
      .map(
        ({ kind, text, calls }) =>
          html`<p class="note bad"><${Icon} name="alert" /><span><b>${kind}, ${board.byId.get(calls[0])?.name}:</b> ${text}</span></p>`,
      )}
    <table class="costs">
      <thead><tr><td />${["Without", "With", "Change"].map((title) => html`<th scope="col" class="number quiet">${title}</th>`)}</tr></thead>
      <tbody>${[...costParts(baseline, board.plan.cost), "total"].map(row)}</tbody>
    </table>
    <h3>${plural(board.plan.changes.length, "call")} would change</h3>
    <${Changes} board=${{ byId: new Map([...live.byId, ...board.byId]) }} changes=${board.plan.changes} onSelect=${onSelect} />`;
}

export function TrialPanel({ trial, live, onSelect, onApply }) {
  const { acts, setActs, result, problem } = trial;
  if (!acts.length) {
    return html`<p class="empty">
      To see what a decision costs before you make it, start any act (drag a call, close a berth, change a shift's pilots) and choose <b>Try first</b>. Nothing is published until you apply it.
    </p>`;
  }
  return html`<h3>Trying</h3>
    <ul class="plain rows">
      ${acts.map(
        (act) =>
          html`<li><span>${act.words}</span><${IconButton} name="close" label="Leave out: ${act.words}" onClick=${() => setActs(acts.filter((other) => other !== act))} /></li>`,
      )}
    </ul>
    <div class="buttons">
      <button type="button" class="primary" onClick=${onApply}>Apply</button>
      <button type="button" disabled=${!result && !problem} onClick=${() => setActs([...acts])}>Solve again</button>
      <button type="button" onClick=${() => setActs([])}>Discard</button>
    </div>
    <div role="status">
      ${!result && !problem && html`<p class="empty">Solving beside the live plan…</p>`}
      ${problem && html`<p class="note bad"><${Icon} name="alert" /><span>${problem}</span></p>`}
    </div>
    ${result && html`<${Result} ...${{ result, live, onSelect }} />`}`;
}
