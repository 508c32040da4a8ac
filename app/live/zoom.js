// Zoom and pan by wheel, pinch, drag and keys. All maps share the scene's one window.

import { clamp, html, setText } from "../widgets/dom.js";
import { placeOf, sharesIn } from "./directions.js";
import { ARROWS } from "./helpers.js";

/** @import { Host, Pair, Scene, Window } from "./types.js" */

/** @type {Window} */
const WHOLE = [-1, 1, -1, 1];
const ZOOMING = "zooming"; // one gesture for all zooming, so that its steps merge
const BEAM_WINDOW = 4; // how far around the beam to look, in distances to its first null
/** @type {Record<string, number>} */
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5, 0: 0 };

/** @param {Scene} scene */
export const isZoomed = (scene) => String(scene.window) !== String(WHOLE);

/** @param {Host} host @param {Window} window */
function look(host, window) {
  if (String(window) !== String(host.scene.window))
    host.move({ changes: { "display.window": window }, gesture: ZOOMING });
}

/** The stretch of an axis that starts as near to `start` as fits. @param {number} start @param {number} span */
function stretch(start, span) {
  const low = clamp(start, -1, 1 - span);
  return [low, low + span].map((edge) => clamp(Number(edge.toFixed(9)), -1, 1));
}

/**
 * Enlarge by `factor`, and bring what was at the shares `from` to the shares `to`.
 * @param {Host} host @param {number} factor @param {Pair} from @param {Pair} to
 */
function zoom(host, factor, from, to = from) {
  const edges = [0, 1].flatMap((axis) => {
    const [low, high] = host.scene.window.slice(2 * axis);
    const span = clamp((high - low) / factor, 1.001 * host.settings.narrowestWindow, 2);
    return stretch(low + from[axis] * (high - low) - to[axis] * span, span);
  });
  look(host, /** @type {Window} */ (edges));
}

/** @param {Host} host */
function zoomToBeam(host) {
  const { axes, beam, sources } = host.scene;
  const reach = Math.min(0.5, BEAM_WINDOW * Math.max(...beam, beam.length ? 0 : 1));
  const centre = placeOf(axes, sources[0][0], sources[0][1]);
  look(host, /** @type {Window} */ (centre.flatMap((at) => stretch(at - reach, 2 * reach))));
}

/** Whether the wheel has something to scroll, as it has in a notebook. @param {Event} event */
function couldScroll(event) {
  return event.composedPath().some((node) => {
    if (!(node instanceof Element) || node.scrollHeight <= node.clientHeight + 1) return false;
    return (
      node === document.scrollingElement || /auto|scroll/.test(getComputedStyle(node).overflowY)
    );
  });
}

/** @param {Host} host @param {HTMLElement} frame @param {HTMLCanvasElement} canvas */
export function makeZoomable(host, frame, canvas) {
  /** @type {Map<number, Pair>} */
  const fingers = new Map();
  const sharesAt = (/** @type {MouseEvent} */ event) =>
    sharesIn(frame.getBoundingClientRect(), event.clientX, event.clientY);

  function grasp() {
    const [first, second = first] = fingers.values();
    const middle = /** @type {Pair} */ ([0, 1].map((axis) => (first[axis] + second[axis]) / 2));
    return { middle, spread: Math.hypot(first[0] - second[0], first[1] - second[1]) || 1 };
  }

  frame.addEventListener(
    "wheel",
    (event) => {
      // A pinch on a touchpad comes as a wheel with Ctrl.
      if (!event.ctrlKey && !event.metaKey && couldScroll(event)) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
      zoom(host, Math.exp(-clamp(pixels, -120, 120) / 400), sharesAt(event));
    },
    { passive: false },
  );
  canvas.addEventListener(
    "touchmove",
    (event) => fingers.size > 1 && event.cancelable && event.preventDefault(),
    { passive: false },
  );
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, sharesAt(event));
  };
  canvas.onpointermove = (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = grasp();
    fingers.set(event.pointerId, sharesAt(event));
    const now = grasp();
    zoom(host, now.spread / before.spread, before.middle, now.middle);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, factor] = [ARROWS[event.key], KEY_ZOOMS[event.key]];
    if (arrow && isZoomed(host.scene))
      zoom(host, 1, [0.5 + arrow[0] / 8, 0.5 + arrow[1] / 8], [0.5, 0.5]);
    else if (factor !== undefined) zoom(host, factor, [0.5, 0.5]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
}

/** @param {Host} host */
export function zoomButton(host) {
  const tip =
    "Pinch, or Ctrl and the wheel, zooms anywhere, and a drag then pans. On a focused map: +, −, 0 and the arrows.";
  const element = html("button", { type: "button", class: "zoom quiet", "data-tip": tip });
  element.onclick = () => (isZoomed(host.scene) ? look(host, WHOLE) : zoomToBeam(host));
  return {
    element,
    show: () => setText(element, isZoomed(host.scene) ? "Reset\nzoom" : "Zoom to\nthe beam"),
  };
}
