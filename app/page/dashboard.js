// Lays the dashboard's Panel components out, and joins them to the browser around them.

import { onConnection, whenDrawn } from "../compat.js";
import { labelWidgets } from "../widgets/accessibility.js";
import { openChannel } from "../widgets/channel.js";
import { html, lifetimeOf, svg } from "../widgets/dom.js";
import { keepVisit } from "./address.js";
import { watchConnection } from "./connection.js";
import { fileOpener } from "./files.js";
import { keepFitting } from "./fitting.js";
import { listenForKeys } from "./keys.js";
import { linkCopier } from "./sharing.js";

/** @import { Page } from "./page" */

/** These parameters become data attributes, which the stylesheet acts on. */
const SHOWN = [
  "theme",
  "mode",
  "tab",
  "ready",
  "busy",
  "presenting",
  "predicting",
  "sheet",
  "menu",
];

function logo() {
  const cross = svg("path", { d: "M5.6 5.6l12.8 12.8M18.4 5.6L5.6 18.4" });
  return svg(
    "svg",
    { viewBox: "0 0 24 24", "aria-hidden": true },
    svg("circle", { cx: 12, cy: 12, r: 9 }),
    cross,
  );
}

/** @param {Record<string, HTMLElement>} part */
function header(part) {
  const ofTheScene = ["undo", "redo", "reset", "fly", "pin"];
  const tools = [...ofTheScene, "open", "snapshot", "link", "present", "theme", "help"];
  for (const name of ofTheScene) part[name].dataset.ofTheScene = "";
  return html(
    "header",
    {},
    html("h1", {}, logo(), html("span", {}, "Kronbeam")),
    html("nav", { "aria-label": "Sections" }, part.sections),
    html("span", { id: "busy", role: "status" }, html("span", { class: "unseen" }, "Computing…")),
    html("div", { class: "tools" }, ...tools.map((name) => part[name])),
    part.sheet,
    part.menu,
    html("div", { class: "menu" }),
  );
}

/** @param {string} label @param {string} kind @param {() => void} onclick */
const button = (label, kind, onclick) =>
  Object.assign(html("button", { type: "button", class: kind }, label), { onclick });

/** @param {any} model */
function invitation(model) {
  return html(
    "p",
    { class: "invitation" },
    "Each map shows what an antenna array hears from every direction, p across and q up: ",
    "it should hear the desired source D, and not the numbered interferers. ",
    html("strong", {}, "Drag an interferer "),
    html("span", { class: "sample", "aria-hidden": true }),
    " and watch the dark nulls follow it. ",
    button("See the array", "link", () =>
      Object.assign(model, { tab: "sketch", view_first: true }),
    ),
  );
}

/**
 * The tabs and the open view's tools. Where the tabs need more than a row, a menu stands in.
 * @param {Record<string, HTMLElement>} part @param {any} model
 */
function strip(part, model) {
  /** @type {[string, string][]} */
  const tabs = model.settings.tabs;
  const toView = () => (model.view_first = true);
  const toMaps = () => Object.assign(model, { view_first: false, expanded: false });
  const options = tabs.map(([value, title]) => html("option", { value }, title));
  const menu = html("select", { "aria-label": "More views" }, ...options);
  const current = button("", "to-view", toView);
  const tools = button("Tools", "to-tools", () => {
    tools.ariaExpanded = String(tools.ariaExpanded !== "true");
  });
  function show() {
    tools.ariaExpanded = "false";
    menu.value = model.tab;
    current.textContent = menu.selectedOptions[0].text;
  }
  menu.onchange = () => Object.assign(model, { tab: menu.value, view_first: true });
  part.tabs.addEventListener("click", toView);
  model.on("tab", show);
  show();
  return html(
    "div",
    { class: "strip" },
    html(
      "div",
      { class: "tab-row" },
      button("Maps", "to-maps", toMaps),
      part.tabs,
      current,
      html("span", { class: "more" }, html("span", { "aria-hidden": true }, "More ▾"), menu),
      tools,
      part.expand,
    ),
    html("div", { class: "view-tools" }, part.tools),
  );
}

