// The view library, and the small pieces that every part of the page uses.
import { h } from "./vendor/preact.min.js";
import htm from "./vendor/htm.min.js";
import { useState } from "./vendor/hooks.min.js";

export { render } from "./vendor/preact.min.js";
export { useEffect, useLayoutEffect, useMemo, useRef, useState } from "./vendor/hooks.min.js";

// Values in a template become text nodes and attributes, never markup.
export const html = htm.bind(h);

const ICONS = {
  anchor: "M8 5v9M5.5 7h5M2.5 9.5C3 12.5 5.5 14 8 14s5-1.5 5.5-4.5M8 5a1.5 1.5 0 1 0 0-3 1.5 1.5 0 0 0 0 3",
  pin: "M5.5 2h5M6.5 2v4L4 9.5h8L9.5 6V2M8 9.5V14",
  alert: "M8 2 14.5 13.5h-13zM8 6.5v3.2M8 11.6v.1",
  changed: "M8 2.5 13.5 8 8 13.5 2.5 8z",
  clock: "M8 14A6 6 0 1 0 8 2a6 6 0 0 0 0 12M8 4.8V8l2.2 1.4",
  check: "m3 8.5 3.2 3.2L13 4.8",
  close: "m4 4 8 8M12 4l-8 8",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  left: "M10 3.5 5.5 8l4.5 4.5",
  right: "M6 3.5 10.5 8 6 12.5",
  down: "M3.5 6 8 10.5 12.5 6",
  up: "M3.5 10 8 5.5 12.5 10",
  replan: "M13.5 8a5.5 5.5 0 1 1-1.8-4.1M12.2 1.5v2.9H9.3",
  theme: "M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7",
};

export const Icon = ({ name }) =>
  html`<svg class="icon icon-${name}" viewBox="0 0 16 16" aria-hidden="true"><path d=${ICONS[name]} /></svg>`;

export const IconButton = ({ name, label, ...rest }) =>
  html`<button type="button" class="square" aria-label=${label} title=${label} ...${rest}>
    <${Icon} name=${name} />
  </button>`;

export const classes = (fixed, optional) =>
  [fixed, ...Object.keys(optional).filter((name) => optional[name])].join(" ");
export const plural = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

const [WHOLE, CENTS] = [0, 2].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
export const money = (value) => (Math.abs(value) >= 100 ? WHOLE : CENTS).format(Math.abs(value) < 0.005 ? 0 : value);
export const tonnes = (value) => `${(+value.toFixed(1) || 0).toLocaleString("en")} t`;
export const signed = (value) => (Math.abs(value) < 0.005 ? "0" : (value > 0 ? "+" : "−") + money(Math.abs(value)));

// A browser may forbid storage, as some do for a page opened from a file. The value then lasts as long as the page.
export function useStored(key, fallback, area = "localStorage") {
  const attempt = (use) => {
    try {
      return use(window[area]);
    } catch {
      return null;
    }
  };
  const [value, setValue] = useState(() => attempt((store) => store.getItem(`roadstead.${key}`)) ?? fallback);
  const keep = (next) => {
    attempt((store) => store.setItem(`roadstead.${key}`, next));
    setValue(next);
  };
  return [value, keep];
}

export function Brand({ children }) {
  return html`<div class="brand">
    <span class="logo"><${Icon} name="anchor" /></span>
    <div><span class="product">Roadstead</span>${children}</div>
  </div>`;
}

export function ThemeButton() {
  const [theme, setTheme] = useStored("theme", "");
  document.documentElement.style.colorScheme = theme;
  const dark = () => (theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches);
  return html`<${IconButton} name="theme" label="Light or dark" onClick=${() => setTheme(dark() ? "light" : "dark")} />`;
}

// A group of many buttons is one tab stop, and the arrow keys move within it.
export function rove(event, selector, pick = (items, index, step) => items[index + step]) {
  const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
  const items = [...event.currentTarget.querySelectorAll(selector)];
  if (!step || event.altKey || !items.includes(event.target)) return null;
  event.preventDefault();
  const next = pick(items, items.indexOf(event.target), step);
  next?.focus();
  return next;
}
