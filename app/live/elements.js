// Weights on the element grid. A click, or Enter, kills or revives an element.

import { clamp, html } from "../widgets/dom.js";
import { codeOf, cssColour, paletteOf } from "./colours.js";
import { ARROWS, redrawOnResize, sharpContext } from "./helpers.js";
import { unpacked } from "./encoding.js";

/** @import { ElementGrid, Renderer } from "./types.js" */

const SMALLEST_CELL_WITH_HAND = 9;

/** @param {CanvasRenderingContext2D} context @param {Path2D} path @param {string} colour @param {number} width */
function outlined(context, path, colour, width) {
  for (const pen of [
    { strokeStyle: "#000a", lineWidth: width + 2 },
    { strokeStyle: colour, lineWidth: width },
  ]) {
    Object.assign(context, pen, { lineCap: "round" }).stroke(path);
  }
}

/** @type {Renderer} */
export function elementsRenderer({ host, body }) {
  const canvas = html("canvas", { tabindex: 0, role: "application" });
  const frame = html(
    "div",
    { class: "frame elements" },
    canvas,
    html("span", { class: "axis-name x" }, "columns →"),
    html("span", { class: "axis-name y" }, "rows"),
  );
  let [columns, rows, cursor] = [1, 1, [0, 0]];
  body.append(frame);

  const redraw = redrawOnResize(frame, (/** @type {ElementGrid} */ plot, width, height) => {
    const context = sharpContext(canvas, width, height);
    const [across, down] = [width / columns, height / rows];
    const corner = (/** @type {number} */ column, /** @type {number} */ row) => [
      column * across,
      height - (row + 1) * down,
    ];
    const [hands, crosses, outlines, focus] = [
      new Path2D(),
      new Path2D(),
      new Path2D(),
      new Path2D(),
    ];
    const [dead, reach] = [new Set(plot.dead), 0.38 * Math.min(across, down)];
    const [phases, { css }] = [unpacked(plot.phase), paletteOf(host, plot.scale)];
    unpacked(plot.values).forEach((value, element) => {
      const [left, top] = corner(element % columns, Math.floor(element / columns));
      const [x, y] = [left + across / 2, top + down / 2];
      context.fillStyle = dead.has(element) ? "#20242c" : css[codeOf(value, plot.scale)];
      context.fillRect(left, top, across + 0.5, down + 0.5);
      if (dead.has(element)) {
        crosses.addPath(
          new Path2D(
            `M${x - reach} ${y - reach}l${2 * reach} ${2 * reach}m0 ${-2 * reach}l${-2 * reach} ${2 * reach}`,
          ),
        );
      } else if (Math.min(across, down) >= SMALLEST_CELL_WITH_HAND) {
        hands.moveTo(x + reach / 8, y);
        hands.arc(x, y, reach / 8, 0, 2 * Math.PI);
        hands.moveTo(x, y);
        hands.lineTo(x + reach * Math.cos(phases[element]), y - reach * Math.sin(phases[element]));
      }
    });
    outlines.rect(1.5, height - down, width - 3, down - 1.5);
    outlines.rect(1.5, 1.5, across - 1.5, height - 3);
    const [left, top] = corner(cursor[0], cursor[1]);
    if (canvas.matches(":focus-visible")) focus.rect(left, top, across, down);
    outlined(context, hands, "#fff", 1.3);
    outlined(context, outlines, "#fff", 2);
    outlined(context, crosses, cssColour(host, "--marker-interferer"), 2);
    outlined(context, focus, cssColour(host, "--marker-interferer"), 3);
    canvas.ariaLabel = `${plot.title} weights. Arrow keys choose an element, now column ${cursor[0]}, row ${cursor[1]}; Enter kills or revives it.`;
  });

  const moveTo = (/** @type {number} */ column, /** @type {number} */ row) =>
    (cursor = [clamp(column, 0, columns - 1), clamp(row, 0, rows - 1)]);
  const toggle = () => host.act("toggle", { element: cursor[0] + cursor[1] * columns });
  canvas.onclick = (event) => {
    moveTo(
      Math.floor((event.offsetX / canvas.clientWidth) * columns),
      Math.floor((1 - event.offsetY / canvas.clientHeight) * rows),
    );
    toggle();
  };
  canvas.onkeydown = (event) => {
    if (event.key in ARROWS)
      moveTo(cursor[0] + ARROWS[event.key][0], cursor[1] + ARROWS[event.key][1]);
    else if (event.key === "Enter" || event.key === " ") toggle();
    else return;
    event.preventDefault();
    event.stopPropagation();
    redraw();
  };
  canvas.onfocus = canvas.onblur = () => redraw();

  return (/** @type {ElementGrid} */ plot) => {
    [rows, columns] = plot.values.shape;
    moveTo(cursor[0], cursor[1]);
    frame.style.setProperty("--aspect", String(clamp(columns / rows, 1 / 8, 8)));
    redraw(plot);
  };
}
