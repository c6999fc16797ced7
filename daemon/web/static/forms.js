// The dialogs: an act, an upload, and the question for a token.
import { Brand, Icon, html, plural, useState } from "../page/ui.js";
import { Dialog, Field } from "./dialog.js";

const OperatorField = ({ operator }) =>
  html`<${Field} name="operator" label="Your name, for the log" initial=${operator} maxlength="200" autocomplete="name" wide />`;

function signed({ operator }) {
  if (!operator.trim()) throw new Error("Give your name. Each act is logged with it.");
  return operator.trim();
}

export function ActDialog({ act, operator, onApply, onTry, onClose }) {
  const apply = { label: act.verb, run: (values) => onApply(act.events ?? [act.event(values)], signed(values)) };
  const attempt = { label: "Try first", run: (values) => onTry(act.event(values)) };
  return html`<${Dialog} title=${act.title} intro=${act.intro} buttons=${act.untriable ? [apply] : [attempt, apply]} onClose=${onClose}>
    ${act.fields}<${OperatorField} operator=${operator} />
  <//>`;
}

export function UploadDialog({ api, board, operator, onSigned, onClose }) {
  const [result, setResult] = useState(null);
  async function run({ file, mapping, ...values }) {
    setResult(null);
    const options = { ...values, operator: signed(values), mapping: await mapping.text() };
    onSigned(options.operator);
    setResult(await api.upload(file, Object.fromEntries(Object.entries(options).filter(([, value]) => value))));
  }
  const choice = (...values) => [["", "From the file"], ...values.map((value) => [value, value])];
  return html`<${Dialog}
    title="Import a file"
    intro="A call list or pilot roster (CSV, XLSX), a tide table, AIS or DCSA messages, or an event log. Nothing is guessed: if the file leaves something open, the answer names the setting to fill in."
    buttons=${[{ label: "Import", run, stays: true }]}
    onClose=${onClose}
  >
    <${Field} name="file" label="File" type="file" required wide />
    <${Field} name="timezone" label="Time zone of its times" placeholder=${board.clock.zone} />
    <${Field} name="date_order" label="Order of dates" options=${choice("day-first", "month-first")} />
    <${Field} name="unit" label="Unit of heights and sizes" options=${choice("m", "cm", "ft")} />
    <${Field} name="datum_offset" label="Datum offset, m" type="number" step="any" />
    <details class="wide">
      <summary>More settings</summary>
      <div class="fields">
        ${["kind", "sheet", "year", "encoding", "decimal", "destination"].map((name) => html`<${Field} name=${name} label=${name[0].toUpperCase() + name.slice(1)} />`)}
        <${Field} name="mapping" label="Mapping file" type="file" wide />
      </div>
    </details>
    <${OperatorField} operator=${operator} />
    <div class="wide" role="status">
      ${
        result &&
        html`<p class="note good"><${Icon} name="check" /><span>Imported ${plural(result.accepted, "event")} (${result.kind}).</span></p>
        <ul class="plain report">${result.report.map((line) => html`<li>${line}</li>`)}</ul>`
      }
    </div>
  <//>`;
}

export function TokenForm({ refused, onToken }) {
  const submit = (event) => {
    event.preventDefault();
    onToken(event.target.elements.token.value.trim());
  };
  return html`<form class="card sign-in" onSubmit=${submit}>
    <${Brand}><h1>Sign in</h1><//>
    <p class="quiet">This daemon needs a token. A read token shows the plan, and a change token also lets you act. This tab keeps it until it closes.</p>
    <div class="fields"><${Field} name="token" label="Token" type="password" pattern="\\s*[!-~]+\\s*" required autofocus wide /></div>
    ${refused && html`<p class="note bad" role="alert"><${Icon} name="alert" /><span>The daemon does not know that token.</span></p>`}
    <button type="submit" class="primary">Open the console</button>
  </form>`;
}
