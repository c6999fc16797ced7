// What has happened: earlier revisions and rejected events.
import { html, money, plural, signed, useEffect, useState } from "../page/ui.js";
import { triggerText } from "../page/model.js";
import { Changes } from "../page/parts.js";

function Revision({ plan, before, board, onSelect, onView }) {
  const [open, setOpen] = useState(false);
  return html`<li>
    <details onToggle=${({ target }) => setOpen(target.open)}>
      <summary>
        <b>Revision ${plan.revision}</b> <time class="quiet">${board.clock.short(plan.at)}</time>
        <span class="end">${money(plan.total)}${before && html` <small>${signed(plan.total - before.total)}</small>`}</span>
        <span class="quiet line">${triggerText(plan.trigger)} · ${plural(plan.changes.length, "change")} · ${plan.status}</span>
      </summary>
      ${
        open &&
        html`${plan.trigger.events.length > 0 && html`<p class="quiet"><code>${plan.trigger.events.slice(0, 12).join(", ")}${plan.trigger.events.length > 12 && ", …"}</code></p>`}
        <${Changes} board=${board} changes=${plan.changes} onSelect=${onSelect} />
        <button type="button" onClick=${() => onView(plan.revision)}>Show on the chart</button>`
      }
    </details>
  </li>`;
}

export function History({ api, board, ...rest }) {
  const [plans, setPlans] = useState(null);
  useEffect(() => {
    // The banner already says when the daemon is out of reach.
    api.history().then(setPlans, () => {});
  }, [board]);
  if (!plans?.length) return html`<p class="empty">${plans ? "No revisions yet." : "Loading…"}</p>`;
  return html`<ul class="plain history">
    ${plans.map((plan, index) => html`<${Revision} key=${plan.revision} before=${plans[index - 1]} ...${{ plan, board, ...rest }} />`).reverse()}
  </ul>`;
}

export function Rejections({ rejections, clock }) {
  if (!rejections.length) return html`<p class="empty">No event has been rejected.</p>`;
  return html`<ul class="plain">
    ${rejections.toReversed().map(
      ({ at, origin, reason, payload }) =>
        html`<li key=${at + origin}>
          <p>${reason}</p>
          <details><summary class="quiet">${clock.full(Date.parse(at))} · ${origin}</summary><pre>${payload}</pre></details>
        </li>`,
    )}
  </ul>`;
}
