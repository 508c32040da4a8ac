// A vote's revealed rounds, side by side. Python has sanitised the lesson's HTML.

import { html } from "../widgets/dom.js";

/**
 * As `Vote.plain` gives it.
 * @typedef {{ key: string, round: number, is_open: boolean, choices: string[],
 *   counts: number[][] }} Vote
 */

/** @param {string} label @param {() => void} onclick */
export const button = (label, onclick) =>
  Object.assign(html("button", { type: "button" }, label), { onclick });

/** @param {number[]} counts @param {number} choice */
function bar(counts, choice) {
  const share = Math.round((100 * counts[choice]) / (counts.reduce((a, b) => a + b) || 1));
  const filled = html("span", { class: "share", style: `--share: ${share}%` });
  return html("td", {}, filled, `${counts[choice]} (${share}%)`);
}

/** @param {Vote} vote */
export function bars({ choices, counts }) {
  const heads = counts.map((_, index) => html("th", { scope: "col" }, `Round ${index + 1}`));
  const rows = choices.map((innerHTML, choice) =>
    html(
      "tr",
      {},
      Object.assign(html("th", { scope: "row" }), { innerHTML }),
      ...counts.map((round) => bar(round, choice)),
    ),
  );
  return html("table", { class: "bars" }, html("tr", {}, html("td"), ...heads), ...rows);
}
