// Keyboard shortcuts. Python lists them, and carries out all but the few that need the browser.

/** @import { Page } from "./page" */

/** @param {Page} page @param {Record<string, () => void>} local */
export function listenForKeys({ model, root, send, signal }, local) {
  /** @param {KeyboardEvent} event */
  function press(event) {
    const [target] = event.composedPath();
    const isTyping =
      target instanceof Element && target.matches('input:not([type="checkbox"]), select, textarea');
    // AltGr, which many layouts need for [ and ], arrives as Ctrl+Alt.
    const isModified = (event.ctrlKey || event.metaKey) && !event.altKey;
    const prefix = isModified ? `Ctrl+${event.shiftKey ? "Shift+" : ""}` : "";
    const name = model.settings.shortcuts[prefix + event.key.toLowerCase()];
    const isMeant = model.in_dialog ? name === "escape" : name && !isTyping;
    if (!isMeant || event.defaultPrevented || "silent" in root.dataset) return;
    event.preventDefault();
    event.stopPropagation(); // or a notebook would act on it too
    if (name in local) local[name]();
    else if (name !== "link") send("command", { name });
  }

  if (!model.whole_page) root.tabIndex = -1; // a click anywhere in it brings the keys here
  const scope = /** @type {HTMLElement} */ (model.whole_page ? document.documentElement : root);
  scope.addEventListener("keydown", press, { signal });
}
