// Between a direction's cosines and its place on a map's axes, which run from −1 to 1.

import { clamp } from "../widgets/dom.js";

/** @import { Axes, Pair, Scene } from "./types.js" */

const RIGHT_ANGLE = Math.PI / 2;

/** @param {Axes} axes @param {number} x @param {number} y @returns {Pair} */
export function cosinesOf(axes, x, y) {
  if (axes === "cosines") return [x, y];
  return [Math.sin(RIGHT_ANGLE * x) * Math.cos(RIGHT_ANGLE * y), Math.sin(RIGHT_ANGLE * y)];
}

/**
 * In angles, a point outside the unit circle goes to the nearest point of the horizon.
 * @param {Axes} axes @param {number} p @param {number} q @returns {Pair}
 */
export function placeOf(axes, p, q) {
  if (axes === "cosines") return [p, q];
  const radius = Math.hypot(p, q);
  const azimuth = Math.atan2(p, Math.sqrt(Math.max(0, 1 - radius ** 2)));
  return [azimuth / RIGHT_ANGLE, Math.asin(q / Math.max(1, radius)) / RIGHT_ANGLE];
}

/**
 * How far across the window, and how far up it, a direction lies: 0 to 1 if it is in sight.
 * @param {Scene} scene @param {number} p @param {number} q @returns {Pair}
 */
export function sharesOf({ axes, window: [left, right, bottom, top] }, p, q) {
  const [x, y] = placeOf(axes, p, q);
  return [(x - left) / (right - left), (y - bottom) / (top - bottom)];
}

/**
 * The direction at these shares of the window, with the digits that its zoom resolves.
 * @param {Scene} scene @param {number} across @param {number} up @returns {Pair}
 */
export function directionAt(scene, across, up) {
  const [left, right, bottom, top] = scene.window;
  const x = left + (right - left) * clamp(across, 0, 1);
  const y = bottom + (top - bottom) * clamp(up, 0, 1);
  const digits = digitsOf(scene) + (scene.axes === "angles" ? 4 : 1);
  const [p, q] = cosinesOf(scene.axes, x, y);
  return [Number(p.toFixed(digits)), Number(q.toFixed(digits))];
}

/** The decimals of a hundredth of the window. @param {Scene} scene */
export function digitsOf({ window: [left, right, bottom, top] }) {
  return 2 + Math.ceil(-Math.log10(Math.min(right - left, top - bottom) / 2) - 0.3);
}

/** @param {DOMRect} box @param {number} x @param {number} y @returns {Pair} */
export const sharesIn = (box, x, y) => [(x - box.left) / box.width, (box.bottom - y) / box.height];
