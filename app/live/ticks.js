// Round values along an axis, at most about `count` of them.

/** @import { Axis } from "./types.js" */

/** @param {number} value */
const plain = (value) => String(Number(value.toFixed(9))).replace("-", "−");

/** @param {number} exponent */
export const powerOfTen = (exponent) =>
  `10${String(exponent).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻")}`;

/** @param {number} low @param {number} high @param {number} step */
function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, index) => (first + index) * step,
  );
}

/** @param {Axis} axis @param {number} count */
export function linearTicks({ label, low, high, whole }, count) {
  const rough = Math.max((high - low) / count, whole ? 1 : 0) || 1;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const factors = label.endsWith("(°)") && decade === 10 ? [1, 1.5, 3, 4.5, 9, 10] : [1, 2, 5, 10];
  const step = decade * (factors.find((factor) => factor * decade >= rough * 0.999) ?? 10);
  return multiples(low, high, step).map((at) => ({ at, text: plain(at) }));
}

/** Fewer where zooming has made the numbers long. @param {Axis} axis @param {number} ems its length */
export function ticksAcross(axis, ems) {
  const ticks = ticksOf(axis, Math.max(2, ems / 2.8));
  const longest = Math.max(...ticks.map(({ text }) => text.length));
  return longest > 4 ? ticksOf(axis, Math.max(2, ems / (0.65 * longest))) : ticks;
}

/** @param {Axis} axis @param {number} count */
export function ticksOf(axis, count) {
  if (!axis.log) return linearTicks(axis, count);
  const [low, high] = [Math.log10(axis.low), Math.log10(axis.high)];
  const step = Math.max(1, Math.ceil((high - low) / count));
  return multiples(low, high, step).map((exponent) => ({
    at: 10 ** exponent,
    text: exponent ? powerOfTen(exponent) : "1",
  }));
}
