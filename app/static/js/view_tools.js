// The buttons of the lower views: the TMMSE player and the best ρ.

import { command, showPlaying } from "./commands.js";
import { on } from "./connection.js";
import { $ } from "./dom.js";
import { change, newGesture, value, watch } from "./state.js";

const STEP_MS = 700;
const scrubber = $("#step");
const scrubbing = newGesture();
let player = null;
let bestRho = null;

// At the end the step is null, so that it stays at the end when the scene changes.
const goTo = (step) => change({ "options.step": step < Number(scrubber.max) ? step : null }, scrubbing);

function pause() {
  clearInterval(player);
  player = null;
  showPlaying("play-steps", false, "Play");
}

command("play-steps", () => {
  if (player) return pause();
  if (value("options.step") === null) goTo(0);
  showPlaying("play-steps", true);
  player = setInterval(() => goTo(value("options.step") + 1), STEP_MS);
});
command("another-start", () => change({ start: "random", seed: (value("seed") + 1) % 2 ** 32 }));
command("best-rho", () => bestRho === null || change({ rho: bestRho }));

scrubber.oninput = () => {
  pause();
  goTo(scrubber.valueAsNumber);
};

const showStep = () => (scrubber.value = value("options.step") ?? scrubber.max);

watch(() => {
  if (value("tab") === "steps") showStep();
  if (player && (value("tab") !== "steps" || value("options.step") === null)) pause();
});

on("views", ({ steps, rho }) => {
  if (steps?.plots) {
    scrubber.max = steps.plots.at(-1).x.high;
    showStep();
  }
  if (rho) bestRho = rho.plots?.[0].facts[0].value ?? null;
});
