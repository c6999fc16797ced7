// The pieces that the chart's lanes are made of.
import { Icon, html, sentence, useState } from "./ui.js";

export const Lane = ({ label, note, kind = "", children, ...rest }) =>
  html`<div class="lane ${kind}" ...${rest}>
    <div class="label" title=${[label, note].filter(Boolean).join(" · ")}>
      <span>${label}</span>${note && html`<small>${note}</small>`}
    </div>
    <div class="track">${children}</div>
  </div>`;

export function Section({ title, children }) {
  const [open, setOpen] = useState(true);
  return html`<div class="section" role="group" aria-label=${title}>
    <button type="button" class="fold" aria-expanded=${open} onClick=${() => setOpen(!open)}>
      <${Icon} name=${open ? "down" : "right"} />${title}
    </button>
    ${open && children}
  </div>`;
}

export function closuresOf(resource, { board, axis }, state = "closed") {
  return board.closures
    .filter((closure) => closure.resource === resource && axis.shows(closure.from, closure.until))
    .map((closure) => {
      const title = `${resource} ${state}, ${board.clock.full(closure.from)} to ${board.clock.full(closure.until)}`;
      return html`<div class="closure" role="img" aria-label=${title} title=${title} style=${axis.span(closure.from, closure.until)}>
        <span>${sentence(state)} · ${closure.closure}</span>
      </div>`;
    });
}
