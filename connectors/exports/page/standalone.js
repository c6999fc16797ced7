// The standalone chart: the revisions stored in the page, and a slider over them.
import { Brand, IconButton, ThemeButton, html, render, useMemo, useState } from "./ui.js";
import { changedIn, prepare } from "./model.js";
import { Workspace, useFocus } from "./workspace.js";

const { index, pool } = JSON.parse(document.getElementById("revisions").textContent);
const unpool = (part) => (Array.isArray(part) ? part.map(unpool) : pool[part]);
const boardAt = (position) =>
  prepare(Object.fromEntries(Object.entries(index[position]).map(([key, part]) => [key, unpool(part)])));

function Page() {
  const last = index.length - 1;
  const [position, setPosition] = useState(0);
  const board = useMemo(() => boardAt(position), [position]);
  const marks = useMemo(() => changedIn(board.plan), [board]);
  const focus = useFocus();
  const words = `Revision ${board.plan.revision}, ${board.clock.full(board.plan.at)}`;
  return html`<header class="top">
      <${Brand}><h1>${board.port.name ?? board.port.id}</h1><//>
      <div class="slider">
        ${
          last > 0 &&
          html`<${IconButton} name="left" label="Previous revision" onClick=${() => setPosition(Math.max(position - 1, 0))} />
          <input type="range" aria-label="Revision" aria-valuetext=${words} min="0" max=${last} value=${position} onInput=${(event) => setPosition(+event.target.value)} />
          <${IconButton} name="right" label="Next revision" onClick=${() => setPosition(Math.min(position + 1, last))} />`
        }
        <output>${words} <small>${board.clock.zone}</small></output>
      </div>
      <${ThemeButton} />
    </header>
    <${Workspace} ...${{ board, focus, marks }} now=${board.plan.at} />`;
}

const app = document.getElementById("app");
app.replaceChildren();
render(index.length ? html`<${Page} />` : html`<p class="empty">No plan was published.</p>`, app);
