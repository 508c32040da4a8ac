// Line, scatter and polar charts in SVG. Only the paths change during a drag.

import { newName } from "../widgets/channel.js";
import { html, setAttribute, setText, svg } from "../widgets/dom.js";
import { levelOf, powersAlong } from "./fields.js";
import { cartesian, polar } from "./geometries.js";
import { emOf, fit, fixed, inked, redrawOnResize, whenChanged } from "./helpers.js";
import { powerOfTen } from "./ticks.js";
import { floats } from "./encoding.js";

/** @import { Axis, Chart, Host, Look, Pair, Renderer, Rule, Series } from "./types.js" */
/** @import { Geometry } from "./geometries.js" */
/** @typedef {Look & { x: Float32Array | Float64Array, y: Float32Array, band?: string[] }} Curve */

/** Corners, and the turn in degrees. @type {Record<string, Pair>} */
const SYMBOLS = {
  circle: [12, 0],
  square: [4, 45],
  diamond: [4, 0],
  triangle: [3, 0],
  inverted_triangle: [3, 180],
  plus: [8, 0],
  hex: [6, 0],
  star: [10, 0],
  square_pin: [8, 45],
};
const SPIKED = new Set(["plus", "star", "square_pin"]);
const PINNED = { label: "pinned", ink: "neutral", style: "ghost" };
const MOST_LABELS = 12;
const SMALLEST_FLOAT = 1e-37;

/** @param {string} name @param {Pair} at @param {number} radius */
function symbolPath(name, [x, y], radius) {
  const [corners, turn] = SYMBOLS[name];
  const points = Array.from({ length: corners }, (_, corner) => {
    const angle = 2 * Math.PI * (corner / corners + turn / 360);
    const reach = SPIKED.has(name) && corner % 2 ? radius / 2 : radius;
    return `${(x + reach * Math.sin(angle)).toFixed(1)} ${(y - reach * Math.cos(angle)).toFixed(1)}`;
  });
  return `M${points.join("L")}Z`;
}

/** The stretches of a curve between its gaps. @template {number[]} T @param {T[]} points */
function stretches(points) {
  /** @type {T[][]} */
  const all = [[]];
  for (const point of points)
    if (Number.isNaN(point[0] + point[1])) all.push([]);
    else all[all.length - 1].push(point);
  return all.filter((stretch) => stretch.length);
}

/** The attributes of a band's path, if the curve has one. @param {Curve} curve @param {Geometry} geometry */
function shading({ ink, x, band }, geometry) {
  if (!band?.length) return [];
  const [lower, upper] = band.map((edge) =>
    stretches(Array.from(floats(edge), (y, index) => geometry.place(x[index], y))),
  );
  const d = lower.map((edge, index) => `M${[...edge, ...upper[index].reverse()].join("L")}Z`);
  return [{ style: inked(ink), "stroke-dasharray": "none", class: "series band", d: d.join("") }];
}

/**
 * The attributes of the one or two paths that draw a series through these points.
 * @param {Host} host @param {Look} look @param {Pair[]} points @param {number} em
 */
function strokes(host, { ink, style }, points, em) {
  const { dash, symbol } = host.settings.inks[ink];
  const base = { style: inked(ink), "stroke-dasharray": "none" };
  const known = points.filter(([x, y]) => !Number.isNaN(x + y));
  const spots = (some = known) =>
    some.map(([x, y]) => `${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`);
  const symbols = (/** @type {number} */ radius) =>
    known.map((point) => symbolPath(symbol, point, radius * em)).join("");
  if (style === "dots")
    return [
      {
        ...base,
        class: "series dots",
        d: spots()
          .map((spot) => `M${spot}h0`)
          .join(""),
      },
    ];
  if (style === "symbols") return [{ ...base, class: "series", d: symbols(0.35) }];
  const dashes = dash.map((part) => 0.15 * em * part).join(" ") || "none";
  const line = {
    ...base,
    class: `series ${style}`,
    d: stretches(points)
      .map((stretch) => `M${spots(stretch).join("L")}`)
      .join(""),
    "stroke-dasharray": dashes,
  };
  return style === "marked" ? [line, { ...base, class: "series filled", d: symbols(0.3) }] : [line];
}

