// The 3D pattern on a plain canvas, painted from back to front. It needs no WebGL.

import { clamp, html } from "../dom.js";
import { cssColour, palettes } from "./colours.js";
import { ARROWS } from "./markers.js";
import { redrawOnResize, sharpContext } from "./resizing.js";

const RAY_LENGTH = 1.15;
const PLATE = [[0, -0.4, -0.4], [0, 0.4, -0.4], [0, 0.4, 0.4], [0, -0.4, 0.4]];

function projector({ turn, tilt }, width, height) {
  const scale = 0.44 * Math.min(width, height * 1.1);
  return (x, y, z) => {
    x -= 0.4; // the pattern lies wholly in front of the array
    const [side, forward] = [y * Math.cos(turn) - x * Math.sin(turn), x * Math.cos(turn) + y * Math.sin(turn)];
    const up = z * Math.cos(tilt) - forward * Math.sin(tilt);
    return [width / 2 + scale * side, height / 2 - scale * up, forward * Math.cos(tilt) + z * Math.sin(tilt)];
  };
}

function facets({ points, values, scale }, project) {
  const [rows, columns] = values.shape;
  const corners = Array.from(values, (_, index) => project(...points.subarray(3 * index, 3 * index + 3)));
  const all = [];
  for (let at = 0; at < (rows - 1) * columns; at++) {
    if (at % columns === columns - 1) continue;
    const around = [at, at + 1, at + columns + 1, at + columns];
    const code = Math.round(around.reduce((sum, index) => sum + values[index], 0) / 4);
    if (code) all.push({ outline: around.map((index) => corners[index]), colour: palettes[scale.colormap].css[code] });
  }
  return all;
}

export function surfaceRenderer({ body }) {
  const canvas = html("canvas", { class: "surface", tabindex: 0, role: "application", "aria-label": "3D pattern. Arrow keys turn it." });
  const camera = { turn: -0.9, tilt: 0.35 };
  const frame = html("div", { class: "frame solid" }, canvas);
  body.append(frame);

  const redraw = redrawOnResize(frame, (plot, width, height, em) => {
    const context = sharpContext(canvas, width, height);
    const project = projector(camera, width, height);
    const shapes = [...facets(plot, project), { outline: PLATE.map((corner) => project(...corner)), colour: "#8b93a155" }];
    for (const shape of shapes) shape.depth = shape.outline.reduce((sum, corner) => sum + corner[2], 0);
    context.lineWidth = 0.6;
    for (const { outline, colour } of shapes.sort((a, b) => a.depth - b.depth)) {
      context.beginPath();
      outline.forEach(([x, y]) => context.lineTo(x, y));
      context.fillStyle = context.strokeStyle = colour;
      context.fill();
      context.stroke();
    }
    Object.assign(context, { lineWidth: 0.13 * em, font: `bold ${em}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
    for (const { direction, ink, label } of plot.rays) {
      const along = (length) => project(...direction.map((part) => length * part)).slice(0, 2);
      context.strokeStyle = context.fillStyle = cssColour(`--ink-${ink}`);
      context.stroke(new Path2D(`M${along(0)}L${along(RAY_LENGTH)}`));
      context.fillText(label, ...along(RAY_LENGTH + 0.1));
    }
  });

  function rotate(sideways, upward) {
    camera.turn -= sideways;
    camera.tilt = clamp(camera.tilt - upward, -1.5, 1.5);
    redraw();
  }

  let last = null;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  };
  canvas.onpointermove = (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    rotate((event.clientX - last.clientX) / 100, (last.clientY - event.clientY) / 100);
    last = event;
  };
  canvas.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    rotate(...ARROWS[event.key].map((step) => 0.15 * step));
  };
  canvas.addEventListener("themechange", () => redraw());
  return redraw;
}
