// Power patterns from weights: the browser's half of core/analysis/patterns.py.
// The weights are those of real waves, as `_real_parts` in encoding.py explains.

import { cosinesOf, placeOf } from "./directions.js";
import { doubles } from "./encoding.js";

/** @import { Axes, Cut, Factors, Window } from "./types.js" */
/** @typedef {ReturnType<typeof wavesOf>} Waves */
/** @typedef {ReturnType<typeof gridOf>} Grid */

/**
 * An element's power gain toward (p, q), as in core/array/elements.py.
 * @type {Record<string, (p: number, q: number) => number>}
 */
const ELEMENTS = {
  isotropic: () => 1,
  cosine: (p, q) => 4 * Math.sqrt(Math.max(1 - p * p - q * q, 1e-12)),
  "3gpp": (p, q) => {
    const [azimuth, elevation] = placeOf("angles", p, q);
    const dropDb = 12 * (azimuth ** 2 + elevation ** 2) * (90 / 65) ** 2;
    return 10 ** ((8 - Math.min(dropDb, 30)) / 10);
  },
};

/**
 * The first element's wave and its outer neighbour's, and the ratio that gives all the others.
 * @param {number} count @param {number} spacing @param {Float64Array} cosines
 */
function wavesOf(count, spacing, cosines) {
  const steps = cosines.map((cosine) => 2 * Math.PI * spacing * cosine);
  const wave = (/** @type {number} */ place) =>
    steps.map((step) => Math.SQRT2 * Math.sin(place * step + Math.PI / 4));
  return {
    first: wave((1 - count) / 2),
    outer: wave((-1 - count) / 2),
    ratio: steps.map((step) => 2 * Math.cos(step)),
  };
}

/**
 * Σ_k taps[k]·wave_k at each cosine, by Clenshaw's recurrence, two taps to a pass.
 * @param {Float64Array} taps @param {Waves} waves
 */
function sumsOf(
  taps,
  { first, outer, ratio },
  sums = new Float64Array(ratio.length),
  after = new Float64Array(ratio.length),
) {
  const odd = taps.length % 2;
  sums.fill(odd ? taps[taps.length - 1] : 0);
  after.fill(0);
  for (let k = taps.length - 1 - odd; k > 0; k -= 2) {
    const [upper, lower] = [taps[k], taps[k - 1]];
    for (let at = 0; at < sums.length; at++) {
      const between = upper + ratio[at] * sums[at] - after[at];
      sums[at] = lower + ratio[at] * between - sums[at];
      after[at] = between;
    }
  }
  for (let at = 0; at < sums.length; at++) sums[at] = sums[at] * first[at] - after[at] * outer[at];
  return sums;
}

/**
 * Σ_l scales[l][row]·lines[l], several terms to a pass.
 * @param {Float64Array[]} scales @param {number} row @param {Float64Array[]} lines
 * @param {Float64Array} sums
 */
function mix(scales, row, lines, sums) {
  let term = 0;
  sums.fill(0);
  for (; term + 2 < lines.length; term += 4) {
    const last = Math.min(term + 3, lines.length - 1);
    const [a, b, c] = [scales[term][row], scales[term + 1][row], scales[term + 2][row]];
    const d = last > term + 2 ? scales[last][row] : 0;
    const [w, x, y, z] = [lines[term], lines[term + 1], lines[term + 2], lines[last]];
    for (let at = 0; at < sums.length; at++)
      sums[at] += a * w[at] + b * x[at] + c * y[at] + d * z[at];
  }
  if (term < lines.length) {
    const last = lines.length - 1;
    const [a, b] = [scales[term][row], last > term ? scales[last][row] : 0];
    const [w, x] = [lines[term], lines[last]];
    for (let at = 0; at < sums.length; at++) sums[at] += a * w[at] + b * x[at];
  }
  return sums;
}

/** @param {Float64Array[]} parts @param {Float64Array | null} gains @param {Float32Array} powers */
function squares([re, im], gains, powers) {
  if (im) for (let at = 0; at < re.length; at++) powers[at] = re[at] * re[at] + im[at] * im[at];
  else for (let at = 0; at < re.length; at++) powers[at] = re[at] * re[at];
  if (gains) for (let at = 0; at < re.length; at++) powers[at] *= gains[at];
  return powers;
}