/** @param {Series[]} all @param {Chart} plot @param {Float64Array} xs where to compute a cut @returns {Curve[]} */
function curvesOf(all, plot, xs) {
  const powersOf = powersAlong(xs);
  return all.map((series) => {
    if (!("cut" in series)) return { ...series, x: floats(series.x), y: floats(series.y) };
    return { ...series, x: xs, y: powersOf(series.cut).map((power) => levelOf(power, plot.y)) };
  });
}

/** With the rules' places among them, each null is drawn at its true depth. @param {Chart} plot @param {number} width */
function cutPlaces({ x: { low, high }, series, rules }, width) {
  const elements = Math.max(0, ...series.map((each) => ("cut" in each ? each.cut.count : 0)));
  const count = Math.round(Math.max(width / 2, 160) + 4 * elements);
  const even = Array.from({ length: count + 1 }, (_, at) => low + ((high - low) * at) / count);
  return Float64Array.from([...even, ...rules.map((rule) => rule.x)]).sort();
}

/** @param {number} value @param {Axis} axis */
function written(value, { low, high, log, whole }) {
  if (whole) return fixed(value, 0);
  if (!log) return fixed(value, Math.max(1, 2 - Math.floor(Math.log10(high - low || 1))));
  if (value < SMALLEST_FLOAT) return `below ${powerOfTen(Math.log10(SMALLEST_FLOAT))}`;
  if (value >= 0.01 && value < 1000) return String(Number(value.toPrecision(3)));
  const [mantissa, exponent] = value.toExponential(1).split("e");
  return `${mantissa}×${powerOfTen(Number(exponent))}`;
}

/**
 * The curves' values near `x`: at the closest point that the finest of them has.
 * @param {Chart} plot @param {Curve[]} curves @param {number} x
 */
function readout(plot, curves, x) {
  const finest = curves.reduce((best, curve) => (curve.x.length >= best.x.length ? curve : best)).x;
  const at = [...finest].reduce(
    (best, each) => (Math.abs(each - x) < Math.abs(best - x) ? each : best),
    Infinity,
  );
  const lines = curves.flatMap(({ label, x: xs, y: ys }) => {
    const after = xs.findIndex((each) => each >= at);
    // Between its own points, only a level line has a value that was computed.
    const isKnown = xs[after] === at || (after > 0 && xs.length === 2 && ys[0] === ys[1]);
    return isKnown && !Number.isNaN(ys[after]) ? [`${label} ${written(ys[after], plot.y)}`] : [];
  });
  return { at, lines: [`${plot.x.label} ${written(at, plot.x)}`, ...lines] };
}

/** @param {SVGElement} lines @param {SVGElement} labels @param {Rule[]} rules @param {Geometry} geometry @param {number} em */
function showRules(lines, labels, rules, geometry, em) {
  const ordered = rules
    .map((rule) => ({ ...rule, ...geometry.rule(rule.x) }))
    .sort((a, b) => a.labelAt[0] - b.labelAt[0]);
  const paths = fit(lines, rules.length, () => svg("path", { class: "rule" }));
  const texts = fit(labels, rules.length, () =>
    svg("text", { class: "rule-label", "text-anchor": "middle" }),
  );
  let free = -Infinity;
  const rightmost = geometry.clip[0] + geometry.clip[2] + 0.15 * em;
  const isCrowded = rules.length > MOST_LABELS;
  lines.classList.toggle("crowded", isCrowded);
  ordered.forEach(({ ink, label, d, labelAt: [x, y] }, index) => {
    // A label gives way to its left neighbour, and to a crowd it gives up.
    const half = 0.3 * em * label.length;
    const at = Math.max(x, free + half);
    const fits = isCrowded ? ink !== "interferer" : at - x < 1.2 * em;
    if (fits) free = at + half + 0.1 * em;
    for (const node of [paths[index], texts[index]]) setAttribute(node, "style", inked(ink));
    setAttribute(paths[index], "d", d);
    setAttribute(texts[index], "x", Math.min(at, rightmost - half));
    setAttribute(texts[index], "y", y);
    setText(texts[index], fits ? label : "");
  });
}

