// Lays the views' plots out as cards, by the rule of arrangement.js.

import { announce, html, setAttribute, setText } from "../widgets/dom.js";
import { arrange, smallestSize } from "./arrangement.js";
import { makeCard } from "./card.js";
import { colourBar } from "./colours.js";
import { emOf, whenChanged } from "./helpers.js";
import { makeSwitch } from "./switch.js";
import { zoomButton } from "./zoom.js";

/** @import { Arrangement, Trial } from "./arrangement.js" */
/** @import { Host, Pair, Plot, State, View } from "./types.js" */
/**
 * A plot in its card, or the box that stands in for a view with no plots.
 * @typedef {object} Entry
 * @property {string} id view/key
 * @property {string} title
 * @property {Plot | null} plot
 * @property {HTMLElement} element
 * @property {HTMLElement} body
 * @property {HTMLElement} bar its view's colour bar
 */

const STALE_AFTER_MS = 400; // a plot that keeps up with a drag is not worth dimming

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

/**
 * @param {Host} host @param {string} key @param {(id: string) => void} enlarge
 * @param {ResizeObserver} texts watches what a card has around its plot
 */
function makeView(host, key, enlarge, texts) {
  const problem = html("p", { class: "view-error", role: "status" });
  const standIn = html("div", { class: "stand-in" }, problem);
  const element = html("div", { class: "view", "data-view": key }, standIn);
  const [bar, ifOtherPlots] = [colourBar(host), whenChanged()];
  const [markStale, markStaleBudgets] = [
    staleMarker(element, "stale"),
    staleMarker(element, "stale-budgets"),
  ];
  /** @type {ReturnType<typeof makeCard>[]} */
  let cards = [];

  return {
    element,
    /** @param {boolean} alone whether one plot is enlarged */
    offer: (alone) => cards.forEach((card) => card.offer(alone ? "Shrink" : "Enlarge")),
    /** @param {View} view @param {View | undefined} budgets @returns {Entry[]} */
    show(view, budgets) {
      const { plots } = view;
      ifOtherPlots(
        plots.map((plot) => plot.type + plot.key),
        () => {
          cards.forEach((card) => card.texts.forEach((text) => texts.unobserve(text)));
          cards = plots.map((plot) =>
            makeCard(host, plot, Boolean(budgets), () => enlarge(`${key}/${plot.key}`)),
          );
          cards.forEach((card) => card.texts.forEach((text) => texts.observe(text)));
          element.replaceChildren(...cards.map((card) => card.element));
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
      markStale(view);
      if (budgets) markStaleBudgets(budgets);
      if (!plots.length && !standIn.parentNode) element.append(standIn);
      return (plots.length ? plots : [null]).map((plot, index) => ({
        id: `${key}/${plot?.key ?? ""}`,
        title: plot?.title ?? view.title,
        plot,
        element: cards[index]?.element ?? standIn,
        body: cards[index]?.body ?? standIn,
        bar: bar.element,
      }));
    },
  };
}

/**
 * Of each view's plots that have a colour scale, the last in their first row carries the bar.
 * @param {Entry[]} shown @param {number} columns
 */
function barCarriers(shown, columns) {
  /** @type {Map<HTMLElement, number>} */
  const places = new Map();
  const rowOf = (/** @type {number} */ index) => Math.floor(index / columns);
  shown.forEach(({ plot, bar }, index) => {
    if (plot?.scale && rowOf(places.get(bar) ?? index) === rowOf(index)) places.set(bar, index);
  });
  return [...places.values()].map((index) => shown[index]);
}

/** Start the plots of a row level, though their captions differ in height. @param {Entry[]} shown */
function alignPlots(shown) {
  const places = shown.map(({ element, body }) => [element.offsetTop, body.offsetTop]);
  shown.forEach(({ plot, body }, index) => {
    const [row, top] = places[index];
    const inRow = places.filter(
      ([other], at) => other === row && shown[at].plot?.type === plot?.type,
    );
    if (plot) body.style.marginTop = `${Math.max(...inRow.map((place) => place[1])) - top}px`;
  });
}

/** @param {Host} host @returns {(state: State) => void} */
export function makeGrid(host) {
  const { root } = host;
  const [switcher, zoom] = [makeSwitch(choose), zoomButton(host)];
  const stack = html("div", { class: "views" });
  const board = html("div", { class: "board" }, ...switcher.elements, stack);
  const [ifOtherViews, ifOtherPlots] = [whenChanged(), whenChanged()];
  const texts = new ResizeObserver(followSizes);
  /** @type {ReturnType<typeof makeView>[]} */
  let views = [];
  /** @type {Entry[]} */
  let entries = [];
  /** @type {Entry[]} */
  let shown = [];
  /** @type {string[]} the latest first */
  let chosen = [];
  /** @type {State} */
  let state;
  let alone = false;
  let laidOut = { conditions: "", height: 0, trials: new Map() };
  root.append(board);

  /** It takes the place of the plot that was chosen longest ago. @param {string} id */
  function choose(id) {
    chosen = [id, ...chosen.filter((each) => each !== id)];
    layOut();
  }

  /** @param {string} id */
  function enlarge(id) {
    const [view, key] = id.split("/");
    if (state.enlarges) return host.act("enlarge", { view, key });
    alone = !alone;
    choose(id);
  }

  /** @param {Arrangement} arrangement */
  function apply({ columns, rows, scores, switch: place }) {
    const first = entries.filter(({ plot }) => plot?.key === state.first);
    const latest = chosen.flatMap((id) => entries.filter((entry) => entry.id === id));
    const inSight = [...new Set([...latest, ...first, ...entries])].slice(0, rows * columns);
    shown = entries.filter((entry) => inSight.includes(entry));
    const carriers = barCarriers(shown, columns);
    // The gap is 0.4em, and a hair is left for rounding.
    const width = `calc((100% - ${carriers.length} * var(--bar) + 0.4em) / ${columns} - 0.41em)`;
    for (const entry of entries) {
      entry.element.style.width = width;
      entry.body.style.marginTop = "";
      entry.element.hidden = !shown.includes(entry);
      entry.element.classList.toggle("with-bar", carriers.includes(entry));
    }
    setAttribute(board, "data-scores", scores);
    setAttribute(board, "data-switch", place);
    return carriers;
  }

  function showSwitch() {
    switcher.show(
      entries,
      shown.map(({ id }) => id),
    );
  }

  /** What trials depend on, besides the plots: the width, and the text around each plot. */
  function conditions() {
    const around = shown.flatMap(({ element }) => [
      ...element.querySelectorAll("figcaption, .scores"),
    ]);
    return String([root.clientWidth, ...around.map((each) => each.clientHeight)]);
  }

  function followSizes() {
    host.later(texts, 0, () => {
      if (conditions() !== laidOut.conditions) layOut();
      else if (root.offsetHeight !== laidOut.height) layOut(laidOut.trials);
    });
  }

  /** @param {Arrangement} arrangement @param {Pair[]} sizes each entry's smallest @returns {Trial} */
  function tryOut(arrangement, sizes) {
    board.classList.add("measured");
    apply(arrangement);
    const spares = shown.map((entry) => {
      const { element, body } = entry;
      const lacking = element.offsetWidth - (element.querySelector("dl")?.offsetWidth ?? 0);
      return lacking < 0 ? lacking : body.offsetWidth - sizes[entries.indexOf(entry)][0];
    });
    return { height: board.offsetHeight + 1, spare: Math.min(...spares) };
  }

  /** @param {Map<string, Trial>} trials those that still hold, by arrangement */
  function layOut(trials = new Map()) {
    laidOut.conditions = "";
    if (!entries.length || !root.offsetWidth) return;
    const [em, width] = [emOf(root), root.clientWidth];
    /** @type {Pair[]} */
    const sizes = entries.map(({ plot }) => (plot ? smallestSize(plot, em, width) : [10 * em, em]));
    entries.forEach(({ plot, body }, at) => plot && (body.style.minHeight = `${sizes[at][1]}px`));
    showSwitch();
    const { arrangement, overflows, heights } = arrange(
      sizes,
      [width, root.offsetHeight],
      entries.some(({ plot }) => plot?.facts.length),
      alone ? 1 : entries.length,
      (each) => {
        const key = JSON.stringify(each);
        const trial = trials.get(key) ?? tryOut(each, sizes);
        trials.set(key, trial);
        return trial;
      },
    );
    board.classList.remove("measured");
    const carriers = apply(arrangement);
    if (arrangement.scores === "below") alignPlots(shown);
    /** @param {Element | null} parent @param {Element} child */
    const put = (parent, child) => child.parentNode === parent || parent?.append(child);
    for (const { body, bar } of carriers) put(body.querySelector(".frame"), bar);
    const lastMap = carriers.findLast(({ id }) => id.startsWith("patterns/"));
    if (lastMap) put(lastMap.element, zoom.element);
    showSwitch();
    views.forEach((view) => view.offer(alone));
    root.classList.toggle("overflows", overflows);
    root.dataset.only = state.only;
    // The page around the component may then give it more room.
    /** @type {ShadowRoot} */ (root.getRootNode()).host.toggleAttribute("data-alone", alone);
    if (entries.some(({ plot }) => plot)) announce(root, "heights", heights);
    laidOut = { conditions: conditions(), height: root.offsetHeight, trials };
    host.later(stack, 50, () => {}); // the plots are drawn once they know their new sizes
  }

  new ResizeObserver(followSizes).observe(root);

  return (next) => {
    if (next.first !== state?.first) chosen = [];
    state = next;
    const drawn = state.views.filter((view) => view.key !== "budgets");
    const budgets = state.views.find((view) => view.key === "budgets");
    ifOtherViews(
      drawn.map((view) => view.key),
      () => {
        texts.disconnect();
        views = drawn.map((view) => makeView(host, view.key, enlarge, texts));
        stack.replaceChildren(...views.map((view) => view.element));
        alone = false;
        root.classList.toggle("scored", Boolean(budgets));
      },
    );
    entries = drawn.flatMap((view, index) => {
      const isLeftOut = Boolean(state.only && !view.plots.length && !view.error);
      const own = views[index].show(view, budgets);
      views[index].element.toggleAttribute("hidden", isLeftOut);
      return isLeftOut ? [] : own;
    });
    zoom.show();
    const sizes = entries.map(({ id, plot }) => [id, plot && smallestSize(plot, 1, Infinity)]);
    ifOtherPlots([sizes, state.first, state.only], layOut);
    if (board.dataset.switch !== "none") showSwitch();
  };
}
