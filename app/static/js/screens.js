// Which parts of the page are in sight: the section, the lower view, the theme, presenting.

import { command, press } from "./commands.js";
import { $, $$, delegate, setAttribute } from "./dom.js";
import { dismiss } from "./notices.js";
import { change, value, watch } from "./state.js";

const { body, documentElement: root } = document;
const tabs = $$('[role="tab"]');

export function showMode(mode) {
  body.dataset.mode = mode;
  for (const button of $$("nav button")) button.ariaCurrent = String(button.dataset.mode === mode);
  dispatchEvent(new Event("modechange"));
}

const toggle = (name, attribute, on) => press(name, body.toggleAttribute(attribute, on));

function switchTheme() {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  try {
    localStorage["kronbeam.theme"] = root.dataset.theme;
  } catch {
    // The theme then lasts for this visit only.
  }
  change({ theme: root.dataset.theme });
  for (const canvas of $$("canvas")) canvas.dispatchEvent(new Event("themechange"));
}

delegate("click", "nav button", (button) => showMode(button.dataset.mode));
delegate("click", '[role="tab"]', (tab) => change({ tab: tab.dataset.tab }));
delegate("keydown", '[role="tab"]', (tab, event) => {
  const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (!step) return;
  const next = tabs.at((tabs.indexOf(tab) + step) % tabs.length);
  next.focus();
  next.click();
});
tabs.forEach((tab, index) => command(tab.id, () => tab.click(), String(index + 1)));

command("theme", switchTheme, "t");
command("help", () => $("#help").showModal(), "?", "h");
command("present", () => toggle("present", "data-presenting"), "m");
command("expand", () => toggle("expand", "data-expanded"), "e");
command("escape", () => ($("#notice").hidden ? toggle("present", "data-presenting", false) : dismiss()), "escape");

watch(() => {
  setAttribute(body, "data-tab", value("tab"));
  for (const tab of tabs) {
    const isOpen = tab.dataset.tab === value("tab");
    setAttribute(tab, "aria-selected", isOpen);
    setAttribute(tab, "tabindex", isOpen ? 0 : -1);
    $(`#panel-${tab.dataset.tab}`).toggleAttribute("hidden", !isOpen);
  }
});
