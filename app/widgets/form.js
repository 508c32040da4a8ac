// Keeps the elements in step with a Form's outline, and tells it what only the browser knows.

import { divertSteps, drawNewChildren } from "../compat.js";
import { labelWidgets } from "./accessibility.js";
import { newName, openChannel } from "./channel.js";
import { lifetimeOf } from "./dom.js";
import { makeCommitter } from "./moves.js";

/** @typedef {Record<string, string | number | boolean>} Attributes */
/** @typedef {string | number | [string, Attributes, ...any[]]} Outline */

/** @type {WeakMap<Node, { key: string, attributes: Attributes }>} */
const made = new WeakMap();

/**
 * Elements that stay are not moved, so they keep the focus and a hand that is on them.
 * @param {Element} parent @param {Outline[]} outline @param {Element[]} widgets
 */
function arrange(parent, outline, widgets) {
  const spare = [...parent.childNodes];
  const wanted = outline.map((node) => {
    if (typeof node === "number") return widgets[node];
    if (typeof node === "string")
      return spare.find((old) => old.nodeValue === node) ?? document.createTextNode(node);
    const [name, attributes, ...children] = node;
    const key = `${name} ${attributes.class} ${attributes["data-path"]}`;
    const at = spare.findIndex((old) => made.get(old)?.key === key);
    const element = /** @type {Element} */ (
      at < 0 ? document.createElement(name) : spare.splice(at, 1)[0]
    );
    const before = made.get(element)?.attributes ?? {};
    for (const each of Object.keys({ ...before, ...attributes })) {
      if (!(each in attributes)) element.removeAttribute(each);
      else if (attributes[each] !== before[each]) element.setAttribute(each, `${attributes[each]}`);
    }
    made.set(element, { key, attributes });
    arrange(element, children, widgets);
    return element;
  });
  for (const old of spare) if (!wanted.includes(old)) old.remove();
  wanted.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index]);
  });
}

/** @param {{ model: any, view: any, el: HTMLElement }} context */
export function render({ model, view, el }) {
  const showTheme = () => model.theme && el.setAttribute("data-theme", model.theme);
  function draw() {
    const widgets = model.get_child("widgets");
    if (widgets.includes(undefined)) return false; // their views are still being built
    labelWidgets(view);
    arrange(el, model.outline, widgets);
    return true;
  }
  showTheme();
  draw();
  model.on("theme", showTheme);
  model.on("widgets", draw);
  // A message sets the outline and the widgets one after the other.
  model.on("outline", () => queueMicrotask(() => draw() && drawNewChildren(view)));

  const channel = openChannel({ model, view });
  el.addEventListener(
    "toggle",
    ({ target }) => {
      if (target instanceof HTMLDetailsElement && target.open && target.childElementCount === 1)
        channel.send("unfold", { group: target.dataset.group });
    },
    true,
  );
  const sceneKey = () => (model.moves_scene ? model.scene_key : "");
  const committer = makeCommitter(channel, lifetimeOf(model), sceneKey);
  el.addEventListener(
    "pointerdown",
    ({ target, button }) => {
      const isSlider = !button && target instanceof Element && target.matches(".slider");
      const row = isSlider && target.closest("[data-path]");
      if (row) drag(model.widgets[model.get_child("widgets").indexOf(target)], row, committer);
    },
    true,
  );
}

/**
 * Make a slider's steps into moves, until the hand lets go.
 * @param {any} slider its Bokeh model @param {Element} row
 * @param {import("./moves.js").Committer} committer
 */
function drag(slider, row, committer) {
  const path = row.getAttribute("data-path") ?? "";
  /** @type {number[] | null} the values along a slider that is not linear */
  const stops = JSON.parse(row.getAttribute("data-stops") ?? "null");
  const grip = { changes: {}, gesture: newName(), slider: path };
  committer.hold(true, grip);
  const restore = divertSteps(slider, (position) => {
    const value = stops ? stops[Math.round(position * (stops.length - 1))] : +position.toFixed(9);
    committer.move({ ...grip, changes: { [path]: value } });
  });
  const holding = new AbortController();
  function release() {
    holding.abort();
    restore();
    committer.hold(false, grip);
  }
  for (const type of ["pointerup", "pointercancel", "blur"])
    addEventListener(type, release, { signal: holding.signal });
}
