// The tooltip of whatever has a data-tip. Panel's own need a mouse, and sliders have none.

import { html, placeBeside } from "./dom.js";

const DELAY_MS = 450;
const CONTROLS = "button, summary, .widget";
const STYLE = `position: fixed; inset: 0 auto auto 0; margin: 0; width: max-content;
  max-width: min(20em, 90vw); padding: 0.35em 0.6em; border: 0; border-radius: 0.4em;
  background: var(--text); color: var(--paper); font-size: 0.9em; font-weight: 400;
  white-space: normal; pointer-events: none`;

/** @param {ShadowRoot} root */
export function offerTips(root) {
  const tip = html("div", { role: "tooltip", popover: "manual", style: STYLE });
  let timer = 0;

  function hide() {
    clearTimeout(timer);
    tip.remove();
  }

  /** @param {Event} event */
  function offer(event) {
    hide();
    const path = event.composedPath().filter((node) => node instanceof HTMLElement);
    const owner = path.find((node) => node.dataset.tip);
    if (owner?.getRootNode() !== root) return; // an inner component shows its own
    path[0].ariaDescription = owner.dataset.tip ?? "";
    timer = setTimeout(() => owner.isConnected && show(owner), DELAY_MS);
  }

  /** @param {HTMLElement} owner */
  function show(owner) {
    tip.textContent = owner.dataset.tip ?? "";
    (owner.closest("dialog, [data-theme]") ?? root).append(tip);
    tip.showPopover();
    placeBeside(tip, owner);
  }

  // A finger has no hover: resting it on a control shows the tip.
  const isFinger = (/** @type {Event} */ event) =>
    event instanceof PointerEvent && event.pointerType === "touch";
  root.addEventListener("pointerover", (event) =>
    /** @type {PointerEvent} */ (event).buttons && !isFinger(event) ? hide() : offer(event),
  );
  root.addEventListener("focusin", (event) => {
    if (/** @type {Element} */ (event.composedPath()[0]).matches(":focus-visible")) offer(event);
  });
  // A tap on mere words has nothing else to do, so their tip stays until the next touch.
  root.addEventListener("click", ({ target }) => {
    const owner = target instanceof Element && target.closest(`[data-tip], ${CONTROLS}`);
    if (!(owner instanceof HTMLElement && owner.dataset.tip) || owner.matches(CONTROLS)) return;
    hide();
    show(owner);
    for (const type of ["pointerdown", "scroll"])
      addEventListener(type, hide, { capture: true, once: true });
  });
  root.addEventListener("pointerdown", (event) => isFinger(event) || hide());
  for (const type of ["pointerout", "pointerup", "touchmove", "keydown", "focusout", "scroll"])
    root.addEventListener(type, hide, { capture: true, passive: true });
}
