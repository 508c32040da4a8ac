// A map's pixels: from a pattern's factors, or from an image of any other values.

import { clamp } from "../widgets/dom.js";
import { codeOf, paletteOf, pixelsByPower } from "./colours.js";
import { cosinesOf, placeOf } from "./directions.js";
import { eachRow, gridOf, levelOf, powerToward } from "./fields.js";
import { unpacked } from "./encoding.js";

/** @import { Factors, Host, MapPlot, Packed } from "./types.js" */

// Products for one map while things move: a few milliseconds. At rest there is no limit.
const QUICK_WORK = 2.5e6;
const REST_MS = 150;
const MOST_PIXELS = 1600;
const UNKNOWN = 0xff909090; // grey, where a table has no responses

/** @type {WeakMap<Packed, Float32Array>} */
const images = new WeakMap();

/**
 * A function from a place on the image's own axes to its value, interpolated.
 * @param {MapPlot} plot
 */
function sampler({ values, grid: [, left, right, bottom, top] }) {
  const image = images.get(values) ?? unpacked(values);
  const [rows, columns] = values.shape;
  images.set(values, image);
  return (/** @type {number} */ x, /** @type {number} */ y) => {
    const across = clamp((x - left) / (right - left), 0, 1 - 1e-9) * (columns - 1);
    const up = clamp((y - bottom) / (top - bottom), 0, 1 - 1e-9) * (rows - 1);
    const [column, row] = [Math.floor(across), Math.floor(up)];
    const [at, above] = [row * columns + column, (row + 1) * columns + column];
    const lower = image[at] + (image[at + 1] - image[at]) * (across - column);
    const upper = image[above] + (image[above + 1] - image[above]) * (across - column);
    return lower + (upper - lower) * (up - row);
  };
}

/** The map's value toward a direction. @param {MapPlot} plot @param {number} p @param {number} q */
export function valueToward(plot, p, q) {
  if (plot.factors) return levelOf(powerToward(plot.factors, p, q), plot.scale);
  return sampler(plot)(...placeOf(plot.grid[0], p, q));
}

/** @param {Host} host @param {MapPlot} plot @param {Uint32Array} pixels @param {number} size */
function paintImage(host, plot, pixels, size) {
  const {
    axes,
    window: [left, right, bottom, top],
  } = host.scene;
  const [sample, palette, own] = [sampler(plot), paletteOf(host, plot.scale).pixels, plot.grid[0]];
  for (let row = 0; row < size; row++) {
    const y = top + ((bottom - top) * (row + 0.5)) / size;
    for (let column = 0; column < size; column++) {
      const x = left + ((right - left) * (column + 0.5)) / size;
      const value = own === axes ? sample(x, y) : sample(...placeOf(own, ...cosinesOf(axes, x, y)));
      pixels[row * size + column] = Number.isNaN(value)
        ? UNKNOWN
        : palette[codeOf(value, plot.scale)];
    }
  }
}

/**
 * @param {Host} host @param {MapPlot} plot @param {Factors} factors
 * @param {Uint32Array} pixels @param {number} size
 */
function paintPattern(host, plot, factors, pixels, size) {
  const { axes, window } = host.scene;
  const key = ["grid", factors.counts, factors.spacings, factors.element, axes, window, size];
  const grid = host.kept(key, () => gridOf(factors, axes, window, size));
  const colours = pixelsByPower(host, plot.scale);
  const bits = new Uint32Array(size);
  eachRow(factors, grid, new Float32Array(bits.buffer), (row) =>
    lookUp(bits, colours, pixels, row * size),
  );
}

/** @param {Uint32Array} bits @param {Uint32Array} colours @param {Uint32Array} pixels @param {number} start */
function lookUp(bits, colours, pixels, start) {
  for (let at = 0; at < bits.length; at++) pixels[start + at] = colours[bits[at] >>> 16];
}

/**
 * A function that paints a map, `width` CSS pixels wide, unless the canvas already shows it.
 * @param {Host} host @param {HTMLCanvasElement} canvas
 */
export function painter(host, canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (
    canvas.getContext("2d", { alpha: false })
  );
  let image = context.createImageData(1, 1);
  /** @type {unknown[]} */
  let shown = [];

  /** @param {MapPlot} plot @param {number} size */
  function paint(plot, size) {
    if (image.width !== size) {
      canvas.width = canvas.height = size;
      image = context.createImageData(size, size);
    }
    const pixels = new Uint32Array(image.data.buffer);
    if (plot.factors) paintPattern(host, plot, plot.factors, pixels, size);
    else paintImage(host, plot, pixels, size);
    context.putImageData(image, 0, 0);
  }

  return (/** @type {MapPlot} */ plot, /** @type {number} */ width) => {
    const { factors, values, scale } = plot;
    const { axes, window } = host.scene;
    const sharp = clamp(Math.round(width * devicePixelRatio), 2, MOST_PIXELS);
    // By content, since a committed move brings again the maps that its preview showed.
    const look = JSON.stringify([factors, values?.low, values?.step, scale, axes, window, sharp]);
    const wanted = [look, values?.codes];
    if (wanted.every((each, index) => each === shown[index])) return;
    shown = wanted;
    const products = !factors
      ? 40
      : axes === "angles"
        ? 2 * factors.counts[0] * factors.parts.length + 8
        : factors.terms;
    // A pattern's image has one value for each pixel of the window, which the browser can stretch.
    const own = !factors && plot.peak_db !== null ? values.shape[0] : Infinity;
    const quick = Math.min(own, Math.floor(Math.sqrt(QUICK_WORK / (products + 8))));
    paint(plot, Math.min(quick, sharp));
    if (quick < sharp) host.later(canvas, REST_MS, () => shown === wanted && paint(plot, sharp));
  };
}
