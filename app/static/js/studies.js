// The Studies form. Its plots are HoloViews figures, which Bokeh draws.

import { command, enable } from "./commands.js";
import { act, on } from "./connection.js";
import { $, $$, settings } from "./dom.js";
import { change, value } from "./state.js";

const kind = $("#study-kind");
const names = $$('[data-path^="study."]').map((control) => control.dataset.path.slice("study.".length));
const edited = {};
let started = false;

function run() {
  const chosen = Object.keys(settings.studies[kind.value]).map((name) => [name, value(`study.${name}`)]);
  act("study", { kind: kind.value, settings: Object.fromEntries(chosen) });
}

/** What the visitor has set carries over to the next study, except its number of trials. */
function choose() {
  const defaults = settings.studies[kind.value];
  change(Object.fromEntries(names.map((name) => [`study.${name}`, name in defaults ? (edited[name] ?? defaults[name]) : undefined])));
  $("#study-title").textContent = kind.selectedOptions[0].textContent;
  for (const note of $$("[data-studies]")) note.hidden = !note.dataset.studies.split(" ").includes(kind.value);
  started = true;
  run();
}

kind.onchange = choose;
$("#studies").addEventListener("committed", (event) => {
  const { path } = event.target.dataset;
  if (path !== "study.trials") edited[path.slice("study.".length)] = value(path);
  run();
});
addEventListener("modechange", () => document.body.dataset.mode === "studies" && !started && choose());

command("run-study", run);
command("cancel-study", () => act("cancel_study"));
command("paper-settings", () => {
  for (const name of names) delete edited[name];
  choose();
});

on("study", ({ progress, caption, running }) => {
  $("#studies progress").value = progress;
  $("#study-caption").textContent = (running || progress === 1 ? "" : "Stopped early. ") + caption;
  enable("cancel-study", running);
  enable("run-study", !running);
});
