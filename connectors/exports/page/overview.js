// The plan as a whole: its headline figures, what needs attention, its cost and what changed.
import { Icon, html, money, plural, sentence, tonnes } from "./ui.js";
import { triggerText } from "./model.js";
import { CallLinks, Changes, Facts, costParts } from "./parts.js";

function gapOf({ cost, solve }) {
  if (solve.status === "optimal") return ["0%", "proved optimal"];
  if (solve.status === "fallback") return ["Fallback", "first come, first served"];
  if (solve.lower_bound === null) return ["Unknown", "no bound for this plan"];
  const share = cost.total ? Math.max(cost.total - solve.lower_bound, 0) / cost.total : 0;
  return [`${(share * 100).toFixed(2)}%`, `at most ${money(cost.total - solve.lower_bound)} to save`];
}

export function Figures({ board }) {
  const { plan, calls, clock } = board;
  if (!plan.revision) return null;
  const count = (state) => calls.filter((call) => call.state === state).length;
  const delays = calls.map((call) => call.why?.waiting_minutes).filter(Boolean);
  const figures = [
    ["Revision", board.trial ? "What-if" : plan.revision, `made ${clock.short(plan.at)}`],
    ["Cost", money(plan.cost.total), `${money(plan.cost.waiting + plan.cost.lateness)} for delay`],
    ["Gap", ...gapOf(plan)],
    [
      "Served",
      count("served"),
      count("unserved") ? `${count("unserved")} unserved` : "none unserved",
      count("unserved"),
    ],
    calls.some((call) => call.why) && [
      "Waiting",
      `${+(d3.sum(delays) / 60).toFixed(1)} h`,
      `over ${plural(delays.length, "call")}`,
    ],
    plan.savings && ["Fuel saved", tonnes(plan.savings.fuel_t), `${tonnes(plan.savings.co2_t)} of CO₂`],
  ];
  return html`<dl class="figures">
    ${figures
      .filter(Boolean)
      .map(
        ([name, value, note, bad]) =>
          html`<div data-figure=${name}><dt>${name}</dt><dd><b>${value}</b><small class=${bad ? "bad" : ""}>${note}</small></dd></div>`,
      )}
  </dl>`;
}

export function attention({ plan, calls }) {
  const unserved = calls.filter((call) => call.state === "unserved");
  return [
    ...plan.conflicts.map(({ reason, calls }) => ({ kind: "Conflict", text: reason, calls, bad: true })),
    ...unserved.map((call) => ({ kind: "Unserved", text: call.reason, calls: [call.call], bad: true })),
    ...plan.warnings.map(({ message, calls }) => ({ kind: "Warning", text: message, calls })),
  ];
}

export function Overview({ board, onSelect, children }) {
  const { plan } = board;
  if (!plan.revision) return html`<p class="empty">There is no plan yet. Add a call, or import a sheet of them.</p>`;
  const items = attention(board);
  const largest = d3.max(costParts(plan.cost), (part) => plan.cost[part]) || 1;
  const { reused, seconds, lower_bound: bound } = plan.solve;
  return html`
    <h3>Needs attention</h3>
    ${!items.length && html`<p class="note good"><${Icon} name="check" /><span>Every call is served, with no conflict.</span></p>`}
    ${d3
      .groups(items, ({ kind, text }) => kind + text)
      .map(
        ([, alike]) =>
          html`<p class="note ${alike[0].bad ? "bad" : ""}">
          <${Icon} name="alert" />
          <span>
            <b>${alike[0].kind}:</b> ${alike[0].text}<br />
            <${CallLinks} board=${board} calls=${alike.flatMap(({ calls }) => calls)} onSelect=${onSelect} />
          </span>
        </p>`,
      )}
    <h3>Cost by part</h3>
    <table class="costs">
      ${costParts(plan.cost).map(
        (part) =>
          html`<tr>
            <th scope="row">${sentence(part)}</th>
            <td class="share"><i style=${{ width: `${(plan.cost[part] / largest) * 100}%` }} /></td>
            <td class="number">${money(plan.cost[part])}</td>
          </tr>`,
      )}
      <tr class="total"><th scope="row" colspan="2">Total</th><td class="number">${money(plan.cost.total)}</td></tr>
    </table>
    <${Facts}
      rows=${[
        ["No plan can cost less than", bound !== null && money(bound)],
        ["Solved in", `${seconds.toFixed(1)} s`],
        [
          "Reused",
          reused.columns + reused.cuts > 0 && `${plural(reused.columns, "column")}, ${plural(reused.cuts, "cut")}`,
        ],
      ]}
    />
    <h3>What changed</h3>
    <p class="quiet">${triggerText(plan.trigger)}</p>
    ${plan.revision > 1 ? html`<${Changes} board=${board} changes=${plan.changes} onSelect=${onSelect} />` : html`<p class="quiet">This is the first plan.</p>`}
    ${children}
  `;
}
