// Where a chart's values fall, in pixels, and the axes that say so.

import { clamp, svg } from "../widgets/dom.js";
import { linearTicks, ticksAcross, ticksOf } from "./ticks.js";

/** @import { Axis, Chart, Pair } from "./types.js" */
/**
 * @typedef {object} Geometry
 * @property {number[]} clip
 * @property {(x: number, y: number) => Pair} place
 * @property {(left: number, top: number) => number} xAt the x under a pixel
 * @property {(x: number) => { d: string, labelAt: Pair }} rule
 * @property {SVGElement[]} axes
 */

/** @param {Pair} at @param {string} anchor @param {string} words */
const text = ([x, y], anchor, words, more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, "dominant-baseline": "central", ...more }, words);

/** From a value to its share of the axis. @param {Axis} axis */
function share({ low, high, log }) {
  const scale = (/** @type {number} */ value) =>
    log ? Math.log10(Math.max(value, 1e-300)) : value;
  const [start, span] = [scale(low), scale(high) - scale(low) || 1];
  return (/** @type {number} */ value) => (scale(value) - start) / span;
}

/** @param {Chart} plot @param {number} width @param {number} height @param {number} em @returns {Geometry} */
export function cartesian(plot, width, height, em) {
  const top = (plot.shape === "square" ? 0.5 : 1.1) * em;
  const margin = (plot.y.log ? 3.9 : plot.shape === "square" ? 2.7 : 3.4) * em;
  const down = Math.max(1, height - top - 2.3 * em);
  const room = Math.max(1, width - margin - 0.7 * em);
  const across = plot.shape === "square" ? Math.min(room, down) : room;
  const tall = plot.shape === "square" ? across : down;
  const left = plot.shape === "square" ? clamp((width - across) / 2, margin, width) : margin;
  const [bottom, xShare, yShare] = [top + tall, share(plot.x), share(plot.y)];
  const toX = (/** @type {number} */ value) => left + across * clamp(xShare(value), -1, 2);
  const toY = (/** @type {number} */ value) => bottom - tall * clamp(yShare(value), -2, 2);
  const [xTicks, yTicks] = [
    ticksAcross(plot.x, across / em),
    ticksOf(plot.y, Math.max(2, tall / (1.6 * em))),
  ];
  const grid = [
    ...xTicks.map(({ at }) => `M${toX(at)} ${top}V${bottom}`),
    ...yTicks.map(({ at }) => `M${left} ${toY(at)}h${across}`),
  ];
  const nameX = left - margin + 0.6 * em;
  // A name longer than its axis hangs down, and not up into the legend.
  const nameY = Math.max(top + tall / 2, 0.22 * em * plot.y.label.length);
  const spill = plot.shape === "square" ? 0 : 0.45 * em; // room for a symbol at the axis's end
  return {
    clip: [left - spill, top - 0.3 * em, across + 2 * spill, tall + 0.3 * em + 1],
    place: (x, y) => [toX(x), toY(y)],
    xAt: (pixel) => {
      const [{ low, high, log }, part] = [plot.x, clamp((pixel - left) / across, 0, 1)];
      return log ? low * (high / low) ** part : low + (high - low) * part;
    },
    rule: (x) => ({ d: `M${toX(x)} ${top}V${bottom}`, labelAt: [toX(x), top - 0.25 * em] }),
    axes: [
      svg("path", {
        class: "grid",
        d: `${grid.join("")}M${left} ${top}h${across}v${tall}h${-across}z`,
      }),
      ...xTicks.map((tick) => text([toX(tick.at), bottom + 0.7 * em], "middle", tick.text)),
      ...yTicks.map((tick) => text([left - 0.3 * em, toY(tick.at)], "end", tick.text)),
      text([left + across / 2, bottom + 1.65 * em], "middle", plot.x.label, { class: "name" }),
      text([0, 0], "middle", plot.y.label, {
        class: "name",
        transform: `translate(${nameX} ${nameY}) rotate(-90)`,
      }),
    ],
  };
}

/**
 * A half disc with broadside at the top.
 * @param {Chart} plot @param {number} width @param {number} height @param {number} em @returns {Geometry}
 */
export function polar(plot, width, height, em) {
  const radius = Math.max(1, Math.min(width / 2 - 2.3 * em, height - 4.4 * em));
  const [middle, base, yShare] = [width / 2, (height + radius) / 2 - 0.1 * em, share(plot.y)];
  /** @type {(degrees: number, reach: number) => Pair} */
  const at = (degrees, reach) => [
    middle + reach * Math.sin((degrees * Math.PI) / 180),
    base - reach * Math.cos((degrees * Math.PI) / 180),
  ];
  const spoke = (/** @type {number} */ degrees) => `M${middle} ${base}L${at(degrees, radius)}`;
  const angles = [-90, -60, -30, 0, 30, 60, 90];
  const rings = linearTicks(plot.y, Math.max(2, radius / (2.4 * em))).map((tick) => ({
    ...tick,
    reach: radius * yShare(tick.at),
  }));
  const arcs = rings.map(
    ({ reach }) => `M${middle - reach} ${base}a${reach} ${reach} 0 0 1 ${2 * reach} 0`,
  );
  return {
    clip: [0, 0, width, height],
    place: (x, y) => at(x, radius * clamp(yShare(y), 0, 1)),
    xAt: (left, top) => clamp((Math.atan2(left - middle, base - top) * 180) / Math.PI, -90, 90),
    rule: (x) => ({ d: spoke(x), labelAt: at(x, radius + 1.3 * em) }),
    axes: [
      svg("path", { class: "grid", d: [...arcs, ...angles.map(spoke)].join("") }),
      ...angles.map((angle) =>
        text(
          at(angle, radius + (0.7 + Math.abs(angle) / 160) * em),
          "middle",
          `${angle}°`.replace("-", "−"),
        ),
      ),
      ...rings.map((ring) => text([middle + ring.reach, base + 0.8 * em], "middle", ring.text)),
      text([middle + radius / 2, base + 1.8 * em], "middle", plot.y.label, { class: "name" }),
    ],
  };
}
