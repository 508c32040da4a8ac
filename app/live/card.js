// One plot with its title, its scores and its buttons.

import { html, setAttribute, setText, svg } from "../widgets/dom.js";
import { budgetLine } from "./budget.js";
import { chartRenderer } from "./chart.js";
import { elementsRenderer } from "./elements.js";
import { fit, inked } from "./helpers.js";
import { mapRenderer } from "./map.js";
import { sketchRenderer } from "./sketch.js";
import { surfaceRenderer } from "./surface.js";
import { tableRenderer } from "./table.js";

/** @import { Fact, Host, Plot, Renderer } from "./types.js" */

const ICONS = {
  Enlarge: "M14 4h6v6M10 20H4v-6M20 4l-6 6M4 20l6-6",
  Shrink: "M20 10h-6V4M4 14h6v6M20 4l-6 6M4 20l6-6",
};

/**
 * Each takes the card's parts, and returns the function that draws a plot into them.
 * @type {Record<string, Renderer>}
 */
const RENDERERS = {
  Map: mapRenderer,
  Chart: chartRenderer,
  ElementGrid: elementsRenderer,
  Surface: surfaceRenderer,
  Sketch: sketchRenderer,
  Table: tableRenderer,
};

/** @param {HTMLElement} list @param {Fact[]} facts */
function showFacts(list, facts) {
  const entries = fit(list, facts.length, () =>
    html("div", { tabindex: 0 }, html("dt"), html("dd"), html("dd", { class: "change" })),
  );
  facts.forEach((fact, index) => {
    setAttribute(entries[index], "data-tip", fact.tip);
    setAttribute(entries[index], "data-value", String(fact.value));
    [fact.label, fact.text, fact.change].forEach((text, part) =>
      setText(entries[index].children[part], text),
    );
  });
}

/**
 * A note takes the subtitle's one line, because a taller card would shift the map in mid-drag.
 * Its tip has all of it.
 * @param {HTMLElement} line @param {Plot} plot
 */
function showSubtitle(line, { subtitle, note }) {
  setText(line, note || subtitle);
  line.classList.toggle("note", Boolean(note));
  setAttribute(line, "data-tip", note);
  if (note) setAttribute(line, "tabindex", 0);
  else line.removeAttribute("tabindex");
}

/**
 * @param {Host} host @param {Plot} first
 * @param {boolean} explained whether a line under it says where its SINR went
 * @param {() => void} onEnlarge
 */
export function makeCard(host, first, explained, onEnlarge) {
  const title = html("h2");
  const [subtitle, legend] = [
    html("span", { class: "subtitle" }),
    html("span", { class: "legend" }),
  ];
  const [body, facts] = [html("div", { class: "body" }), html("dl", { class: "facts" })];
  const icon = svg("path");
  const enlarge = html(
    "button",
    { type: "button", class: "enlarge quiet" },
    svg("svg", { viewBox: "0 0 24 24", "aria-hidden": true }, icon),
  );
  const why = explained ? budgetLine(host, first) : null;
  const caption = html("figcaption", {}, title, subtitle, legend);
  const scores = html("div", { class: "scores" }, facts, ...(why?.elements ?? []));
  const element = html(
    "figure",
    { class: "card", "data-key": first.key, "data-type": first.type },
    caption,
    body,
    scores,
    enlarge,
  );
  const render = RENDERERS[first.type]({ host, body, legend });
  /** @type {Plot | null} */
  let shown = null;
  let theme = "";
  /** @type {keyof ICONS} */
  let offered = "Enlarge";
  enlarge.onclick = onEnlarge;

  /** @param {keyof ICONS} action what the corner's button now does */
  function offer(action) {
    offered = action;
    setAttribute(icon, "d", ICONS[action]);
    setAttribute(enlarge, "data-tip", action);
    setAttribute(enlarge, "aria-label", `${action} ${shown?.title}`);
  }

  /** @param {Plot} plot @param {Plot | undefined} budget */
  function show(plot, budget) {
    // A map also shows the scene's sources and window.
    if (plot !== shown || theme !== host.theme || plot.type === "Map") render(plot);
    why?.show(budget);
    if (why)
      for (const marker of body.querySelectorAll(".marker"))
        marker.classList.toggle("blamed", marker.getAttribute("data-tag") === budget?.subtitle);
    theme = host.theme;
    if (plot === shown) return;
    shown = plot;
    for (const part of [caption, scores]) setAttribute(part, "style", inked(plot.ink));
    offer(offered);
    setText(title, plot.title);
    setAttribute(title, "data-tip", host.settings.terms[plot.title] ?? plot.name ?? "");
    showSubtitle(subtitle, plot);
    showFacts(facts, plot.facts);
  }

  return { element, body, texts: [caption, scores], show, offer };
}
