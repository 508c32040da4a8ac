// Lays each view's plots out as cards, and hands every plot to the renderer of its type.

import { on } from "../connection.js";
import { $, fit, html, setAttribute, setText, whenChanged } from "../dom.js";
import { chartRenderer } from "./chart.js";
import { colourBar } from "./colours.js";
import { elementsRenderer } from "./elements.js";
import { mapRenderer } from "./map.js";
import { surfaceRenderer } from "./surface.js";

function tableRenderer({ body }) {
  const table = html("table");
  body.append(html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": "Table" }, table));
  return ({ columns, rows }) => table.replaceChildren(
    html("tr", {}, ...columns.map((text) => html("th", { scope: "col" }, text))),
    ...rows.map(([name, ...cells]) => html("tr", {}, html("th", { scope: "row" }, name), ...cells.map((text) => html("td", {}, text)))),
  );
}

// Each takes the card's parts, and returns the function that draws a plot into them.
const RENDERERS = { Map: mapRenderer, Chart: chartRenderer, ElementGrid: elementsRenderer, Surface: surfaceRenderer, Table: tableRenderer };

function showFacts(list, facts) {
  const entries = fit(list, facts.length, () => html("div", { tabindex: 0 }, html("dt"), html("dd"), html("dd", { class: "change" })));
  facts.forEach((fact, index) => {
    setAttribute(entries[index], "data-tip", fact.tip);
    setAttribute(entries[index], "data-value", fact.value);
    [fact.label, fact.text, fact.change].forEach((text, part) => setText(entries[index].children[part], text));
  });
}

/** A note takes the subtitle's one line, because a taller card would shift the map in mid-drag. */
function showSubtitle(line, { subtitle, note }) {
  setText(line, note || subtitle);
  for (const [name, entry] of [["data-tip", note], ["tabindex", 0]]) {
    if (note) setAttribute(line, name, entry);
    else line.removeAttribute(name);
  }
}

function makeCard(view, { type, key }) {
  const [title, subtitle, legend] = [html("h2"), html("span", { class: "subtitle" }), html("span", { class: "legend" })];
  const [body, facts] = [html("div", { class: "body" }), html("dl", { class: "facts" })];
  const element = html("figure", { class: "card", "data-key": key }, html("figcaption", {}, title, subtitle, legend), body, facts);
  const render = RENDERERS[type]({ body, legend, view, key });
  const show = (plot) => {
    setAttribute(element, "style", plot.ink ? `--ink: var(--ink-${plot.ink})` : "");
    setText(title, plot.title);
    showSubtitle(subtitle, plot);
    showFacts(facts, plot.facts);
    render(plot);
  };
  return { element, show };
}

function makeView(key) {
  const element = $(`[data-view="${key}"]`);
  const [grid, problem] = [html("div", { class: "cards" }), html("p", { class: "view-error", role: "status" })];
  const bar = colourBar();
  const ifOtherPlots = whenChanged();
  let cards = [];
  element.append(grid, problem);

  function layOut(plots) {
    cards = plots.map((plot) => makeCard(key, plot));
    grid.replaceChildren(...cards.map((card) => card.element));
    const rows = plots.length > 4 && element.closest(".upper") ? 2 : 1;
    const columns = Math.ceil(plots.length / rows);
    element.style = `--plots: ${plots.length || 1}; --columns: ${columns}`;
    element.dataset.rows = rows;
    const withBar = cards[plots.slice(0, columns).findLastIndex((plot) => plot.scale)]?.element;
    withBar?.classList.add("with-bar");
    withBar?.querySelector(".frame").append(bar.element);
  }

  return ({ plots = [], error = "" }) => {
    setText(problem, error);
    problem.toggleAttribute("hidden", !error);
    grid.toggleAttribute("hidden", Boolean(error));
    ifOtherPlots(plots.map((plot) => plot.key), () => layOut(plots));
    bar.show(plots.find((plot) => plot.scale)?.scale);
    plots.forEach((plot, index) => cards[index].show(plot));
  };
}

const views = {};
on("views", (contents) => Object.entries(contents).forEach(([key, content]) => (views[key] ??= makeView(key))(content)));
