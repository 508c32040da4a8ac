// Finishes the widgets of makers.py with what Bokeh leaves out: names, roles, states and keys.

import { finishWidgets } from "../compat.js";
import { html, setAttribute, svg } from "./dom.js";
import { offerTips } from "./tips.js";

/** @type {WeakSet<Element>} the components and widgets that have their listeners */
const listening = new WeakSet();
const PARTS = ".bk-btn, .bk-input, .noUi-handle";
const TAB_STEPS = new Map([
  ["ArrowLeft", -1],
  ["ArrowRight", 1],
]);

/** @param {Element} el */
const rootOf = (el) => /** @type {ShadowRoot} */ (el.shadowRoot);
/** @param {Element} el */
const partsOf = (el) => /** @type {HTMLElement[]} */ ([...rootOf(el).querySelectorAll(PARTS)]);

/**
 * Call this from a component's `render`, and again when its children change. It covers the
 * widgets among them, also inside Panel's layouts, and shows the tooltip of any `data-tip`.
 * @param {any} view as Panel hands it to `render`
 */
export function labelWidgets(view) {
  if (!listening.has(view.el)) offerTips(rootOf(view.el));
  listening.add(view.el);
  finishWidgets(view, (el, model) => {
    if (!listening.has(el)) listen(el, model);
    listening.add(el);
    describe(el, model);
  });
}

/** @param {HTMLElement} el @param {any} model */
function listen(el, model) {
  el.addEventListener("keydown", (event) => {
    // JupyterLab keeps Enter from ending an entry.
    if (event.key === "Enter")
      rootOf(el).querySelector("input.bk-input")?.dispatchEvent(new Event("change"));
    const step = TAB_STEPS.get(event.key);
    if (!step || event.altKey || !el.matches(".tabs")) return;
    const tabs = partsOf(el);
    const next = tabs[(model.active + step + tabs.length) % tabs.length];
    next.click();
    next.focus();
  });
  if (el.matches(".number")) rootOf(el).addEventListener("input", () => readComma(el), true);
}

/**
 * Turn a decimal comma into a point, before Bokeh drops it. In a box for whole numbers, a mark
 * before three digits groups thousands.
 * @param {HTMLElement} el
 */
function readComma(el) {
  const input = /** @type {HTMLInputElement} */ (partsOf(el)[0]);
  let text = input.value.replaceAll(",", ".");
  if (el.matches(".whole") && /^[1-9]\d*(\.\d{3})+$/.test(text)) text = text.replaceAll(".", "");
  if (text === input.value) return;
  const caret = (input.selectionStart ?? 0) + text.length - input.value.length;
  input.value = text;
  input.setSelectionRange(caret, caret);
}

/** @param {HTMLElement} el @param {any} model */
function describe(el, model) {
  const [root, parts] = [rootOf(el), partsOf(el)];
  const [tip, icon, name, value] = model.tags.map((/** @type {string} */ text) => text || null);
  mark(el, { "data-tip": tip, "data-icon": icon });
  const group = root.querySelector(".bk-btn-group, .bk-input-group");
  if (!group) return;
  if (el.matches(".segments, .checks")) {
    mark(group, { role: el.matches(".tabs") ? "tablist" : "group", "aria-label": name });
    parts.forEach((part, index) => mark(part, stateOf(el, part, index === model.active)));
    return;
  }
  const [part] = parts;
  mark(part, { "aria-label": name, "aria-valuetext": value });
  if (el.matches(".slider")) mark(part, { "aria-disabled": model.disabled });
  if (el.matches(".toggle")) mark(part, { "aria-pressed": model.active });
  if (el.matches(".number")) {
    mark(part, { role: "spinbutton", "aria-valuenow": model.value });
    const { length } = String(model.value);
    el.style.setProperty("--characters", String(length > 7 ? length + 1 : 7));
  }
  if (el.matches(".prompting")) part.querySelector("option")?.toggleAttribute("hidden", true);
  if (part.matches("button")) {
    if (!part.part.length) {
      const glyph = svg("svg", { viewBox: "0 0 24 24", "aria-hidden": true }, svg("path"));
      part.replaceChildren(glyph, html("span", { part: "label" }, ...part.childNodes));
      part.part.add("button");
    }
    mark(part.querySelector("path") ?? part, { d: icon });
  }
}

/** @param {HTMLElement} group @param {HTMLElement} part @param {boolean} chosen */
function stateOf(group, part, chosen) {
  if (group.matches(".tabs"))
    return { part: "button", role: "tab", "aria-selected": chosen, tabindex: chosen ? 0 : -1 };
  const name = group.matches(".chips") ? `Source ${part.textContent}` : null;
  const state = group.matches(".nav") ? "aria-current" : "aria-pressed";
  return { part: "button", "aria-label": name, [state]: chosen };
}

/**
 * @param {Element} node
 * @param {Record<string, string | number | boolean | null | undefined>} attributes
 */
function mark(node, attributes) {
  for (const [name, value] of Object.entries(attributes))
    if (value !== null && value !== undefined) setAttribute(node, name, value);
}
