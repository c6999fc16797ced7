// The page below its header: figures, chart and list on the left, and a panel of tabs on the right.
import { html, rove, useMemo, useState } from "./ui.js";
import { Chart } from "./chart.js";
import { CallList } from "./list.js";
import { CallPanel } from "./call.js";
import { Figures, Overview, attention } from "./overview.js";

export function useFocus() {
  const [tab, setTab] = useState("Plan");
  const [selected, setSelected] = useState(null);
  const onSelect = useMemo(
    () => (id) => {
      setSelected(id);
      setTab((open) => (id !== null ? "Call" : open === "Call" ? "Plan" : open));
    },
    [],
  );
  return { tab, setTab, selected, onSelect };
}

export function Workspace({ board, now, focus, marks, live, allGhosts, onPin, callActions, planExtras, tabs = [] }) {
  const { tab, setTab, selected, onSelect } = focus;
  const stepNow = Math.floor(now / board.step) * board.step;
  const list = useMemo(
    () => html`<${CallList} ...${{ board, selected, onSelect, marks }} now=${stepNow} />`,
    [board, stepNow, selected, marks],
  );
  const all = [
    {
      name: "Plan",
      count: attention(board).length,
      view: html`<${Overview} ...${{ board, onSelect }}>${planExtras}<//>`,
    },
    {
      name: "Call",
      view: html`<${CallPanel} ...${{ board, now, onSelect }} call=${board.byId.get(selected)} actions=${callActions} />`,
    },
    ...tabs,
  ];
  return html`<div class="workspace">
    <main>
      <nav class="skip" aria-label="Skip"><a href="#calls">Skip to the list of calls</a><a href="#panel">Skip to the panel</a></nav>
      <${Figures} board=${board} />
      <${Chart} ...${{ board, now, live, selected, onSelect, marks, allGhosts, onPin }} />
      ${list}
    </main>
    <aside aria-label="Details">
      <div class="tabs" role="tablist" onKeyDown=${(event) => rove(event, "button")?.click()}>
        ${all.map(
          ({ name, count }) =>
            html`<button type="button" role="tab" id="tab-${name}" aria-controls="panel" aria-selected=${name === tab} tabindex=${name === tab ? 0 : -1} onClick=${() => setTab(name)}>
              ${name}${count > 0 && html`<span class="count">${count}</span>`}
            </button>`,
        )}
      </div>
      <div class="panel" id="panel" key=${tab} role="tabpanel" tabindex="0" aria-labelledby="tab-${tab}">
        ${all.find(({ name }) => name === tab).view}
      </div>
    </aside>
  </div>`;
}
