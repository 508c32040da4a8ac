// A lesson's three stages: predict, try, explain. The server judges the goal.

import { command } from "./commands.js";
import { act, on } from "./connection.js";
import { showControls } from "./controls.js";
import { $, $$, delegate, html, setText, settings } from "./dom.js";
import { showMode } from "./screens.js";
import { recall, remember } from "./storage.js";

const article = $("#lesson");
let lesson = null;
let progress = {};
let resumed = null;
let lastUpload = null;

function showProgress() {
  const { choice, met } = progress;
  const buttons = $$(".choices button", article);
  buttons.forEach((button, index) => (button.ariaPressed = String(index + 1 === choice)));
  $(".trying", article).hidden = !choice;
  $(".explaining", article).hidden = !met;
  article.classList.toggle("met", Boolean(met));
  setText($('[role="status"]', article), met ? "✓ Goal met" : "Not there yet");
  const answer = buttons[lesson.answer - 1].cloneNode(true).childNodes;
  $(".verdict", article).replaceChildren(choice === lesson.answer ? "You predicted it: " : "Not as you predicted. The answer: ", ...answer);
  remember("lesson", progress);
}

function predict(choice) {
  if (progress.met) return;
  progress.choice = choice;
  showProgress();
  $(".trying", article).scrollIntoView({ block: "nearest" });
  act("edit", { changes: {} }); // the goal may be met already
}

function begin() {
  $("h2", article).textContent = (lesson.number ? `${lesson.number}. ` : "") + lesson.title;
  // The server has sanitised this HTML.
  for (const part of $$("[data-passage]", article)) part.innerHTML = lesson.html[part.dataset.passage];
  $(".choices", article).replaceChildren(...lesson.choices.map((markup, index) =>
    Object.assign(html("button", { type: "button" }), { innerHTML: markup, onclick: () => predict(index + 1) })));
  $(".lesson-controls", article).replaceChildren(...lesson.controls.map((path) => $(`#scene-controls [data-path="${path}"]`).cloneNode(true)));
  $('[data-command="next-lesson"]').hidden = !lesson.number || lesson.number === settings.lessons;
  progress = resumed ?? (lesson.number ? { number: lesson.number } : { file: lastUpload });
  showControls();
  showProgress();
  if (!resumed) showMode("lessons");
  resumed = null;
  $("#lessons").scrollTop = 0;
  $("h2", article).focus({ preventScroll: true });
}

on("lesson", (opened) => {
  lesson = opened;
  article.hidden = !lesson;
  $("#syllabus").hidden = Boolean(lesson);
  history.replaceState(null, "", location.pathname + (lesson?.number ? `?lesson=${lesson.number}` : "") + location.hash);
  if (lesson) begin();
  else remember("lesson", null);
});

on("goal_met", (met) => {
  if (!lesson || !met || !progress.choice || progress.met) return;
  progress.met = true;
  showProgress();
  // Scrolling would pull a slider from under the hand.
  const reveal = () => $(".outcome", article).scrollIntoView({ block: innerWidth > 900 ? "start" : "nearest" });
  if ($("input:active", article)) addEventListener("pointerup", reveal, { once: true });
  else if (!$(".marker:active") || innerWidth > 900) reveal();
});

export function restoreLesson(visit) {
  const asked = new URLSearchParams(location.search).get("lesson");
  resumed = visit && recall("lesson");
  if (resumed?.file) act("open_file", resumed.file);
  else if (asked !== null) act("lesson", { number: /^\d{1,6}$/.test(asked) ? Number(asked) : asked });
  else resumed = null;
}

addEventListener("upload", (event) => (lastUpload = event.detail));
delegate("click", "[data-lesson]", (button) => act("lesson", { number: Number(button.dataset.lesson) }));
command("close-lesson", () => act("lesson", { number: null }));
command("next-lesson", () => act("lesson", { number: lesson.number + 1 }));
command("solution", () => act("show_solution"));
