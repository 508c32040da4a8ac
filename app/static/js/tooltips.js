// One tooltip for everything with a data-tip, on hover and on keyboard focus.

import { $, clamp } from "./dom.js";

const DELAY_MS = 450;
const tip = $("#tip");
let timer, described;

function hide() {
  clearTimeout(timer);
  described?.removeAttribute("aria-describedby");
  if (described) tip.hidePopover();
  described = null;
}

function offer(target) {
  hide();
  const owner = target.closest?.("[data-tip]");
  if (!owner) return;
  timer = setTimeout(() => {
    tip.textContent = owner.dataset.tip;
    tip.showPopover();
    (described = target).setAttribute("aria-describedby", "tip");
    const around = owner.getBoundingClientRect();
    const left = clamp((around.left + around.right - tip.offsetWidth) / 2, 4, innerWidth - tip.offsetWidth - 4);
    const fitsBelow = around.bottom + tip.offsetHeight + 8 < innerHeight;
    tip.style.translate = `${left}px ${fitsBelow ? around.bottom + 4 : around.top - tip.offsetHeight - 4}px`;
  }, DELAY_MS);
}

// A finger has no hover: resting it on a control shows the tip.
addEventListener("pointerover", (event) => (event.buttons && event.pointerType !== "touch" ? hide() : offer(event.target)));
addEventListener("focusin", (event) => event.target.matches(":focus-visible") && offer(event.target));
addEventListener("pointerdown", (event) => event.pointerType === "touch" || hide());
for (const type of ["pointerup", "input", "keydown", "focusout", "scroll"]) addEventListener(type, hide, true);
