// The lecturer's lesson on a follower's page, with the vote. Python has sanitised the HTML.

import { html } from "../widgets/dom.js";
import { bars, button } from "./bars.js";

/** @import { Vote } from "./bars.js" */

/** @param {string} innerHTML @param {string} kind */
const passage = (innerHTML, kind = "") =>
  Object.assign(html("div", { class: kind }), { innerHTML });

/** @param {string} title @param {string} text @param {Node[]} before */
const step = (title, text, ...before) =>
  text ? [html("h3", {}, title), ...before, passage(text)] : [];

/** @param {Vote} vote @param {number | undefined} own @param {(choice: number) => void} cast */
function ballot(vote, own, cast) {
  const choices = vote.choices.map((innerHTML, index) =>
    Object.assign(
      button("", () => cast(index + 1)),
      { innerHTML, ariaPressed: String(own === index + 1) },
    ),
  );
  const open = own ? "your vote is counted. You can still change it." : "choose one.";
  const yours = own ? `You chose: ${vote.choices[own - 1]}` : "";
  return [
    vote.is_open
      ? html("div", { class: "choices", role: "group", "aria-label": "Your vote" }, ...choices)
      : passage(yours),
    html("p", { class: "muted" }, `Round ${vote.round}: ${vote.is_open ? open : "closed."}`),
    ...(vote.counts.length ? [bars(vote)] : []),
  ];
}

/**
 * @param {Record<string, string>} lesson @param {Vote | null} vote
 * @param {number | undefined} own this browser's choice @param {(choice: number) => void} cast
 */
export const lessonParts = (lesson, vote, own, cast) => [
  html("h2", {}, lesson.title),
  html("details", {}, html("summary", {}, "Introduction"), passage(lesson.introduction)),
  ...step("Predict", lesson.question),
  ...(vote ? ballot(vote, own, cast) : []),
  ...step("Try it", lesson.task),
  ...step("Why", lesson.explanation, passage(`The answer: ${lesson.answer}`, "answer")),
];
