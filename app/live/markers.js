// The sources on a map: buttons that move by mouse, finger and arrow keys.

import { newName } from "../widgets/channel.js";
import { html, setAttribute } from "../widgets/dom.js";
import { directionAt, sharesIn, sharesOf } from "./directions.js";
import { ARROWS, fit } from "./helpers.js";

/** @import { Host, Pair, Scene } from "./types.js" */

const KEY_STEP = 0.005; // of the window
const CROWD = 9; // sources in sight, from which on only the selected one is labelled
const NARROW_BEAM_EM = 0.8;

/**
 * Put an element over a direction, and tell whether that is in sight.
 * @param {HTMLElement} element @param {Scene} scene @param {number} p @param {number} q
 */
export function placeAt(element, scene, p, q) {
  const [across, up] = sharesOf(scene, p, q);
  const inSight = Math.max(Math.abs(across - 0.5), Math.abs(up - 0.5)) < 0.505;
  setAttribute(
    element,
    "style",
    `translate: calc(${100 * across}cqw - 50%) calc(${100 - 100 * up}cqw - 50%)`,
  );
  element.toggleAttribute("hidden", !inSight);
  return inSight;
}

/** @param {Host} host @param {HTMLElement} frame @param {number} index */
function makeMarker(host, frame, index) {
  const marker = html("button", {
    type: "button",
    class: "marker",
    "data-tag": index || "D",
    "aria-label": index ? `Interferer ${index}` : "Desired source",
  });
  /** @type {{ x: number, y: number, box: DOMRect, pointer: number, gesture: string } | null} */
  let grip = null;
  let keyGesture = "";

  /** @param {Pair} to @param {string} gesture */
  function moveTo([p, q], gesture) {
    const now = host.scene.sources[index];
    const changes = { [`sources.${index}.p`]: p, [`sources.${index}.q`]: q };
    if (now && (p !== now[0] || q !== now[1])) host.move({ changes, gesture, selected: index });
  }

  /** @param {Event} event */
  function follow(event) {
    const { clientX, clientY } = /** @type {PointerEvent} */ (event);
    if (grip)
      moveTo(
        directionAt(host.scene, ...sharesIn(grip.box, clientX - grip.x, clientY - grip.y)),
        grip.gesture,
      );
  }

  /** @param {PointerEvent} event */
  function release(event) {
    if (event.pointerId !== grip?.pointer) return;
    document.removeEventListener("lostpointercapture", release, { capture: true });
    host.hold(false, { changes: {}, gesture: grip.gesture });
    grip = null;
  }

  marker.onfocus = () =>
    host.scene.selected === index || host.move({ changes: {}, selected: index });
  marker.onpointerdown = (event) => {
    if (event.button || grip) return;
    const own = marker.getBoundingClientRect();
    // Held where it was grabbed, so that it does not jump under the pointer.
    grip = {
      x: event.clientX - (own.left + own.right) / 2,
      y: event.clientY - (own.top + own.bottom) / 2,
      box: frame.getBoundingClientRect(),
      pointer: event.pointerId,
      gesture: newName(),
    };
    marker.setPointerCapture(event.pointerId);
    // On the document, which also hears of it if the marker is removed while it is held.
    document.addEventListener("lostpointercapture", release, { capture: true });
    host.hold(true, { changes: {}, gesture: grip.gesture, selected: index });
    marker.focus({ preventScroll: true, ...{ focusVisible: false } });
  };
  // A pointermove waits for the next frame. Where there are raw updates, they come at once.
  for (const type of ["pointerrawupdate", "pointermove"]) marker.addEventListener(type, follow);
  marker.onkeydown = (event) => {
    if (!(event.key in ARROWS) || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) keyGesture = newName();
    const [[p, q], [right, up]] = [host.scene.sources[index], ARROWS[event.key]];
    const [shares, step] = [sharesOf(host.scene, p, q), event.shiftKey ? 10 * KEY_STEP : KEY_STEP];
    const to = directionAt(host.scene, shares[0] + step * right, shares[1] + step * up);
    moveTo([right || host.scene.axes === "angles" ? to[0] : p, up ? to[1] : q], keyGesture);
  };
  return marker;
}

/**
 * Add the markers to a map's frame. The result puts them in place, given the frame's width in em.
 * @param {Host} host @param {HTMLElement} frame
 */
export function markerLayer(host, frame) {
  const layer = html("div", { class: "markers" });
  frame.append(layer);
  return (/** @type {number} */ ems) => {
    const { scene } = host;
    const hadFocus = layer.contains(/** @type {ShadowRoot} */ (layer.getRootNode()).activeElement);
    const markers = fit(layer, scene.sources.length, (index) => makeMarker(host, frame, index));
    const inSight = scene.sources.filter(([p, q, name], index) => {
      setAttribute(markers[index], "aria-pressed", index === scene.selected);
      setAttribute(
        markers[index],
        "aria-description",
        `${name} p ${p}, q ${q}. Arrow keys move it.`.trim(),
      );
      return placeAt(markers[index], scene, p, q);
    });
    const beamEms = (ems * Math.min(...scene.beam)) / (scene.window[1] - scene.window[0]);
    layer.classList.toggle("crowded", inSight.length >= CROWD);
    layer.classList.toggle("fine", beamEms < NARROW_BEAM_EM);
    if (hadFocus) markers[scene.selected]?.focus({ preventScroll: true });
  };
}
