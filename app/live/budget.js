// The line under a method: where its SINR went, a button for the remedy, and the sum it opens into.

import { html, placeBeside, setAttribute, setText } from "../widgets/dom.js";
import { fit } from "./helpers.js";

/** @import { Host, Plot } from "./types.js" */
/** @typedef {{ text: string, action: string }} Offer */
/** @typedef {Plot & { offers?: Offer[] }} Budget */

const PARTS = ["ceiling", "gain", "interference", "sinr"];
const SIGNS = ["", "−", "−", "="];
const LEAST_SPAN_DB = 20;
const WAITING = "Working out where the SINR went…";

const remedyButton = () => html("button", { type: "button", class: "remedy", hidden: "" });

/** @param {Host} host @param {Plot} map */
export function budgetLine(host, map) {
  const words = html("span", {}, WAITING);
  const button = html("button", { type: "button", "aria-expanded": false, disabled: "" }, words);
  const remedy = remedyButton();
  const line = html("div", { class: "why" }, button, remedy);
  const [rows, others] = [html("div", { class: "terms" }), html("div", { class: "offers" })];
  const blame = html("p");
  const panel = html(
    "div",
    {
      class: "budget",
      popover: "manual",
      role: "group",
      "aria-label": `Where ${map.title}'s SINR went`,
    },
    rows,
    others,
    blame,
  );
  /** @type {Budget | undefined} */
  let shown;

  /** @param {HTMLElement} press @param {Offer | undefined} offer */
  function showOffer(press, offer) {
    press.hidden = !offer?.action;
    if (!offer) return;
    setText(press, offer.action);
    setAttribute(press, "aria-label", `${offer.action} (${map.title}: ${offer.text})`);
    press.onclick = (event) => {
      // The second half of a double click would apply the next remedy, unread.
      if (event.detail < 2) host.act("remedy", { method: map.key, text: offer.text });
      if (press.matches(":focus-visible")) button.focus(); // this button may be about to go
    };
  }

  /** It stays open during a drag, to be watched. @param {boolean} open */
  function setOpen(open) {
    setAttribute(button, "aria-expanded", open);
    if (!open) underDialog.disconnect();
    if (!panel.isConnected) return;
    panel.togglePopover(open);
    if (!open) return removeEventListener("scroll", close, true);
    addEventListener("scroll", close, { capture: true, once: true });
    fill();
    placeBeside(panel, button);
  }

  const close = () => setOpen(false);
  const isOpen = () => button.ariaExpanded === "true";

  /** A waterfall: each loss starts where the last one ended. */
  function fill() {
    if (!shown) return;
    const [ceiling, gain, , sinr] = shown.facts.map((fact) => fact.value ?? 0);
    const high = Math.max(ceiling, ceiling - gain);
    const low = Math.min(high - LEAST_SPAN_DB, sinr - (high - sinr) / 4);
    const spans = [
      [low, ceiling],
      [ceiling - gain, ceiling],
      [sinr, ceiling - gain],
      [low, sinr],
    ];
    const make = (/** @type {number} */ index) =>
      html(
        "div",
        { class: PARTS[index] },
        html("span"),
        html("span", { class: "track" }, html("i")),
        html("b"),
      );
    const made = fit(rows, PARTS.length, make);
    shown.facts.forEach(({ label, text, tip }, index) => {
      const [name, track, number] = made[index].children;
      const [from, to] = spans[index].map((level) => (100 * (level - low)) / (high - low));
      setText(name, `${SIGNS[index]} ${label}`.trim());
      setText(number, text);
      setAttribute(made[index], "data-tip", tip);
      setAttribute(
        track.children[0],
        "style",
        `margin-left: ${Math.min(from, to)}%; width: ${Math.abs(to - from)}%`,
      );
    });
    const rest = shown.offers?.slice(1) ?? [];
    fit(others, rest.length, () => html("div", {}, html("span"), remedyButton())).forEach(
      ({ children: [text, press] }, index) => {
        setText(text, rest[index].text);
        showOffer(/** @type {HTMLElement} */ (press), rest[index]);
      },
    );
    setText(blame, shown.note);
  }

  // A popover lies above everything, so it must go when a dialog makes the page behind it inert.
  const underDialog = new MutationObserver(close);
  button.onclick = (event) => {
    setOpen(!isOpen());
    for (const around of isOpen() ? event.composedPath() : [])
      if (around instanceof Element) underDialog.observe(around, { attributeFilter: ["inert"] });
  };
  panel.onclick = close;
  button.onkeydown = (event) => {
    if (event.key !== "Escape" || !isOpen()) return;
    event.stopPropagation();
    close();
  };
  new ResizeObserver(() => isOpen() && setOpen(button.offsetWidth > 0)).observe(button);

  return {
    elements: [line, panel],
    /** @param {Budget | undefined} budget */
    show(budget) {
      if (budget === shown) return;
      shown = budget;
      button.disabled = !budget;
      setText(words, budget?.title ?? WAITING);
      showOffer(remedy, budget?.offers?.[0]);
      if (isOpen()) fill();
    },
  };
}
