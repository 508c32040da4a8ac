// A heatmap over (p, q), with its sources and its hover readout.

import { act, on } from "../connection.js";
import { $, clamp, fit, html, setAttribute, svg } from "../dom.js";
import { palettes } from "./colours.js";
import { cosinesAt, markerLayer, placeAt } from "./markers.js";
import { linearTicks } from "./ticks.js";

const readout = $("#readout");
let hovering = false;

on("readout", (lines) => {
  readout.textContent = lines.join("\n");
  readout.hidden = !hovering;
});

function hover(event, frame, view, key) {
  hovering = event.target.tagName === "CANVAS";
  if (!hovering) return leave();
  const [p, q] = cosinesAt(frame, event.clientX, event.clientY);
  act("probe", { view, key, p, q });
  const left = clamp(event.clientX + 16, 0, innerWidth - readout.offsetWidth - 4);
  readout.style.translate = `${left}px ${Math.min(event.clientY + 18, innerHeight - 90)}px`;
}

function leave() {
  hovering = false;
  readout.hidden = true;
}

function axes() {
  const ticks = linearTicks({ low: -1, high: 1 }, 4).flatMap(({ at, text }) => [
    html("span", { class: "tick x", style: `left: ${50 + 50 * at}%` }, text),
    html("span", { class: "tick y", style: `bottom: ${50 + 50 * at}%` }, text),
  ]);
  return [...ticks, html("span", { class: "axis-name x" }, "p"), html("span", { class: "axis-name y" }, "q")];
}

export function mapRenderer({ body, view, key }) {
  const canvas = html("canvas", { role: "img" });
  const context = canvas.getContext("2d", { alpha: false });
  const corners = svg("path", { class: "corners", d: "M-1-1h2v2h-2zM-1 0a1 1 0 0 0 2 0a1 1 0 0 0-2 0" });
  const lobes = html("div", { class: "lobes" });
  const picture = html("div", { class: "picture" }, canvas);
  const frame = html("div", { class: "frame map" }, picture, svg("svg", { viewBox: "-1 -1 2 2", "aria-hidden": true }, corners), ...axes(), lobes);
  frame.append(markerLayer(frame));
  body.append(frame);

  frame.onpointermove = frame.onpointerdown = (event) => hover(event, frame, view, key);
  frame.onpointerleave = leave;
  canvas.ondblclick = (event) => {
    const [p, q] = cosinesAt(frame, event.clientX, event.clientY);
    act("add_interferer", { p, q });
  };

  let image = null;
  return (plot) => {
    const [size] = plot.values.shape;
    if (image?.width !== size) {
      canvas.width = canvas.height = size;
      image = context.createImageData(size, size);
      // The outer samples lie at ±1, so half of each hangs over the edge.
      canvas.style.scale = size / (size - 1);
    }
    const [pixels, palette, codes] = [new Uint32Array(image.data.buffer), palettes[plot.scale.colormap].pixels, plot.values];
    for (let row = 0; row < size; row++) {
      for (let column = 0, to = (size - 1 - row) * size; column < size; column++) pixels[to + column] = palette[codes[row * size + column]];
    }
    context.putImageData(image, 0, 0);
    setAttribute(canvas, "aria-label", `${plot.title}: ${plot.scale.label} over p and q`);
    const make = () => html("span", { class: "lobe", role: "img", "aria-label": "Grating lobe", "data-tip": "A grating lobe: the array cannot tell this direction from the desired one." });
    fit(lobes, plot.lobes.length, make).forEach((lobe, index) => placeAt(lobe, ...plot.lobes[index]));
  };
}
