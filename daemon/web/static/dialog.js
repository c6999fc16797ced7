// A modal form, and its fields.
import { Icon, IconButton, html, useLayoutEffect, useRef, useState } from "../page/ui.js";

export const ids = (places) => places.map(({ id }) => [id, id]);
export const localTimes = (board) => `Times are port time, ${board.clock.zone}.`;

// Each button's `run` gets the form's values. If it throws, the form stays open and shows why. Enter runs the primary.
export function Dialog({ title, intro, buttons, onClose, children }) {
  const ref = useRef();
  const [problem, setProblem] = useState(null);
  const [busy, setBusy] = useState(false);
  useLayoutEffect(() => {
    ref.current.showModal();
    (ref.current.querySelector(".fields :is(input, select)") ?? ref.current.querySelector(".primary"))?.focus();
  }, []);

  async function press({ run, stays }) {
    const form = ref.current.querySelector("form");
    if (busy || !form.reportValidity()) return;
    setBusy(true);
    setProblem(null);
    try {
      await run(Object.fromEntries(new FormData(form)));
      if (!stays) ref.current?.close();
    } catch (error) {
      setProblem(error.message);
    }
    setBusy(false);
  }
  const submit = (event) => {
    event.preventDefault();
    press(buttons.at(-1));
  };
  return html`<dialog ref=${ref} aria-labelledby="dialog-title" onClose=${onClose}>
    <form onSubmit=${submit} aria-busy=${busy}>
      <header>
        <h2 id="dialog-title">${title}</h2>
        <${IconButton} name="close" label="Close this form" onClick=${() => ref.current.close()} />
      </header>
      ${intro && html`<p class="quiet">${intro}</p>`}
      <div class="fields">${children}</div>
      ${problem && html`<p class="note bad" role="alert"><${Icon} name="alert" /><span>${problem}</span></p>`}
      <footer class="buttons">
        ${buttons.slice(0, -1).map((button) => html`<button type="button" onClick=${() => press(button)}>${button.label}</button>`)}
        <button type="submit" class="primary">${buttons.at(-1).label}</button>
      </footer>
    </form>
  </dialog>`;
}

// Fields keep their own value, so a new revision never overwrites what is being typed.
export function Field({ label, wide, options, initial, onChange, ...rest }) {
  const [value, setValue] = useState(String(initial ?? options?.[0]?.[0] ?? ""));
  const onInput = ({ target }) => {
    setValue(target.value);
    onChange?.(target.value);
  };
  const [first] = useState(value);
  return html`<label class=${wide && "wide"}>
    <span>${label}</span>
    ${
      options
        ? html`<select value=${value} onInput=${onInput} ...${rest}>${options.map(([key, text]) => html`<option key=${key} value=${key}>${text}</option>`)}</select>`
        : html`<input defaultValue=${rest.type === "file" ? undefined : first} onInput=${onInput} autocomplete="off" ...${rest} />`
    }
  </label>`;
}

const momentsOf = (clock, text) => clock.moments(Date.parse(`${text}Z`));

// In the hour that a clock change repeats, the operator has to say which of the two is meant.
export function TimeField({ clock, initial, name, label, ...rest }) {
  const [text, setText] = useState(initial ? clock.input(initial) : "");
  const moments = text ? momentsOf(clock, text) : [];
  return html`<${Field} type="datetime-local" min="1971-01-01T00:00" max="2199-12-31T23:59" initial=${text} onChange=${setText} ...${{ name, label, ...rest }} />
    ${
      moments.length > 1 &&
      html`<${Field}
      key=${text}
      name="${name}.which"
      label="${label}: the clocks show this time twice"
      required
      initial=${moments.includes(initial) ? initial : ""}
      options=${[["", "Choose"], ...moments.toSorted().map((at, index) => [at, `The ${index ? "second" : "first"}, ${clock.offsetName(at)}`])]}
    />`
    }`;
}

export function timeFrom(values, name, clock) {
  if (!values[name]) return null;
  const moments = momentsOf(clock, values[name]);
  if (!moments.length)
    throw new Error(
      `${values[name].replace("T", " ")} is skipped when the clocks go forward in ${clock.zone}. Choose another time.`,
    );
  return new Date(moments.length > 1 ? +values[`${name}.which`] : moments[0]).toISOString();
}