/**
 * What a map's pixels need that does not depend on the weights. Row 0 is at the top.
 * @param {Factors} factors @param {Axes} axes @param {Window} window @param {number} size
 */
export function gridOf({ counts, spacings, element }, axes, [left, right, bottom, top], size) {
  const centres = (/** @type {number} */ from, /** @type {number} */ to) =>
    Float64Array.from({ length: size }, (_, at) => from + ((to - from) * (at + 0.5)) / size);
  const [xs, ys] = [centres(left, right), centres(top, bottom)];
  const qs = ys.map((y) => cosinesOf(axes, 0, y)[1]);
  const level = xs.map((x) => cosinesOf(axes, x, 0)[0]);
  const ps = Array.from(qs, (q) =>
    axes === "angles" ? level.map((p) => p * Math.sqrt(1 - q * q)) : level,
  );
  const gain = ELEMENTS[element];
  return {
    size,
    down: wavesOf(counts[1], spacings[1], qs),
    // In cosines, every row has the same.
    across: (axes === "angles" ? ps : [level]).map((row) => wavesOf(counts[0], spacings[0], row)),
    gains: element === "isotropic" ? null : ps.map((row, at) => row.map((p) => gain(p, qs[at]))),
  };
}

/**
 * A function from a row's number to one part of the array factor along it.
 * @param {Float64Array} terms @param {number[]} counts @param {Grid} grid
 * @returns {(row: number) => Float64Array}
 */
function rowsOf(terms, [columns, rows], { size, down, across }) {
  const starts = Array.from(
    { length: terms.length / (columns + rows) },
    (_, term) => term * (columns + rows),
  );
  const [sums, spare, taps] = [size, size, columns].map((length) => new Float64Array(length));
  const hs = starts.map((at) => terms.subarray(at, at + columns));
  const vertical = starts.map((at) =>
    sumsOf(terms.subarray(at + columns, at + columns + rows), down),
  );
  if (across.length > 1)
    return (row) => sumsOf(mix(vertical, row, hs, taps), across[row], sums, spare);
  const horizontal = hs.map((h) => sumsOf(h, across[0]));
  return (row) => mix(vertical, row, horizontal, sums);
}

/**
 * Fill `powers` with each row of a pattern's power gains in turn, and tell `onRow`.
 * @param {Factors} factors @param {Grid} grid @param {Float32Array} powers
 * @param {(row: number) => void} onRow
 */
export function eachRow({ parts, width, counts }, grid, powers, onRow = () => {}) {
  const makers = parts.map((text) => rowsOf(doubles(text, width), counts, grid));
  for (let row = 0; row < grid.size; row++) {
    squares(
      makers.map((make) => make(row)),
      grid.gains && grid.gains[row],
      powers,
    );
    onRow(row);
  }
}

/** @param {Factors} factors @param {number} p @param {number} q */
export function powerToward(factors, p, q) {
  const powers = new Float32Array(1);
  eachRow(factors, gridOf(factors, "cosines", [p, p, q, q], 1), powers);
  return powers[0];
}

/**
 * A function that gives the power gains along a cut, as `Cut` in app/plots.py defines them.
 * The cuts of one array share its work.
 * @param {Float64Array} xs
 */
export function powersAlong(xs) {
  /** @type {Map<string, { waves: Waves, gains: Float64Array }>} */
  const lines = new Map();
  return (/** @type {Cut} */ { parts, width, ...line }) => {
    const [key, { count, spacing, element, axis, across, reach }] = [JSON.stringify(line), line];
    let known = lines.get(key);
    if (!known) {
      const cosines = reach === null ? xs : xs.map((x) => reach * Math.sin((x * Math.PI) / 180));
      const gain = ELEMENTS[element];
      const gains = cosines.map((each) => (axis === "p" ? gain(each, across) : gain(across, each)));
      lines.set(key, (known = { waves: wavesOf(count, spacing, cosines), gains }));
    }
    const { waves, gains } = known;
    return squares(
      parts.map((text) => sumsOf(doubles(text, width), waves)),
      gains,
      new Float32Array(xs.length),
    );
  };
}

/** A power ratio as a scale or an axis shows it: plain if that starts at 0, or else in dB. @param {number} power @param {{ low: number }} scale */
export const levelOf = (power, { low }) =>
  low === 0 ? power : 10 * Math.log10(Math.max(power, 1e-30));
