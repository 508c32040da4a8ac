// The 3D pattern on a plain canvas, painted from back to front. It needs no WebGL.

import { clamp, html } from "../widgets/dom.js";
import { codeOf, cssColour, paletteOf } from "./colours.js";
import { ARROWS, redrawOnResize, sharpContext } from "./helpers.js";
import { unpacked } from "./encoding.js";

/** @import { Host, Renderer, Surface } from "./types.js" */
/** @typedef {(point: ArrayLike<number>) => number[]} Projection to x, y and nearness */

const RAY_LENGTH = 1.15;
const PLATE = [
  [0, -0.4, -0.4],
  [0, 0.4, -0.4],
  [0, 0.4, 0.4],
  [0, -0.4, 0.4],
];

/** @param {{ turn: number, tilt: number }} camera @param {number} width @param {number} height @returns {Projection} */
function projector({ turn, tilt }, width, height) {
  const scale = 0.44 * Math.min(width, height * 1.1);
  return (point) => {
    const [x, y, z] = [point[0] - 0.4, point[1], point[2]]; // the pattern lies wholly in front of the array
    const [side, forward] = [
      y * Math.cos(turn) - x * Math.sin(turn),
      x * Math.cos(turn) + y * Math.sin(turn),
    ];
    const up = z * Math.cos(tilt) - forward * Math.sin(tilt);
    return [
      width / 2 + scale * side,
      height / 2 - scale * up,
      forward * Math.cos(tilt) + z * Math.sin(tilt),
    ];
  };
}

/** @param {Host} host @param {Surface} plot @param {Projection} project */
function facets(host, plot, project) {
  const [rows, columns] = plot.values.shape;
  const [values, points, { css }] = [
    unpacked(plot.values),
    unpacked(plot.points),
    paletteOf(host, plot.scale),
  ];
  const corners = Array.from(values, (_, index) => project(points.subarray(3 * index)));
  const all = [];
  for (let at = 0; at < (rows - 1) * columns; at++) {
    if (at % columns === columns - 1) continue;
    const around = [at, at + 1, at + columns + 1, at + columns];
    const code = Math.round(
      around.reduce((sum, index) => sum + codeOf(values[index], plot.scale), 0) / 4,
    );
    if (code) all.push({ outline: around.map((index) => corners[index]), colour: css[code] });
  }
  return all;
}

/** @type {Renderer} */
export function surfaceRenderer({ host, body }) {
  const canvas = html("canvas", {
    class: "surface",
    tabindex: 0,
    role: "application",
    "aria-label": "3D pattern. Arrow keys turn it.",
  });
  const camera = { turn: -0.9, tilt: 0.35 };
  const frame = html("div", { class: "frame solid" }, canvas);
  body.append(frame);

  const redraw = redrawOnResize(frame, (/** @type {Surface} */ plot, width, height, em) => {
    const context = sharpContext(canvas, width, height);
    const project = projector(camera, width, height);
    const shapes = [
      ...facets(host, plot, project),
      { outline: PLATE.map(project), colour: "#8b93a155" },
    ].map((shape) => ({
      ...shape,
      depth: shape.outline.reduce((sum, corner) => sum + corner[2], 0),
    }));
    context.lineWidth = 0.6;
    for (const { outline, colour } of shapes.sort((a, b) => a.depth - b.depth)) {
      context.beginPath();
      outline.forEach(([x, y]) => context.lineTo(x, y));
      context.fillStyle = context.strokeStyle = colour;
      context.fill();
      context.stroke();
    }
    Object.assign(context, {
      lineWidth: 0.13 * em,
      font: `bold ${em}px system-ui, sans-serif`,
      textAlign: "center",
      textBaseline: "middle",
    });
    for (const { direction, ink, label } of plot.rays) {
      const along = (/** @type {number} */ length) =>
        project(direction.map((part) => length * part)).slice(0, 2);
      const [x, y] = along(RAY_LENGTH + 0.1);
      context.strokeStyle = context.fillStyle = cssColour(host, `--ink-${ink}`);
      context.stroke(new Path2D(`M${along(0)}L${along(RAY_LENGTH)}`));
      context.fillText(label, x, y);
    }
  });

  /** @param {number} sideways @param {number} upward */
  function rotate(sideways, upward) {
    camera.turn -= sideways;
    camera.tilt = clamp(camera.tilt - upward, -1.5, 1.5);
    redraw();
  }

  let last = { clientX: 0, clientY: 0 };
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
    event.stopPropagation();
    rotate(0.15 * ARROWS[event.key][0], 0.15 * ARROWS[event.key][1]);
  };
  return redraw;
}
