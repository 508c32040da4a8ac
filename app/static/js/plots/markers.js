// The sources on a map: buttons that move by mouse, finger and arrow keys.

import { setDragging } from "../connection.js";
import { $$, clamp, fit, html, setAttribute } from "../dom.js";
import { change, moveSource, newGesture, value, watch } from "../state.js";

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const STEP = 0.01;
const cosine = (number) => Number(clamp(number, -1, 1).toFixed(3));
const directionOf = (index) => [value(`sources.${index}.p`), value(`sources.${index}.q`)];

export function cosinesAt(frame, x, y, box = frame.getBoundingClientRect()) {
  return [cosine((2 * (x - box.left)) / box.width - 1), cosine((2 * (box.bottom - y)) / box.height - 1)];
}

export const placeAt = (element, p, q) => setAttribute(element, "style", `translate: calc(${50 + 50 * p}cqw - 50%) calc(${50 - 50 * q}cqw - 50%)`);

function makeMarker(frame, index) {
  const marker = html("button", {
    type: "button",
    class: "marker",
    "data-tag": index || "D",
    "aria-label": index ? `Interferer ${index}` : "Desired source",
  });
  let grip = null;
  let keyGesture = null;

  marker.onfocus = () => value("options.selected") === index || change({ "options.selected": index });
  marker.onpointerdown = (event) => {
    if (event.button) return;
    const own = marker.getBoundingClientRect();
    // Held where it was grabbed, so that it does not jump under the pointer.
    grip = {
      x: event.clientX - (own.left + own.right) / 2,
      y: event.clientY - (own.top + own.bottom) / 2,
      box: frame.getBoundingClientRect(),
      gesture: newGesture(),
    };
    marker.setPointerCapture(event.pointerId);
    marker.focus({ preventScroll: true, focusVisible: false });
    setDragging(true);
  };
  marker.onpointermove = (event) => {
    if (grip) moveSource(index, ...cosinesAt(frame, event.clientX - grip.x, event.clientY - grip.y, grip.box), grip.gesture);
  };
  marker.onlostpointercapture = () => {
    grip = null;
    setDragging(false);
  };
  marker.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    if (!event.repeat) keyGesture = newGesture();
    const step = event.shiftKey ? 10 * STEP : STEP;
    const moved = directionOf(index).map((now, axis) => (ARROWS[event.key][axis] ? cosine(now + step * ARROWS[event.key][axis]) : now));
    moveSource(index, ...moved, keyGesture);
  };
  return marker;
}

function show(layer, frame = layer.parentElement) {
  const hadFocus = layer.contains(document.activeElement);
  const markers = fit(layer, value("sources").length, (index) => makeMarker(frame, index));
  markers.forEach((marker, index) => {
    const [p, q] = directionOf(index);
    placeAt(marker, p, q);
    setAttribute(marker, "aria-pressed", index === value("options.selected"));
    setAttribute(marker, "aria-description", `${value(`sources.${index}.name`)} p ${p}, q ${q}. Arrow keys move it.`.trim());
  });
  if (hadFocus) markers[value("options.selected")]?.focus({ preventScroll: true });
}

export function markerLayer(frame) {
  const layer = html("div", { class: "markers" });
  show(layer, frame);
  return layer;
}

watch(() => $$(".markers").forEach((layer) => layer.closest("[hidden]") || show(layer)));
