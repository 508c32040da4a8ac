// A line drawing with words in it, as large as its box allows.

import { setAttribute, setText, svg } from "../widgets/dom.js";
import { fit, inked, redrawOnResize } from "./helpers.js";
import { floats } from "./encoding.js";

/** @import { Renderer, Sketch, Stroke } from "./types.js" */

/** A path's data, in pixels from the middle. @param {Stroke} stroke @param {number} scale */
function outline({ points, style }, scale) {
  const values = floats(points);
  let [path, isDown] = ["", false];
  for (let at = 0; at < values.length; at += 2) {
    const isKnown = !Number.isNaN(values[at]);
    const spot = `${(scale * values[at]).toFixed(1)} ${(-scale * values[at + 1]).toFixed(1)}`;
    if (isKnown) path += style === "dots" ? `M${spot}h0` : `${isDown ? "L" : "M"}${spot}`;
    isDown = isKnown;
  }
  return path;
}

/** @type {Renderer} */
export function sketchRenderer({ body }) {
  const [lines, words] = [svg("g"), svg("g")];
  const picture = svg("svg", { class: "sketch", role: "img" }, lines, words);
  body.append(picture);

  return redrawOnResize(body, (/** @type {Sketch} */ plot, width, height, em) => {
    const scale = Math.min(width / plot.width, height / plot.height);
    const size = Math.max(em, scale / 8); // the type and the lines grow with a large drawing
    setAttribute(picture, "font-size", size);
    setAttribute(picture, "viewBox", `${-width / 2} ${-height / 2} ${width} ${height}`);
    setAttribute(picture, "aria-label", `${plot.title}: ${plot.subtitle}`);
    fit(lines, plot.strokes.length, () => svg("path")).forEach((path, index) => {
      const stroke = plot.strokes[index];
      setAttribute(path, "class", stroke.style);
      setAttribute(path, "style", `${inked(stroke.ink)}; --dot: ${scale * stroke.dot}px`);
      setAttribute(path, "d", outline(stroke, scale));
    });
    const rows = plot.labels.flatMap((label) =>
      label.text
        .split("\n")
        .map((text, row, all) => ({ ...label, text, down: row - (all.length - 1) / 2 })),
    );
    fit(words, rows.length, () => svg("text")).forEach((node, index) => {
      const { x, y, text, ink, down } = rows[index];
      setAttribute(node, "x", scale * x);
      setAttribute(node, "y", 1.1 * size * down - scale * y);
      setAttribute(node, "style", inked(ink));
      setText(node, text);
    });
  });
}
