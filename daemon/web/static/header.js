// The top of the console: the port, its clock, the state of the link, and the acts.
import { Brand, Icon, ThemeButton, html, useEffect, useRef } from "../page/ui.js";

const EXPORTS = [
  ["xlsx", "Plan as XLSX"],
  ["csv", "Plan as CSV"],
  ["ics", "Pilot duties as iCalendar"],
  ["html", "Standalone chart"],
];

function Menu({ label, items }) {
  const ref = useRef();
  const shut = () => (ref.current.open = false);
  useEffect(() => {
    const outside = ({ target }) => ref.current.contains(target) || shut();
    addEventListener("pointerdown", outside);
    return () => removeEventListener("pointerdown", outside);
  }, []);
  const done = () => {
    shut();
    ref.current.firstChild.focus();
  };
  return html`<details class="menu" ref=${ref} onKeyDown=${({ key }) => key === "Escape" && done()}>
    <summary>${label}<${Icon} name="down" /></summary>
    <div onClick=${done}>${items.map(({ label, run }) => html`<button type="button" onClick=${run}>${label}</button>`)}</div>
  </details>`;
}

export function Header({ live, ports, onPort, onSignOut, acts, onExport }) {
  const { board, status, failure, now } = live;
  const [state, icon] = failure ? ["Cut off", "close"] : status.not_ready ? ["Stale", "alert"] : ["Live", "check"];
  return html`<header class="top">
    <${Brand}><h1>${board.port.name ?? board.port.id}</h1><//>
    ${
      ports.length > 1 &&
      html`<select aria-label="Port" value=${board.port.id} onInput=${({ target }) => onPort(target.value)}>${ports.map((id) => html`<option value=${id}>${id}</option>`)}</select>`
    }
    <div class="clock"><b>${board.clock.time(now)}</b><small>${board.clock.date(now)}<br />${board.clock.zone}</small></div>
    <span class="chip link-state" data-state=${state}><${Icon} name=${icon} />${state}</span>
    ${!status.may_change && html`<span class="chip">Read only</span>`}
    <div class="buttons end">
      ${
        status.may_change &&
        acts.map(({ label, icon, primary, run, items }) =>
          items
            ? html`<${Menu} ...${{ label, items }} />`
            : html`<button type="button" class=${primary && "primary"} disabled=${Boolean(failure)} onClick=${run}>${icon && html`<${Icon} name=${icon} />`}${label}</button>`,
        )
      }
      ${board.plan.revision > 0 && html`<${Menu} label="Export" items=${EXPORTS.map(([format, label]) => ({ label, run: () => onExport(format) }))} />`}
      ${onSignOut && html`<button type="button" onClick=${onSignOut}>Sign out</button>`}
      <${ThemeButton} />
    </div>
  </header>`;
}

export const Banner = ({ kind, children }) =>
  html`<div class="banner ${kind}" role=${kind === "trial" ? "status" : undefined}><${Icon} name="alert" />${children}</div>`;

export function Alarms({ live }) {
  const { board, status, failure, now } = live;
  const shown = board.plan.revision ? `Revision ${board.plan.revision} may be out of date.` : "";
  const conflicts = board.plan.conflicts;
  return html`<div role="alert">
    ${failure && html`<${Banner} kind="bad"><span><b>Cut off from the daemon since ${board.clock.short(now)}.</b> ${shown} ${failure.status > 0 && failure.message} Trying again.</span><//>`}
    ${!failure && status.not_ready && html`<${Banner} kind="bad"><span><b>Stale: the daemon cannot plan.</b> ${shown} ${status.not_ready}</span><//>`}
    ${
      board.plan.revision > 0 &&
      board.plan.solve.status === "fallback" &&
      html`<${Banner} kind="warn"><span><b>Fallback plan.</b> The solver failed, so calls are served first come, first served.</span><//>`
    }
    ${
      conflicts.length > 0 &&
      html`<${Banner} kind="warn"><span><b>Conflict:</b> ${conflicts[0].reason}${conflicts.length > 1 && ` (and ${conflicts.length - 1} more, under Plan)`}</span><//>`
    }
  </div>`;
}
