// Reads what encoding.py writes.

/** @import { Packed } from "./types.js" */

/** @param {string} text */
function bytesOf(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes.buffer;
}

/** @param {string} text */
export const floats = (text) => new Float32Array(bytesOf(text));

/** @param {string} text @param {number} width bytes to a value */
export const doubles = (text, width) =>
  width === 8 ? new Float64Array(bytesOf(text)) : new Float64Array(floats(text));

/** @param {Packed} packed */
export function unpacked({ low, step, shape, codes }) {
  const bytes = bytesOf(codes);
  const isNarrow = bytes.byteLength === shape.reduce((count, side) => count * side);
  const values = new Float32Array(isNarrow ? new Uint8Array(bytes) : new Uint16Array(bytes));
  const last = isNarrow ? 255 : 65535;
  for (let at = 0; at < values.length; at++)
    values[at] = values[at] === last ? NaN : low + step * values[at];
  return values;
}

/**
 * A copy of `old` with a `difference` applied. What has not changed keeps its identity.
 * @param {any} old @param {any} difference @returns {any}
 */
export function patched(old, difference) {
  if (Array.isArray(difference)) return difference[0];
  if (difference === null || typeof difference !== "object") return difference;
  const copy = Array.isArray(old) ? [...old] : { ...old };
  for (const key in difference) copy[key] = patched(old[key], difference[key]);
  return copy;
}
