// Line, scatter and polar charts in SVG. Only the paths change during a drag.

import { fit, html, setAttribute, setText, settings, svg, whenChanged } from "../dom.js";
import { cartesian, polar } from "./geometries.js";
import { redrawOnResize } from "./resizing.js";

const SYMBOLS = { circle: [12, 0], square: [4, 45], diamond: [4, 0], triangle: [3, 0], inverted_triangle: [3, 180], plus: [8, 0], hex: [6, 0] };

function symbolPath(name, [x, y], radius) {
  const [corners, turn] = SYMBOLS[name];
  const points = Array.from({ length: corners }, (_, corner) => {
    const angle = 2 * Math.PI * (corner / corners + turn / 360);
    const reach = name === "plus" && corner % 2 ? radius / 2 : radius;
    return `${(x + reach * Math.sin(angle)).toFixed(1)} ${(y - reach * Math.cos(angle)).toFixed(1)}`;
  });
  return `M${points.join("L")}Z`;
}

/** The attributes of the one or two paths that draw a series through these points. */
function strokes({ ink, style }, points, em) {
  const { dash, symbol } = settings.inks[ink];
  const base = { style: `--ink: var(--ink-${ink})`, "stroke-dasharray": "none" };
  const spots = () => points.map(([x, y]) => `${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`);
  const symbols = (radius) => points.map((point) => symbolPath(symbol, point, radius * em)).join("");
  if (style === "dots") return [{ ...base, class: "series dots", d: spots().map((spot) => `M${spot}h0`).join("") }];
  if (style === "symbols") return [{ ...base, class: "series", d: symbols(0.35) }];
  const dashes = dash.map((part) => 0.15 * em * part).join(" ") || "none";
  const line = { ...base, class: `series ${style}`, d: `M${spots().join("L")}`, "stroke-dasharray": dashes };
  return style === "marked" ? [line, { ...base, class: "series filled", d: symbols(0.3) }] : [line];
}

function legendEntries(series, em) {
  const named = series.filter(({ label, style }) => label && style !== "ghost");
  if (series.some(({ style }) => style === "ghost")) named.push({ label: "pinned", ink: "neutral", style: "ghost" });
  return named.map((each) => {
    const through = (...places) => strokes(each, places.map((x) => [x * em, 0.35 * em]), em);
    const line = ["dots", "symbols"].includes(each.style) ? [] : through(0.1, 1.5).slice(0, 1);
    const paths = [...line, through(0.8).at(-1)].map((attributes) => svg("path", attributes));
    return html("span", {}, svg("svg", { "aria-hidden": true }, ...paths), each.label);
  });
}

function showRules(lines, labels, rules, geometry, em) {
  const ordered = rules.map((rule) => ({ ...rule, ...geometry.rule(rule.x) })).sort((a, b) => a.labelAt[0] - b.labelAt[0]);
  const paths = fit(lines, rules.length, () => svg("path", { class: "rule" }));
  const texts = fit(labels, rules.length, () => svg("text", { class: "rule-label", "text-anchor": "middle" }));
  let free = -Infinity;
  ordered.forEach(({ ink, label, d, labelAt: [x, y] }, index) => {
    // A label gives way to its left neighbour, and to a crowd it gives up.
    const half = 0.3 * em * label.length;
    const at = Math.max(x, free + half);
    const fits = at - x < 1.2 * em;
    if (fits) free = at + half + 0.1 * em;
    for (const node of [paths[index], texts[index]]) setAttribute(node, "style", `--ink: var(--ink-${ink})`);
    setAttribute(paths[index], "d", d);
    setAttribute(texts[index], "x", at);
    setAttribute(texts[index], "y", y);
    setText(texts[index], fits ? label : "");
  });
}

export function chartRenderer({ body, legend }) {
  const [axes, ruleLines, curves, ruleLabels] = [svg("g"), svg("g"), svg("svg"), svg("g")];
  const picture = svg("svg", { role: "img" }, axes, ruleLines, curves, ruleLabels);
  const [ifOtherAxes, ifOtherSeries] = [whenChanged(), whenChanged()];
  let geometry;
  body.append(picture);

  return redrawOnResize(body, (plot, width, height, em) => {
    ifOtherAxes([plot.x, plot.y, width, height, em], () => {
      geometry = (plot.shape === "polar" ? polar : cartesian)(plot, width, height, em);
      axes.replaceChildren(...geometry.axes);
      picture.setAttribute("class", `chart ${plot.shape}`);
      // A nested svg clips its content to its own box.
      const [x, y, across, down] = geometry.clip;
      Object.entries({ x, y, width: across, height: down, viewBox: geometry.clip.join(" ") }).forEach((entry) => curves.setAttribute(...entry));
    });
    ifOtherSeries([em, plot.series.map(({ label }) => label)], () => legend.replaceChildren(...legendEntries(plot.series, em)));
    setAttribute(picture, "aria-label", `${plot.title}: ${plot.y.label} against ${plot.x.label}`);
    const all = plot.series.flatMap((series) => strokes(series, Array.from(series.x, (x, index) => geometry.place(x, series.y[index])), em));
    fit(curves, all.length, () => svg("path")).forEach((path, index) => Object.entries(all[index]).forEach((entry) => setAttribute(path, ...entry)));
    showRules(ruleLines, ruleLabels, plot.rules, geometry, em);
  });
}
