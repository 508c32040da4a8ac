// The choice among plots that do not all fit: a button for each, with its first score, or a menu.

import { html, setAttribute, setText } from "../widgets/dom.js";
import { fit, inked } from "./helpers.js";

/** @import { Plot } from "./types.js" */

const MOST_IN_A_COLUMN = 4;

/** @param {(id: string) => void} choose */
export function makeSwitch(choose) {
  const buttons = html("div", { class: "switch", role: "group", "aria-label": "Plots to show" });
  const menu = html("select", { class: "plot-menu", "aria-label": "Plot to show" });
  menu.onchange = () => choose(menu.value);

  /** @param {{ id: string, title: string, plot: Plot | null }[]} entries @param {string[]} shown */
  function show(entries, shown) {
    const columns = Math.ceil(entries.length / MOST_IN_A_COLUMN);
    setAttribute(buttons, "style", `--down: ${Math.ceil(entries.length / columns)}`);
    const made = fit(buttons, entries.length, () =>
      html("button", { type: "button" }, html("span"), " ", html("b")),
    );
    const options = fit(menu, entries.length, () => html("option"));
    entries.forEach(({ plot, id, title }, index) => {
      const [button, option] = [made[index], options[index]];
      setText(button.children[0], title);
      setText(button.children[1], (plot?.type === "Map" && plot.facts[0]?.text) || "");
      setAttribute(button, "style", inked(plot?.ink ?? ""));
      setAttribute(button, "aria-pressed", shown.includes(id));
      button.onclick = () => choose(id);
      setText(option, title);
      setAttribute(option, "value", id);
    });
    if (shown.length && menu.value !== shown[0]) menu.value = shown[0];
  }

  return { elements: [buttons, menu], show };
}
