// A heatmap over directions, with its axes, its sources and its readout.

import { html, setAttribute, svg } from "../widgets/dom.js";
import { digitsOf, directionAt, placeOf, sharesIn } from "./directions.js";
import { fit, fixed, redrawOnResize, whenChanged } from "./helpers.js";
import { markerLayer, placeAt } from "./markers.js";
import { painter, valueToward } from "./picture.js";
import { linearTicks, ticksAcross } from "./ticks.js";
import { isZoomed, makeZoomable } from "./zoom.js";

/** @import { MapPlot, Renderer, Scene } from "./types.js" */

const RESOLVED_DB = -100; // the factors travel in single precision
const NAMES = { cosines: ["p", "q"], angles: ["Azimuth (°)", "Elevation (°)"] };
const LOBE_TIP = "A grating lobe: the array cannot tell this direction from the desired one.";

/** @param {Scene} scene @param {number} ems the map's width */
function axisLabels({ axes, window }, ems) {
  const unit = axes === "angles" ? 90 : 1;
  return NAMES[axes].flatMap((label, index) => {
    const [low, high] = window.slice(2 * index).map((edge) => unit * edge);
    const [side, edge] = index ? ["y", "bottom"] : ["x", "left"];
    const axis = { label, low, high };
    const ticks = index ? linearTicks(axis, ems < 9 ? 2 : 5) : ticksAcross(axis, Math.min(ems, 16));
    return [
      ...ticks.map(({ at, text }) =>
        html(
          "span",
          { class: `tick ${side}`, style: `${edge}: ${(100 * (at - low)) / (high - low)}%` },
          text,
        ),
      ),
      html("span", { class: `axis-name ${side}` }, label),
    ];
  });
}

/** @param {MapPlot} plot @param {Scene} scene @param {number} p @param {number} q */
function readout(plot, scene, p, q) {
  const [value, digits] = [valueToward(plot, p, q), digitsOf(scene)];
  const [azimuth, elevation] = placeOf("angles", p, q).map((share) =>
    fixed(90 * share, digits - 1),
  );
  const where = [
    `p ${fixed(p, digits)}, q ${fixed(q, digits)}`,
    p * p + q * q > 1 + 1e-5 ? "no physical direction" : `az ${azimuth}°, el ${elevation}°`,
  ];
  if (Number.isNaN(value)) return [...where, "outside the table's coverage"];
  if (plot.peak_db === null) return [...where, `${plot.scale.label} ${fixed(value)}`];
  const level = plot.scale.low === 0 ? 10 * Math.log10(value) : value;
  if (level < RESOLVED_DB) return [...where, `gain below ${fixed(RESOLVED_DB, 0)} dB`];
  return [...where, `gain ${fixed(level)} dB (absolute ${fixed(level + plot.peak_db)} dB)`];
}

/** @type {Renderer} */
export function mapRenderer({ host, body }) {
  const canvas = html("canvas", { role: "application", tabindex: 0 });
  const corners = svg(
    "svg",
    { preserveAspectRatio: "none", "aria-hidden": true },
    svg("path", { class: "corners", d: "M-1-1h2v2h-2zM-1 0a1 1 0 0 0 2 0a1 1 0 0 0-2 0" }),
  );
  const [labels, lobes] = [html("div", { class: "labels" }), html("div", { class: "lobes" })];
  const frame = html("div", { class: "frame map" }, canvas, corners, labels, lobes);
  const [paint, showMarkers, ifOtherAxes] = [
    painter(host, canvas),
    markerLayer(host, frame),
    whenChanged(),
  ];
  /** @type {MapPlot} */
  let shown;
  body.append(frame);
  makeZoomable(host, frame, canvas);

  const pointed = (/** @type {MouseEvent} */ event) =>
    directionAt(
      host.scene,
      ...sharesIn(frame.getBoundingClientRect(), event.clientX, event.clientY),
    );
  frame.onpointermove = frame.onpointerdown = (event) => {
    if (event.target !== canvas || !shown) return host.readOut(null);
    host.readOut(event, readout(shown, host.scene, ...pointed(event)));
  };
  frame.onpointerleave = () => host.readOut(null);
  canvas.ondblclick = (event) => {
    const [p, q] = pointed(event);
    host.act("add", { p, q });
  };

  return redrawOnResize(frame, (/** @type {MapPlot} */ plot, width, _, em) => {
    const { scene } = host;
    shown = plot;
    paint(plot, width);
    showMarkers(width / em);
    ifOtherAxes([scene.axes, scene.window, width, em, plot.title, plot.scale.label], () => {
      const [left, right, bottom, top] = scene.window;
      labels.replaceChildren(...axisLabels(scene, width / em));
      corners.setAttribute("viewBox", `${left} ${-top} ${right - left} ${top - bottom}`);
      frame.classList.toggle(
        "deep",
        [...labels.querySelectorAll(".tick.y")].some((tick) => tick.textContent.length > 4),
      );
      frame.dataset.axes = scene.axes;
      frame.classList.toggle("zoomed", isZoomed(scene));
      const over = NAMES[scene.axes].join(" and ");
      setAttribute(
        canvas,
        "aria-label",
        `${plot.title}: ${plot.scale.label} over ${over}. Plus and minus zoom, and the arrow keys pan.`,
      );
    });
    const real = plot.lobes.filter(([p, q]) => scene.axes === "cosines" || p * p + q * q <= 1);
    const make = () =>
      html("span", {
        class: "lobe",
        role: "img",
        "aria-label": "Grating lobe",
        "data-tip": LOBE_TIP,
      });
    fit(lobes, real.length, make).forEach((lobe, index) => placeAt(lobe, scene, ...real[index]));
  });
}
