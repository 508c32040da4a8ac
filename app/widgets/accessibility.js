// Finishes the widgets of makers.py with what Bokeh leaves out: names, roles, states and keys.

import { html, setAttribute, svg } from "./dom.js";
import { offerTips } from "./tips.js";

/** @type {WeakSet<object>} */
const dressed = new WeakSet();
const TAB_STEPS = new Map([
  ["ArrowLeft", -1],
  ["ArrowRight", 1],
]);

/**
 * Call this from a component's `render`, and again when its children change. It covers the
 * widgets among them, also inside Panel's layouts, and shows the tooltip of any `data-tip`.
 * @param {any} view the component's Bokeh view
 */
export function dress(view) {
  if (!dressed.has(view)) offerTips(view.shadow_el);
  ignoreEarlyChanges(view);
  dressed.add(view);
  dressBelow(view);
}

/**
 * A component renders its children some time after Bokeh has built them. A change in between would
 * reach for elements that do not exist yet, and rendering reads the latest values anyway.
 * @param {any} view
 */
function ignoreEarlyChanges(view) {
  let base = view;
  while (!Object.hasOwn(base, "connect")) base = Object.getPrototypeOf(base);
  const { connect } = base;
  if (connect.isGuarded) return;
  /** @this {any} @param {unknown} signal @param {Function} slot */
  base.connect = function (signal, slot) {
    if (!this.model.css_classes?.includes("dressed")) return connect.call(this, signal, slot);
    /** @param {unknown[]} details */
    const guarded = (...details) => this.shadow_el.childElementCount && slot.apply(this, details);
    return connect.call(this, signal, guarded);
  };
  base.connect.isGuarded = true;
}

/** @param {any} view */
function dressBelow(view) {
  for (const child of view.child_views ?? []) {
    if (!child.model.css_classes.includes("dressed")) dressBelow(child);
    else if (!dressed.has(child)) dressWidget(child);
  }
}

/** @param {any} view */
function dressWidget(view) {
  dressed.add(view);
  /** @type {ShadowRoot} */
  const root = view.shadow_el;
  const parts = () => /** @type {HTMLElement[]} */ ([...root.querySelectorAll(PARTS)]);
  // widgets.css styles and places it. Bokeh would add large sheets, and measure the page anew
  // for each widget.
  view.static_stylesheets = () => [];
  view.compute_layout = view.update_bbox = () => false;
  // Bokeh fails if a widget is disabled before it is drawn. A page's first widgets are built
  // before any script runs, so `ignoreEarlyChanges` comes too late for them.
  const controls = view.controls?.bind(view);
  view.controls = () => (root.childElementCount ? controls() : []);
  const render = view.render.bind(view);
  view.render = () => {
    const focused = parts().findIndex((part) => part === root.activeElement);
    render();
    describe(view, parts());
    parts()[focused]?.focus();
  };
  view.connect(view.model.change, () => queueMicrotask(() => describe(view, parts())));
  view.el.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
    // JupyterLab keeps Enter from ending an entry.
    if (event.key === "Enter")
      root.querySelector("input.bk-input")?.dispatchEvent(new Event("change"));
    const step = TAB_STEPS.get(event.key);
    if (!step || event.altKey || !view.el.matches(".tabs")) return;
    const tabs = parts();
    const next = tabs[(view.model.active + step + tabs.length) % tabs.length];
    next.click();
    next.focus();
  });
  if (root.childElementCount) view.render();
}

const PARTS = ".bk-btn, .bk-input, .noUi-handle";

/** @param {any} view @param {HTMLElement[]} parts */
function describe({ el, model, shadow_el: root }, parts) {
  const { name, icon, value } = el.dataset;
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
    el.style.setProperty("--characters", length > 7 ? length + 1 : 7);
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
