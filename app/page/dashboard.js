// Lays the dashboard's Panel components out, and joins them to the browser around them.

import { onConnection, whenDrawn } from "../compat.js";
import { labelWidgets } from "../widgets/accessibility.js";
import { openChannel } from "../widgets/channel.js";
import { html, lifetimeOf, svg } from "../widgets/dom.js";
import { keepVisit } from "./address.js";
import { watchConnection } from "./connection.js";
import { fileOpener } from "./files.js";
import { listenForKeys } from "./keys.js";
import { linkCopier } from "./sharing.js";

/** @import { Page } from "./page" */

/** These parameters become data attributes, which the stylesheet acts on. */
const SHOWN = ["theme", "mode", "tab", "ready", "busy", "presenting", "expanded", "sheet", "menu"];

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
  /** @param {string} kind @param {string[]} names */
  const group = (kind, ...names) =>
    html("div", { class: `tools ${kind}` }, ...names.map((name) => part[name]));
  return html(
    "header",
    {},
    html("h1", {}, logo(), html("span", {}, "Kronbeam")),
    html("nav", { "aria-label": "Sections" }, part.sections),
    html("span", { id: "busy", role: "status" }, "Computing…"),
    group("scene-only sheet-toggle", "sheet"),
    group("menu-toggle", "menu"),
    html(
      "div",
      { class: "menu" },
      group("scene-only", "undo", "redo", "reset"),
      group("scene-only", "fly", "pin"),
      group("authoring", "open", "snapshot", "link"),
      group("", "present", "theme", "help"),
    ),
  );
}

/** @param {Record<string, HTMLElement>} part */
function screens(part) {
  const invitation = html(
    "p",
    { class: "invitation" },
    html("strong", {}, "Drag an interferer "),
    html("span", { class: "sample", "aria-hidden": true }),
    " and watch the dark nulls follow it.",
    html("span", { class: "by-mouse" }, " Double-click to add another."),
  );
  const lower = html(
    "section",
    { class: "lower", "aria-label": "More views" },
    html("div", { class: "strip" }, part.tabs, part.expand),
    html("div", { class: "view-tools" }, part.tools),
    html("div", { class: "fill" }, part.lower),
  );
  const upper = html(
    "section",
    { class: "upper", "aria-label": "Patterns" },
    invitation,
    html("div", { class: "fill" }, part.maps),
  );
  return html(
    "main",
    {},
    html(
      "div",
      { id: "explore", class: "screen" },
      html("div", { class: "plot-area" }, upper, lower),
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
    screens(part),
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
