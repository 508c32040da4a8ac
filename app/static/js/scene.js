// Commands that change the scene.

import { command, enable } from "./commands.js";
import { act } from "./connection.js";
import { $ } from "./dom.js";
import { change, value, watch } from "./state.js";

function selectNext(step) {
  const count = value("sources").length;
  const index = (value("options.selected") + step + count) % count;
  change({ "options.selected": index });
  $(".upper .markers")?.children[index].focus();
}

command("undo", () => act("undo"), "Ctrl+z");
command("redo", () => act("redo"), "Ctrl+Shift+z", "Ctrl+y");
command("reset", () => act("reset"), "r");
command("add", () => act("add_interferer"), "+", "=");
command("remove", () => act("remove_interferer", { index: value("options.selected") }), "delete", "backspace", "-");
command("next-source", () => selectNext(1), "]");
command("previous-source", () => selectNext(-1), "[");

$("#preset").onchange = (event) => act("preset", { key: event.target.value });
let presetToken = null;

watch(() => {
  enable("undo", value("can_undo"));
  enable("redo", value("can_redo"));
  enable("remove", value("options.selected") > 0);
  // The menu names a preset only while the scene is that preset.
  if (presetToken !== value("token")) $("#preset").value = value("preset") ?? "";
  presetToken = value("token");
});
