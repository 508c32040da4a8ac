// Lays the views' plots out as cards. In a small box it shows one, and a switch for the rest.

import { html, setAttribute, setText } from "../widgets/dom.js";
import { arrange } from "./arrangement.js";
import { makeCard } from "./card.js";
import { colourBar } from "./colours.js";
import { emOf, fit, inked, whenChanged } from "./helpers.js";
import { zoomButtons } from "./zoom.js";

/** @import { Host, Plot, State, View } from "./types.js" */

const STALE_AFTER_MS = 400; // a plot that keeps up with a drag is not worth dimming
const ROOM_BESIDE_A_MAP = 43; // em, for the switch and the scores
const ROOM_FOR_NAMES = 10.5; // em of height beyond the width
const MOST_NAMED = 3;
const GLOSSARY = "SINR: signal to interference-plus-noise ratio. BER: bit error ratio.";

/** A function that marks an element whose plots have been out of date for a while. @param {HTMLElement} element @param {string} mark */
function staleMarker(element, mark) {
  let timer = 0;
  /** @type {unknown} */
  let last;
  return (/** @type {View} */ { stale, plots }) => {
    if (!stale || plots !== last) {
      clearTimeout(timer);
      timer = 0;
      element.classList.toggle(mark, false);
    }
    last = plots;
    if (stale) timer ||= setTimeout(() => element.classList.add(mark), STALE_AFTER_MS);
  };
}

/** @param {Host} host @param {string} key @param {(id: string) => void} enlarge */
function makeView(host, key, enlarge) {
  const [grid, problem] = [
    html("div", { class: "cards" }),
    html("p", { class: "view-error", role: "status" }),
  ];
  const element = html("div", { class: "view", "data-view": key }, grid, problem);
  const [bar, ifOtherPlots] = [colourBar(host), whenChanged()];
  const [markStale, markStaleBudgets] = [
    staleMarker(element, "stale"),
    staleMarker(element, "stale-budgets"),
  ];
  /** @type {ReturnType<typeof makeCard>[]} */
  let cards = [];
  /** @type {Plot[]} */
  let plots = [];

  return {
    element,
    /** @param {View} view @param {View | undefined} budgets */
    show(view, budgets) {
      plots = view.plots;
      ifOtherPlots(
        plots.map((plot) => plot.type + plot.key),
        () => {
          cards = plots.map((plot) =>
            makeCard(host, plot, Boolean(budgets), () => enlarge(`${key}/${plot.key}`)),
          );
          grid.replaceChildren(...cards.map((card) => card.element));
        },
      );
      plots.forEach((plot, index) =>
        cards[index].show(
          plot,
          budgets?.plots.find((each) => each.key === plot.key),
        ),
      );
      const scale = plots.find((plot) => plot.scale)?.scale;
      if (scale) bar.show(scale);
      setText(problem, view.error);
      problem.toggleAttribute("hidden", !view.error);
      grid.toggleAttribute("hidden", !plots.length);
      markStale(view);
      if (budgets) markStaleBudgets(budgets);
    },
    /**
     * @param {number} rows @param {string | null} chosen the one plot to show, as view/key
     * @param {boolean} alone whether that is because it was enlarged
     */
    layOut(rows, chosen, alone) {
      const visible = plots.map((plot) => chosen === null || chosen === `${key}/${plot.key}`);
      const columns = chosen === null ? Math.ceil(plots.length / rows) : plots.length;
      const withBar = plots.findLastIndex(
        (plot, index) => plot.scale && visible[index] && index < columns,
      );
      cards.forEach((card, index) => {
        card.element.hidden = !visible[index];
        card.offer(alone ? "Shrink" : "Enlarge");
        card.element.classList.toggle("with-bar", index === withBar);
        card.element.classList.toggle("first", index % columns === 0);
      });
      cards[withBar]?.element.querySelector(".frame")?.append(bar.element);
      element.hidden = chosen !== null && !visible.includes(true) && chosen !== `${key}/`;
      element.style.cssText = `--plots: ${plots.length || 1}; --columns: ${columns}`;
      element.dataset.rows = String(rows);
    },
  };
}

