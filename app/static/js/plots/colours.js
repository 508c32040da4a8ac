// Matplotlib's colour maps, and the bar that explains them.

import { html, settings, whenChanged } from "../dom.js";
import { linearTicks } from "./ticks.js";

const hexColours = (name) => settings.palettes[name].match(/.{8}/g);

/** 256 CSS colours, and the same as pixels, by colour map. */
export const palettes = Object.fromEntries(Object.keys(settings.palettes).map((name) => [name, {
  css: hexColours(name).map((hex) => `#${hex}`),
  pixels: new Uint32Array(Uint8Array.from(settings.palettes[name].match(/../g), (byte) => parseInt(byte, 16)).buffer),
}]));

export const cssColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

export function colourBar() {
  const element = html("div", { class: "colour-bar" });
  const ifChanged = whenChanged();
  const show = (scale = null) => ifChanged(scale, () => {
    element.hidden = !scale;
    if (!scale) return;
    const stops = palettes[scale.colormap].css.filter((_, index) => index % 15 === 0);
    const ticks = linearTicks(scale, 5).map(({ at, text }) =>
      html("span", { class: "tick", style: `bottom: ${(100 * (at - scale.low)) / (scale.high - scale.low)}%` }, text));
    element.replaceChildren(
      html("div", { class: "ramp", style: `background: linear-gradient(to top, ${stops})` }, ...ticks),
      html("span", { class: "name" }, scale.label),
    );
  });
  return { element, show };
}