/** @param {Record<string, HTMLElement>} part @param {any} model */
function screens(part, model) {
  const plots = html(
    "div",
    { class: "plot-area" },
    invitation(model),
    html("section", { class: "upper fill", "aria-label": "Patterns" }, part.maps),
    strip(part, model),
    html("section", { class: "lower fill", "aria-label": "Lower view" }, part.lower),
  );
  return html(
    "main",
    {},
    html(
      "div",
      { id: "explore", class: "screen" },
      plots,
      html(
        "aside",
        { id: "scene-controls", "aria-label": "Scene" },
        part.controls,
        html("div", { id: "pins" }, part.pins),
      ),
      html("aside", { id: "lessons", "aria-label": "Lessons", tabindex: 0 }, part.lessons),
      html("aside", { id: "at-hand", "aria-label": "Main controls" }, part.at_hand),
    ),
    ...["studies", "recordings"].map((id) =>
      html("div", { id, class: "screen" }, html("div", { class: "fill" }, part[id])),
    ),
  );
}

/** Panel's modal has no name, and its focus trap cannot see into components.
 * @param {Page} page @param {HTMLElement} modal */
function keepFocusInDialog({ model, root }, modal) {
  /** @type {EventTarget | undefined} */
  let opener;
  root.addEventListener(
    "focusin",
    (event) => event.composedPath().includes(modal) || (opener = event.composedPath()[0]),
  );
  function follow() {
    const dialog = /** @type {HTMLElement} */ (modal.shadowRoot?.querySelector("#pnx_dialog"));
    if (!dialog) return void requestAnimationFrame(follow); // it has yet to be drawn
    dialog.ariaLabel = model.in_dialog;
    for (const behind of root.querySelectorAll("header, main"))
      behind.toggleAttribute("inert", Boolean(model.in_dialog));
    requestAnimationFrame(() =>
      /** @type {HTMLElement | undefined} */ (model.in_dialog ? dialog : opener)?.focus(),
    );
  }
  model.on("in_dialog", follow);
}

/** @param {{model: any, view: any}} props */
export function render({ model, view }) {
  labelWidgets(view);
  const children = model.get_child("parts");
  /** @type {Record<string, HTMLElement>} */
  const part = Object.fromEntries(
    model.part_names.map((/** @type {string} */ name, /** @type {number} */ index) => [
      name,
      children[index],
    ]),
  );
  const overlays = html(
    "div",
    { class: "overlays" },
    html("div", { id: "jobs" }, part.jobs),
    html("div", { id: "notice", role: "alert" }, part.notice),
  );
  const root = html(
    "div",
    { class: "kronbeam" },
    header(part),
    screens(part, model),
    overlays,
    part.dialog,
  );
  for (const [name, element] of Object.entries(part)) element.dataset.part = name;

  for (const name of SHOWN) {
    const show = () =>
      model[name] ? (root.dataset[name] = model[name]) : delete root.dataset[name];
    model.on(name, show);
    show();
  }

  const { send, on } = openChannel({ model, view });
  /** @type {Page} */
  const page = { model, root, signal: lifetimeOf(model), send, on };
  const connection = watchConnection(page);

  /** @type {Record<string, () => void>} */
  const local = { open: fileOpener(page, connection.allowFor) };
  // Another page's address would not open the scene.
  if (model.whole_page) local.link = linkCopier(page);
  else part.link.remove();
  for (const [name, run] of Object.entries(local)) part[name].addEventListener("click", run);
  root.addEventListener("kronbeam-lesson", () => root.querySelector(".plot-area")?.scrollTo(0, 0));
  root.querySelector(".menu")?.addEventListener("click", () => (model.menu = false));
  keepFitting(page);
  keepFocusInDialog(page, part.dialog);
  listenForKeys(page, local);
  if (model.whole_page) {
    const stored = keepVisit(page);
    onConnection(view, "connection_lost", connection.giveUp);
    // The answer may change any widget, so all must be drawn by then.
    whenDrawn(view, () => send("hello", stored));
  } else send("hello");
  return root;
}
