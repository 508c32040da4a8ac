// Named commands, run by any button with that data-command or by a key.

import { $, $$, delegate, setAttribute } from "./dom.js";
import { isReady } from "./state.js";

const commands = new Map();
const shortcuts = new Map();

export function command(name, run, ...keys) {
  commands.set(name, run);
  for (const key of keys) shortcuts.set(key, name);
}

const buttons = (name) => $$(`[data-command="${name}"]`);
export const enable = (name, enabled) => buttons(name).forEach((button) => button.toggleAttribute("disabled", !enabled));
export const press = (name, pressed) => buttons(name).forEach((button) => setAttribute(button, "aria-pressed", pressed));

/** For a button that plays and pauses. */
export function showPlaying(name, playing, idleLabel) {
  for (const button of buttons(name)) {
    $("span", button).textContent = playing ? "Pause" : idleLabel;
    $("path", button).setAttribute("d", playing ? "M8 5v14M16 5v14" : "M7 4l13 8-13 8z");
  }
}

delegate("click", "[data-command]", (button) => isReady() && commands.get(button.dataset.command)());

const ANYWHERE = new Set(["theme", "help", "present", "snapshot", "escape"]);

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches('input[type="text"], input[type="number"], select');
  // AltGr, which many layouts need for [ and ], arrives as Ctrl+Alt.
  const modified = (event.ctrlKey || event.metaKey) && !event.altKey;
  const name = shortcuts.get((modified ? `Ctrl+${event.shiftKey ? "Shift+" : ""}` : "") + event.key.toLowerCase());
  const applies = document.body.dataset.mode !== "studies" || ANYWHERE.has(name);
  if (!name || !applies || isTyping || !isReady() || event.defaultPrevented || $("dialog[open], main[inert]")) return;
  event.preventDefault();
  commands.get(name)();
});
