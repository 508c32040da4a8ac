// Power patterns from weights: the browser's half of core/analysis/patterns.py.

import { cosinesOf, placeOf } from "./directions.js";
import { complexes } from "./wire.js";

/** @import { Axes, Cut, Factors, Window } from "./types.js" */
/** @typedef {{ re: Float64Array, im: Float64Array }} Complexes */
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

/** @param {number} count @returns {Complexes} */
const zeros = (count) => ({ re: new Float64Array(count), im: new Float64Array(count) });

/** The phase step from one element to the next. @param {number} spacing @param {Float64Array} cosines */
function phasors(spacing, cosines) {
  const phases = cosines.map((cosine) => 2 * Math.PI * spacing * cosine);
  return { re: phases.map(Math.cos), im: phases.map(Math.sin) };
}

/**
 * Σ_k taps[k]·z^k at each z, by Horner's rule.
 * @param {Float64Array} taps real and imaginary parts in turn
 * @param {Complexes} z @param {Complexes} sums
 */
function sumsOf(taps, { re: zRe, im: zIm }, sums = zeros(zRe.length)) {
  const { re, im } = sums;
  re.fill(0);
  im.fill(0);
  for (let k = taps.length - 2; k >= 0; k -= 2) {
    const [tapRe, tapIm] = [taps[k], taps[k + 1]];
    for (let at = 0; at < re.length; at++) {
      const before = re[at];
      re[at] = before * zRe[at] - im[at] * zIm[at] + tapRe;
      im[at] = before * zIm[at] + im[at] * zRe[at] + tapIm;
    }
  }
  return sums;
}

/**
 * What a map's pixels need that does not depend on the weights. Row 0 is at the top.
 * @param {Factors} factors @param {Axes} axes @param {Window} window @param {number} size
 */
export function gridOf({ spacings, element }, axes, [left, right, bottom, top], size) {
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
    down: phasors(spacings[1], qs),
    // In cosines, every row has the same.
    across: (axes === "angles" ? ps : [level]).map((row) => phasors(spacings[0], row)),
    gains: element === "isotropic" ? null : ps.map((row, at) => row.map((p) => gain(p, qs[at]))),
  };
}

/**
 * Hand each row of a pattern's power gains to `take`.
 * @param {Factors} factors @param {Grid} grid
 * @param {(powers: Float32Array, row: number) => void} take
 */
export function eachRow({ h, v, terms, counts }, { size, down, across, gains }, take) {
  const [hs, vs] = [h, v].map((text, axis) => {
    const [all, length] = [complexes(text, terms * counts[axis]), 2 * counts[axis]];
    return Array.from({ length: terms }, (_, term) =>
      all.subarray(term * length, (term + 1) * length),
    );
  });
  const vertical = vs.map((taps) => sumsOf(taps, down));
  const horizontal = across.length === 1 ? hs.map((taps) => sumsOf(taps, across[0])) : null;
  const [sums, powers, taps] = [
    zeros(size),
    new Float32Array(size),
    new Float64Array(2 * counts[0]),
  ];
  for (let row = 0; row < size; row++) {
    if (horizontal) addProducts(vertical, row, horizontal, sums);
    else sumsOf(rowTaps(vertical, row, hs, taps), across[row], sums);
    squares(sums, gains && gains[row], powers);
    take(powers, row);
  }
}

/**
 * Σ_l vertical[l][row]·horizontal[l], two terms to a pass.
 * @param {Complexes[]} vertical @param {number} row @param {Complexes[]} horizontal
 * @param {Complexes} sums
 */
function addProducts(vertical, row, horizontal, { re, im }) {
  let term = horizontal.length % 2;
  if (term) {
    const { re: hRe, im: hIm } = horizontal[0];
    const [a, b] = [vertical[0].re[row], vertical[0].im[row]];
    for (let at = 0; at < re.length; at++) {
      re[at] = a * hRe[at] - b * hIm[at];
      im[at] = a * hIm[at] + b * hRe[at];
    }
  } else {
    re.fill(0);
    im.fill(0);
  }
  for (; term < horizontal.length; term += 2) {
    const [{ re: hRe, im: hIm }, { re: gRe, im: gIm }] = [horizontal[term], horizontal[term + 1]];
    const [a, b] = [vertical[term].re[row], vertical[term].im[row]];
    const [c, d] = [vertical[term + 1].re[row], vertical[term + 1].im[row]];
    for (let at = 0; at < re.length; at++) {
      re[at] += a * hRe[at] - b * hIm[at] + c * gRe[at] - d * gIm[at];
      im[at] += a * hIm[at] + b * hRe[at] + c * gIm[at] + d * gRe[at];
    }
  }
}

/**
 * The line of taps that has the whole array's pattern along one row of pixels.
 * @param {Complexes[]} vertical @param {number} row @param {Float64Array[]} hs
 * @param {Float64Array} taps
 */
function rowTaps(vertical, row, hs, taps) {
  taps.fill(0);
  hs.forEach((h, term) => {
    const [a, b] = [vertical[term].re[row], vertical[term].im[row]];
    for (let k = 0; k < taps.length; k += 2) {
      taps[k] += a * h[k] - b * h[k + 1];
      taps[k + 1] += a * h[k + 1] + b * h[k];
    }
  });
  return taps;
}

/** @param {Complexes} sums @param {Float64Array | null} gains @param {Float32Array} powers */
function squares({ re, im }, gains, powers) {
  for (let at = 0; at < re.length; at++) powers[at] = re[at] * re[at] + im[at] * im[at];
  if (gains) for (let at = 0; at < re.length; at++) powers[at] *= gains[at];
  return powers;
}

/** @param {Factors} factors @param {number} p @param {number} q */
export function powerToward(factors, p, q) {
  let power = 0;
  eachRow(factors, gridOf(factors, "cosines", [p, p, q, q], 1), (powers) => (power = powers[0]));
  return power;
}

/** The power gains along a cut, as `Cut` in app/plots.py defines them. @param {Cut} cut @param {Float64Array} xs */
export function powersAlong({ taps, count, spacing, element, axis, across, reach }, xs) {
  const cosines = reach === null ? xs : xs.map((x) => reach * Math.sin((x * Math.PI) / 180));
  const gain = ELEMENTS[element];
  const gains = cosines.map((cosine) =>
    axis === "p" ? gain(cosine, across) : gain(across, cosine),
  );
  return squares(
    sumsOf(complexes(taps, count), phasors(spacing, cosines)),
    gains,
    new Float32Array(xs.length),
  );
}

/** A power ratio as a scale or an axis shows it: plain if that starts at 0, or else in dB. @param {number} power @param {{ low: number }} scale */
export const levelOf = (power, { low }) =>
  low === 0 ? power : 10 * Math.log10(Math.max(power, 1e-30));
