// An interferer that flies by itself, along a path from the server.

import { command, showPlaying } from "./commands.js";
import { act, on, setDragging } from "./connection.js";
import { settings } from "./dom.js";
import { moveSource, newGesture } from "./state.js";

let flight = null;

function land() {
  if (!flight) return;
  cancelAnimationFrame(flight.frame);
  flight = null;
  setDragging(false);
  showPlaying("fly", false, "Fly");
}

function advance(now) {
  const { source, path, gesture } = flight;
  flight.since ??= now;
  const laps = (now - flight.since) / 1000 / settings.lapSeconds;
  flight.frame = requestAnimationFrame(advance);
  setDragging(true);
  moveSource(source, ...path[Math.floor(laps * path.length) % path.length], gesture);
}

on("flight", (plan) => {
  land();
  flight = { ...plan, gesture: newGesture(), frame: requestAnimationFrame(advance) };
  showPlaying("fly", true);
});
command("fly", () => (flight ? land() : act("fly")), "f");

// Sliders and pins may be used in flight. Whatever renumbers the sources, or grabs one, ends it.
const ALLOWED = new Set(["edit", "probe", "compare", "export", "toggle_element"]);
on("acting", (type) => ALLOWED.has(type) || land());
addEventListener("pointerdown", (event) => event.target.closest(".marker") && land());
addEventListener("modechange", land);
on("error", land);
on("lost", land);
