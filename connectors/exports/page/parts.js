// Small views that several panels share.
import { html, sentence } from "./ui.js";
import { nameOf } from "./model.js";

export const costParts = (...costs) =>
  ["waiting", "lateness", "handling", "pilots", "fuel", "unserved", "changes"].filter(
    (part) => part !== "fuel" || costs.some((cost) => cost.fuel),
  );

export const CallLinks = ({ board, calls, onSelect, prefix = "" }) =>
  calls.map(
    (id) =>
      html`<button type="button" class="link" onClick=${() => onSelect(id)}>${prefix}${nameOf(board, id)}</button>`,
  );

export const Facts = ({ rows }) =>
  html`<dl class="facts">${rows.filter(([, value]) => value).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;

export function Changes({ board, changes, onSelect }) {
  if (!changes.length) return html`<p class="quiet">No call changes.</p>`;
  return html`<ul class="plain changes">
    ${changes.map(
      ({ call, summary }) =>
        html`<li><${CallLinks} board=${board} calls=${[call]} onSelect=${onSelect} /><span>${sentence(summary)}</span></li>`,
    )}
  </ul>`;
}
