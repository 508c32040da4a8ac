// Files in, by button or by dropping them on the page, and files out.

import { command } from "./commands.js";
import { act, on } from "./connection.js";
import { $, $$, delegate, html, settings } from "./dom.js";
import { notify } from "./notices.js";
import { change, value } from "./state.js";

function open(file) {
  if (!file) return;
  // A larger message would end the connection without a word.
  if (file.size > settings.mostFileBytes) return notify(`${file.name}: the file must be at most ${settings.mostFileBytes / 2 ** 20} MB`, true);
  const reader = new FileReader();
  reader.onload = () => {
    const upload = { name: file.name, data: reader.result.split(";base64,")[1] ?? "" };
    dispatchEvent(new CustomEvent("upload", { detail: upload }));
    act("open_file", upload);
  };
  reader.onerror = () => notify(`${file.name} cannot be read`, true);
  reader.readAsDataURL(file);
}

$("#file").onchange = (event) => {
  open(event.target.files[0]);
  event.target.value = "";
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
});
command("open", () => $("#file").click(), "o");

function offerPanels() {
  const option = (panel, label) => html("option", { value: panel }, label);
  const groups = $$(`.upper .view, #panel-${value("tab")} .view`).map((view) => {
    const cards = $$(".card", view);
    const each = cards.map((card) => option(`${view.dataset.view}/${card.dataset.key}`, `${view.dataset.title}: ${$("h2", card).textContent}`));
    return [option(view.dataset.view, view.dataset.title), ...(cards.length > 1 ? each : [])];
  });
  const chosen = $("#panel").value;
  $("#panel").replaceChildren(option(settings.export.panel, "Whole comparison"), ...groups.flat());
  if ($$("#panel option").some((each) => each.value === chosen)) $("#panel").value = chosen;
}

command("snapshot", () => {
  offerPanels();
  change({ "export.theme": document.documentElement.dataset.theme });
  $("#snapshot").showModal();
}, "s");

delegate("click", "[data-format]", (button) => {
  const chosen = Object.fromEntries(Object.keys(settings.export).map((key) => [key, value(`export.${key}`)]));
  const type = document.body.dataset.mode === "studies" ? "export_study" : "export";
  act(type, { settings: { ...chosen, format: button.dataset.format, panel: $("#panel").value } });
  $("#snapshot").close();
});

on("download", ({ name, data }) => {
  const href = URL.createObjectURL(new Blob([data]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});

change(Object.fromEntries(Object.entries(settings.export).map(([key, entry]) => [`export.${key}`, entry])));
