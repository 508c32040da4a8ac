// Shows what fits of the tools, the tabs, and the maps with the lower view. All by measuring.

/** @import { Page } from "./page" */

/** The last to go into the menu comes first. */
const TOOLS = "undo present pin reset fly help redo snapshot link open theme".split(" ");

/** @param {Element} element */
const widthOf = (element) => element.getBoundingClientRect().width;

/**
 * Put into the menu the tools for which the header has no room.
 * @param {(selector: string) => HTMLElement} find @param {HTMLElement[]} tools in their order on screen
 */
function fitTools(find, tools) {
  const [row, menu, toggle] = [find(".tools"), find(".menu"), find('[data-part="menu"]')];
  const rank = (/** @type {HTMLElement} */ tool) => TOOLS.indexOf(tool.dataset.part ?? "");
  toggle.hidden = true;
  toggle.hidden = tools.reduce((sum, tool) => sum + widthOf(tool), 0) <= widthOf(row);
  let room = widthOf(row);
  /** @type {HTMLElement[]} */
  const inRow = [];
  for (const tool of tools.toSorted((a, b) => rank(a) - rank(b))) {
    if (widthOf(tool) > room) continue;
    room -= widthOf(tool);
    inRow.push(tool);
  }
  for (const parent of [row, menu]) {
    const own = tools.filter((tool) => inRow.includes(tool) === (parent === row));
    if (own.length !== parent.childElementCount || own.some((tool) => !parent.contains(tool)))
      parent.append(...own);
  }
}

/** @param {Page} page @param {(selector: string) => HTMLElement} find */
function fitPlots({ model, root }, find) {
  const [strip, area, toTools] = [find(".strip"), find(".plot-area"), find(".to-tools")];
  const offersMaps = model.presenting && model.mode === "explore"; // alone, and so at their largest
  const scrolled = area.scrollTop;

  /** Whether it all fits. @param {string} shown @param {boolean} withTools */
  function show(shown, withTools = true) {
    root.dataset.shown = shown;
    toTools.hidden = withTools;
    find(".to-maps").hidden = shown === "both" && !offersMaps;
    find(".to-maps").ariaPressed = String(shown === "maps");
    find(".to-view").ariaPressed = String(shown !== "maps");
    strip.classList.remove("folded");
    strip.classList.toggle("folded", find(".tab-row").offsetWidth > strip.clientWidth);
    return area.scrollHeight <= area.clientHeight;
  }

  const isViewFirst = model.expanded || model.view_first;
  const isOneAskedFor = model.expanded || (offersMaps && !model.view_first);
  if (!isOneAskedFor && show("both")) return;
  if (!isViewFirst) show("maps");
  else if (!show("view") && find(".view-tools").offsetHeight) show("view", false);
  area.scrollTop = scrolled;
}

/** @param {Page} page */
export function keepFitting(page) {
  const { model, root, signal } = page;
  const find = (/** @type {string} */ selector) =>
    /** @type {HTMLElement} */ (root.querySelector(selector));
  const tools = /** @type {HTMLElement[]} */ ([...find(".tools").children]);
  /** @type {Map<HTMLElement, Record<string, number | null>>} what the plots in each box ask for */
  const heights = new Map();
  let [frame, isHeld, isOwed] = [0, false, false];

  function fit() {
    isOwed = false;
    for (const [box, asked] of heights)
      for (const [name, pixels] of Object.entries(asked))
        box.style.setProperty(`--${name}`, pixels === null ? "" : `${pixels}px`);
    heights.clear();
    fitTools(find, tools);
    fitPlots(page, find);
  }

  /** Nothing may move under a hand. */
  function fitSoon() {
    isOwed = true;
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => isHeld || fit());
  }

  for (const type of ["pointerdown", "pointerup", "pointercancel", "contextmenu", "blur"]) {
    const follow = (/** @type {Event} */ event) => {
      if (type === "blur" && event.target !== window) return;
      isHeld = type === "pointerdown" && !(event.composedPath()[0] instanceof HTMLSelectElement);
      if (isOwed) fitSoon();
    };
    addEventListener(type, follow, { capture: true, signal });
  }
  root.addEventListener("kronbeam-heights", (event) => {
    const box = event
      .composedPath()
      .find((node) => node instanceof Element && node.matches(".fill"));
    if (box instanceof HTMLElement) heights.set(box, /** @type {CustomEvent} */ (event).detail);
    fitSoon();
  });
  const sizes = new ResizeObserver(fitSoon);
  for (const part of [".plot-area", ".tools", ".view-tools", '[data-part="tabs"]'].map(find))
    sizes.observe(part);
  for (const tool of tools) sizes.observe(tool);
  for (const name of ["expanded", "view_first", "presenting", "mode", "tab"])
    model.on(name, fitSoon);
}
