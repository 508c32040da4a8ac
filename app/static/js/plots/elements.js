// Weights on the element grid. A click, or Enter, kills or revives an element.

import { act } from "../connection.js";
import { clamp, html } from "../dom.js";
import { cssColour, palettes } from "./colours.js";
import { ARROWS } from "./markers.js";
import { redrawOnResize, sharpContext } from "./resizing.js";

const SMALLEST_CELL_WITH_HAND = 9;

function outlined(context, path, colour, width) {
  for (const [shade, extra] of [["#000a", 2], [colour, 0]]) {
    Object.assign(context, { strokeStyle: shade, lineWidth: width + extra, lineCap: "round" });
    context.stroke(path);
  }
}

export function elementsRenderer({ body }) {
  const canvas = html("canvas", { tabindex: 0, role: "application" });
  const frame = html("div", { class: "frame elements" }, canvas, html("span", { class: "axis-name x" }, "columns →"), html("span", { class: "axis-name y" }, "rows"));
  let [columns, rows, cursor] = [1, 1, [0, 0]];
  body.append(frame);

  const redraw = redrawOnResize(frame, (plot, width, height) => {
    const context = sharpContext(canvas, width, height);
    const [across, down] = [width / columns, height / rows];
    const cell = (column, row) => [column * across, height - (row + 1) * down, across, down];
    const [hands, crosses, outlines, focus] = [new Path2D(), new Path2D(), new Path2D(), new Path2D()];
    const [dead, reach] = [new Set(plot.dead), 0.38 * Math.min(across, down)];
    plot.values.forEach((code, element) => {
      const [left, top] = cell(element % columns, Math.floor(element / columns));
      const [x, y] = [left + across / 2, top + down / 2];
      context.fillStyle = dead.has(element) ? "#20242c" : palettes[plot.scale.colormap].css[code];
      context.fillRect(left, top, across + 0.5, down + 0.5);
      if (dead.has(element)) {
        crosses.addPath(new Path2D(`M${x - reach} ${y - reach}l${2 * reach} ${2 * reach}m0 ${-2 * reach}l${-2 * reach} ${2 * reach}`));
      } else if (Math.min(across, down) >= SMALLEST_CELL_WITH_HAND) {
        hands.moveTo(x + reach / 8, y);
        hands.arc(x, y, reach / 8, 0, 2 * Math.PI);
        hands.moveTo(x, y);
        hands.lineTo(x + reach * Math.cos(plot.phase[element]), y - reach * Math.sin(plot.phase[element]));
      }
    });
    outlines.rect(1.5, height - down, width - 3, down - 1.5);
    outlines.rect(1.5, 1.5, across - 1.5, height - 3);
    if (canvas.matches(":focus-visible")) focus.rect(...cell(...cursor));
    outlined(context, hands, "#fff", 1.3);
    outlined(context, outlines, "#fff", 2);
    outlined(context, crosses, cssColour("--marker-interferer"), 2);
    outlined(context, focus, cssColour("--marker-interferer"), 3);
    canvas.ariaLabel = `${plot.title} weights. Arrow keys choose an element, now column ${cursor[0]}, row ${cursor[1]}; Enter kills or revives it.`;
  });

  const moveTo = (column, row) => (cursor = [clamp(column, 0, columns - 1), clamp(row, 0, rows - 1)]);
  const toggle = () => act("toggle_element", { element: cursor[0] + cursor[1] * columns });
  canvas.onclick = (event) => {
    moveTo(Math.floor((event.offsetX / canvas.clientWidth) * columns), Math.floor((1 - event.offsetY / canvas.clientHeight) * rows));
    toggle();
  };
  canvas.onkeydown = (event) => {
    if (event.key in ARROWS) moveTo(cursor[0] + ARROWS[event.key][0], cursor[1] + ARROWS[event.key][1]);
    else if (event.key === "Enter" || event.key === " ") toggle();
    else return;
    event.preventDefault();
    redraw();
  };
  canvas.onfocus = canvas.onblur = () => redraw();

  return (plot) => {
    [rows, columns] = plot.values.shape;
    moveTo(...cursor);
    frame.style.setProperty("--aspect", clamp(columns / rows, 1 / 8, 8));
    redraw(plot);
  };
}