/** @param {Host} host @returns {(state: State) => void} */
export function makeGrid(host) {
  const [switcher, stack] = [
    html("div", { class: "switch", role: "group", "aria-label": "Plot to show" }),
    html("div", { class: "views" }),
  ];
  const zoom = zoomButtons(host);
  const others = html("span"); // the names of the methods that are out of sight
  const footer = html("div", { class: "footer" }, html("p", {}, others, GLOSSARY), zoom.element);
  const [ifOtherViews, ifOtherLayout] = [whenChanged(), whenChanged()];
  /** @type {ReturnType<typeof makeView>[]} */
  let views = [];
  /** @type {State} */
  let state;
  let [width, height, chosen, alone] = [0, 0, "", false];
  host.root.append(switcher, stack, footer);

  /** @param {string} id */
  function enlarge(id) {
    const [view, key] = id.split("/");
    if (state.enlarges) return host.act("enlarge", { view, key });
    [chosen, alone] = [id, !alone];
    layOut();
  }

  const shownViews = () => state.views.filter((view) => view.key !== "budgets");

  function layOut() {
    if (!state || !width) return;
    const entries = shownViews().flatMap((view) => {
      const placeholder = state.only && !view.error ? [] : [null];
      return (view.plots.length ? view.plots : placeholder).map((plot) => ({
        plot,
        id: `${view.key}/${plot?.key ?? ""}`,
        title: plot?.title ?? view.title,
      }));
    });
    const ids = entries.map(({ id }) => id);
    const first = ids.find((id) => id.split("/")[1] === state.first) ?? ids[0];
    const current = ids.includes(chosen) ? chosen : first;
    ifOtherLayout([ids, width, height, current, alone, state.only], () => {
      const { layout, rows } = arrange(
        entries.map(({ plot }) => plot),
        width,
        height,
        alone,
        views.length === 1,
      );
      const isSingle = layout === "upright" || layout === "sideways";
      views.forEach((view) => view.layOut(rows, isSingle || state.only ? current : null, alone));
      // The page around the component may then give it more room.
      /** @type {ShadowRoot} */ (host.root.getRootNode()).host.toggleAttribute("data-alone", alone);
      Object.assign(host.root.dataset, { layout, only: state.only });
      host.root.classList.toggle("narrow", width < ROOM_BESIDE_A_MAP);
      switcher.hidden = !isSingle || entries.length < 2;
      const hasRoom = layout === "upright" ? height > width + ROOM_FOR_NAMES : isSingle;
      const named = entries.filter(({ id, plot }) => hasRoom && id !== current && plot?.name);
      const names = named.map(({ title, plot }) => `${title}: ${plot?.name}. `);
      setText(others, entries.length > MOST_NAMED ? "" : names.join(""));
      host.later(stack, 50, () => {}); // the plots are drawn once they know their new sizes
    });
    if (switcher.hidden) return;
    const buttons = fit(switcher, entries.length, () =>
      html("button", { type: "button" }, html("span"), " ", html("b")),
    );
    entries.forEach(({ plot, id, title }, index) => {
      const button = buttons[index];
      setText(button.children[0], title);
      setText(button.children[1], (plot?.type === "Map" && plot.facts[0]?.text) || "");
      setAttribute(button, "style", inked(plot?.ink ?? ""));
      setAttribute(button, "aria-pressed", id === current);
      button.onclick = () => {
        chosen = id;
        layOut();
      };
    });
  }

  new ResizeObserver(([{ contentRect }]) => {
    const em = emOf(host.root);
    [width, height] = [contentRect.width / em, contentRect.height / em];
    layOut();
  }).observe(host.root);

  return (next) => {
    if (next.first !== state?.first) chosen = "";
    state = next;
    const [shown, budgets] = [shownViews(), state.views.find((view) => view.key === "budgets")];
    ifOtherViews(
      shown.map((view) => view.key),
      () => {
        views = shown.map((view) => makeView(host, view.key, enlarge));
        stack.replaceChildren(...views.map((view) => view.element));
        alone = false;
        host.root.classList.toggle("scored", Boolean(budgets));
      },
    );
    shown.forEach((view, index) => views[index].show(view, budgets));
    zoom.show();
    layOut();
  };
}