/** @type {Renderer} */
export function chartRenderer({ host, body, legend }) {
  const [axes, ruleLines, paths, ruleLabels] = [svg("g"), svg("g"), svg("svg"), svg("g")];
  const cursor = svg("path", { class: "cursor" });
  const picture = svg("svg", { role: "img" }, axes, ruleLines, paths, ruleLabels, cursor);
  const [ifOtherAxes, ifOtherSeries] = [whenChanged(), whenChanged()];
  /** @type {Set<string>} */
  const hidden = new Set();
  /** @type {Geometry} */
  let geometry;
  /** @type {Curve[]} */
  let curves = [];
  /** @type {Chart} */
  let shown;
  body.append(picture);

  const redraw = redrawOnResize(body, (/** @type {Chart} */ plot, width, height, em) => {
    ifOtherAxes([plot.x, plot.y, width, height, em], () => {
      geometry = (plot.shape === "polar" ? polar : cartesian)(plot, width, height, em);
      axes.replaceChildren(...geometry.axes);
      picture.setAttribute("class", `chart ${plot.shape}`);
      // A nested svg clips its content to its own box.
      const [x, y, across, down] = geometry.clip;
      for (const [name, value] of Object.entries({
        x,
        y,
        width: across,
        height: down,
        viewBox: geometry.clip.join(" "),
      }))
        setAttribute(paths, name, value);
    });
    setAttribute(picture, "aria-label", `${plot.title}: ${plot.y.label} against ${plot.x.label}`);
    const gone = plot.series.filter(({ label, style }) => hidden.has(label) && style !== "ghost");
    const isHidden = (/** @type {Look} */ { ink, label, style }) =>
      style === "ghost"
        ? hidden.has(PINNED.label) || gone.some((each) => each.ink === ink)
        : hidden.has(label);
    const visible = plot.series.filter((series) => !isHidden(series));
    curves = curvesOf(visible, plot, cutPlaces(plot, width));
    const all = curves.flatMap((curve) =>
      strokes(
        host,
        curve,
        Array.from(curve.x, (x, index) => geometry.place(x, curve.y[index])),
        em,
      ),
    );
    all.unshift(...curves.flatMap((curve) => shading(curve, geometry)));
    fit(paths, all.length, () => svg("path")).forEach((path, index) =>
      Object.entries(all[index]).forEach((entry) => setAttribute(path, ...entry)),
    );
    showRules(ruleLines, ruleLabels, plot.rules, geometry, em);
  });

  /** @param {Look} look */
  function legendEntry(look) {
    const em = emOf(body);
    const through = (/** @type {number[]} */ ...places) =>
      strokes(
        host,
        look,
        places.map((x) => [x * em, 0.35 * em]),
        em,
      );
    const line = ["dots", "symbols"].includes(look.style) ? [] : through(0.1, 1.5).slice(0, 1);
    const sample = [...line, ...through(0.8).slice(-1)].map((attributes) =>
      svg("path", attributes),
    );
    const button = html(
      "button",
      {
        type: "button",
        "aria-label": `Show ${look.label}`,
        "aria-pressed": !hidden.has(look.label),
      },
      svg("svg", { "aria-hidden": true }, ...sample),
      html("span", {}, look.label),
    );
    button.onclick = () => {
      if (!hidden.delete(look.label)) hidden.add(look.label);
      setAttribute(button, "aria-pressed", !hidden.has(look.label));
      redraw();
    };
    return button;
  }

  /** @param {MouseEvent} event */
  function under(event) {
    const { left, top } = picture.getBoundingClientRect();
    return readout(shown, curves, geometry.xAt(event.clientX - left, event.clientY - top));
  }

  picture.onclick = (event) => {
    if (!curves.length || !shown.sets) return;
    const { at } = under(event); // in single precision, whose last digits are noise
    const value = shown.x.whole ? at : Number(at.toPrecision(6));
    host.move({ changes: { [shown.sets]: value }, gesture: newName() });
  };
  picture.onpointermove = picture.onpointerdown = (event) => {
    if (!curves.length || shown.shape === "square") return;
    const { at, lines } = under(event);
    cursor.setAttribute("d", geometry.rule(at).d);
    host.readOut(event, lines);
  };
  picture.onpointerleave = () => {
    cursor.removeAttribute("d");
    host.readOut(null);
  };

  return (/** @type {Chart} */ plot) => {
    if (plot === shown) return;
    shown = plot;
    /** @type {Look[]} */
    const named = plot.series.filter(({ label, style }) => label && style !== "ghost");
    if (plot.series.some(({ style }) => style === "ghost")) named.push(PINNED);
    ifOtherSeries(
      named.map(({ label, style }) => label + style),
      () => legend.replaceChildren(...named.map(legendEntry)),
    );
    redraw(plot);
  };
}
