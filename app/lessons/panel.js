// A lesson's three steps: predict, try, explain. Python judges the goal, and has sanitised the HTML.

import { announce, html, setText } from "../widgets/dom.js";
import { labelWidgets } from "../widgets/accessibility.js";
import { openChannel } from "../widgets/channel.js";

/** @param {{model: any, view: any}} props */
export function render({ model, view }) {
  labelWidgets(view);
  const { send } = openChannel({ model, view });
  const [openOwn, back, controls, solve, next] = model.get_child("parts");
  /** @type {string[]} */
  const titles = model.titles;
  const entries = titles.map((title, index) => {
    const entry = html("button", { type: "button" }, title);
    entry.onclick = () => send("begin", { lesson: index + 1 });
    return html(
      "li",
      {},
      entry,
      html("span", { class: "tick", role: "img", "aria-label": "Finished" }, "✓"),
    );
  });
  const syllabus = html(
    "div",
    { id: "syllabus" },
    html("h2", {}, "Lessons"),
    html("p", {}, "Each takes about four minutes: predict, try, then see why."),
    html("ol", {}, ...entries),
    openOwn,
  );

  const passages = {
    introduction: html("div"),
    question: html("div"),
    task: html("div", { class: "task" }),
    explanation: html("div"),
  };
  const title = html("h2", { tabindex: -1 });
  const choices = html("div", { class: "choices", role: "group", "aria-label": "Your prediction" });
  const [status, hint, verdict] = [
    html("span", { role: "status" }),
    html("span", { class: "hint", role: "status" }),
    html("p", { class: "verdict" }),
  ];
  const outcome = html("div", { class: "outcome" }, html("p", {}, status, " ", hint), solve);
  const trying = html(
    "section",
    { class: "trying" },
    html("h3", {}, "Try it"),
    passages.task,
    controls,
    outcome,
  );
  const explaining = html(
    "section",
    { class: "explaining" },
    html("h3", {}, "Why"),
    verdict,
    passages.explanation,
    next,
  );
  const article = html(
    "article",
    { id: "lesson" },
    html("div", { class: "back" }, back),
    title,
    passages.introduction,
    html("section", {}, html("h3", {}, "Predict"), passages.question, choices),
    trying,
    explaining,
  );

  /** @param {HTMLElement} element */
  const reveal = (element) =>
    requestAnimationFrame(() => element.scrollIntoView({ block: "start" }));

  function showText() {
    const { text } = model;
    [article.hidden, syllabus.hidden] = [!text, Boolean(text)];
    if (!text) return;
    title.textContent = text.title;
    for (const [name, passage] of Object.entries(passages)) passage.innerHTML = text[name];
    choices.replaceChildren(
      ...text.choices.map((/** @type {string} */ markup, /** @type {number} */ index) =>
        Object.assign(html("button", { type: "button" }), {
          innerHTML: markup,
          onclick: () => send("predict", { choice: index + 1 }),
        }),
      ),
    );
    trying.hidden = explaining.hidden = true;
    title.focus({ preventScroll: true });
    reveal(article);
    announce(article, "lesson");
    showState();
  }

  function showState() {
    const { text, state } = model;
    entries.forEach((entry, index) =>
      entry.classList.toggle("finished", state.finished.includes(index + 1)),
    );
    if (!text) return;
    [...choices.children].forEach(
      (choice, index) => (choice.ariaPressed = String(index + 1 === state.choice)),
    );
    if (trying.hidden && state.choice) reveal(trying);
    if (explaining.hidden && state.was_met) reveal(outcome);
    [trying.hidden, explaining.hidden] = [!state.choice, !state.was_met];
    status.classList.toggle("met", state.is_met);
    setText(
      status,
      state.is_met ? "✓ Goal met" : state.was_met ? "You met the goal earlier" : "Not there yet",
    );
    hint.innerHTML = state.was_met ? "" : state.hint;
    verdict.innerHTML =
      (state.choice === text.answer ? "You predicted it: " : "Not as you predicted. The answer: ") +
      text.choices[text.answer - 1];
    next.style.display = state.number && state.number < titles.length ? "" : "none";
  }

  model.on("text", showText);
  model.on("state", showState);
  showText();
  showState();
  return html("div", {}, syllabus, article);
}
