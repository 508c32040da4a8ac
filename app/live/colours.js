// Matplotlib's colour maps, and the bar that explains them.

import { clamp, html } from "../widgets/dom.js";
import { levelOf } from "./fields.js";
import { whenChanged } from "./helpers.js";
import { linearTicks } from "./ticks.js";

/** @import { Host, Scale } from "./types.js" */

/** 256 CSS colours, and the same as pixels. @param {Host} host @param {Scale} scale */
export function paletteOf(host, { colormap }) {
  return host.kept(["palette", colormap], () => {
    const colours = host.settings.palettes[colormap].match(/.{6}/g) ?? [];
    const bytes = colours.flatMap((hex) =>
      [0, 2, 4].map((at) => parseInt(hex.slice(at, at + 2), 16)).concat(255),
    );
    return {
      css: colours.map((hex) => `#${hex}`),
      pixels: new Uint32Array(Uint8Array.from(bytes).buffer),
    };
  });
}

/** @param {number} value @param {Scale} scale */
export const codeOf = (value, { low, high }) =>
  clamp(Math.floor((256 * (value - low)) / (high - low)), 0, 255);

/**
 * The pixel for each power ratio, by the top 16 bits of its float. That saves a logarithm, and
 * errs by at most 0.02 dB.
 * @param {Host} host @param {Scale} scale
 */
export function pixelsByPower(host, scale) {
  return host.kept(["powers", scale], () => {
    const { pixels } = paletteOf(host, scale);
    const middles = new Uint32Array(2 ** 15).map((_, top) => top * 2 ** 16 + 2 ** 15);
    const powers = new Float32Array(middles.buffer);
    return middles.map((_, top) => pixels[codeOf(levelOf(powers[top], scale), scale)]);
  });
}

/** @param {Host} host @param {string} name */
export const cssColour = (host, name) => getComputedStyle(host.root).getPropertyValue(name);

/** @param {Host} host */
export function colourBar(host) {
  const element = html("div", { class: "colour-bar" });
  const ifChanged = whenChanged();
  /** @param {Scale} scale */
  function draw(scale) {
    const stops = paletteOf(host, scale).css.filter((_, index) => index % 15 === 0);
    const ticks = linearTicks(scale, 5).map(({ at, text }) =>
      html(
        "span",
        { class: "tick", style: `bottom: ${(100 * (at - scale.low)) / (scale.high - scale.low)}%` },
        text,
      ),
    );
    element.replaceChildren(
      html(
        "div",
        { class: "ramp", style: `background: linear-gradient(to top, ${stops})` },
        ...ticks,
      ),
      html("span", { class: "name" }, scale.label),
    );
  }
  return { element, show: (/** @type {Scale} */ scale) => ifChanged(scale, () => draw(scale)) };
}
