// The box that shows a plot's values beside the pointer.

import { clamp, html } from "../widgets/dom.js";

/** @import { Host } from "./types.js" */

/** @param {HTMLElement} root @returns {Host["readOut"]} */
export function readoutOf(root) {
  const box = html("div", { class: "readout", popover: "manual" });
  root.append(box);
  return (event, lines = []) => {
    box.togglePopover(Boolean(event));
    if (!event) return;
    box.textContent = lines.join("\n");
    // Above a finger, which would hide it, and below a pointer.
    const { offsetWidth: width, offsetHeight: height } = box;
    const [x, y] = event.pointerType === "touch" ? [-width / 2, -height - 36] : [16, 18];
    const left =
      event.clientX + x + width > innerWidth ? event.clientX - 16 - width : event.clientX + x;
    box.style.translate = `${Math.max(4, left)}px ${clamp(event.clientY + y, 4, innerHeight - height - 4)}px`;
  };
}
