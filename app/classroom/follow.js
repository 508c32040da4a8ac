// A follower's page: the lecturer's plots or the student's copy, and the lesson with its vote.

import { onConnection, whenDrawn } from "../compat.js";
import { whenChanged } from "../live/helpers.js";
import { serverAnswers } from "../page/connection.js";
import { recall, remember } from "../page/storage.js";
import { newName, openChannel } from "../widgets/channel.js";
import { html, setText } from "../widgets/dom.js";
import { offerTips } from "../widgets/tips.js";
import { button } from "./bars.js";
import { lessonParts } from "./lesson.js";
import { followNews } from "./news.js";

const SILENT_MS = 20_000; // several of news.py's beats, even while a whole class joins
const RETRY_MS = 2000;
const GONE = "The lecturer has gone. The scene stays.";
const LOST = "The lecturer has gone, or the network has. The scene stays.";

/** For a random time, so that a class does not reload all at once. */
const pause = () => new Promise((resolve) => setTimeout(resolve, RETRY_MS * (0.5 + Math.random())));

/** A random name, by which this browser's vote counts once. */
function browserName() {
  const name = recall("localStorage", "voter") ?? newName() + newName();
  remember("localStorage", "voter", name);
  return name;
}

/** @param {{model: any, view: any}} props */
export function render({ model, view }) {
  const channel = openChannel({ model, view });
  const { send, on } = channel;
  const { has_route, unavailable, needs_file, link_mark } = model.settings;
  const [maps, lower, controls] = model.get_child("parts");
  const [browser, { theme }] = [browserName(), document.documentElement.dataset];
  const kept = recall("sessionStorage", "following") ?? {};
  /** What the lecturer showed last, the student's copy while in sight, and the calls back so far. */
  let { shown, copy, calls = Infinity } = kept;
  /** @type {Record<string, number>} this browser's choices, by round */
  let choices = {};
  /** @type {any} */
  let news = null;
  let [problem, isLost, isClosed, wasCalled, silence] = ["", false, false, false, 0];

  const [status, note] = [html("b", { role: "status" }), html("p", { role: "alert" })];
  const follow = button("Follow", () => send("follow"));
  const undo = button("Undo", () => send("resume"));
  const lesson = html("article", { "aria-label": "Lesson" });
  const link = html("a", { target: "_blank" }, "Open this copy in the full dashboard");
  const tools = html("details", {}, html("summary", {}, "Controls"), controls);
  tools.ontoggle = () => send("controls");
  const own = html("section", { class: "own", "aria-label": "Your copy" }, link, tools);
  const plots = html(
    "div",
    { class: "both" },
    html("section", { class: "box upper", "aria-label": "Patterns" }, maps),
    html("section", { class: "box lower", "aria-label": "Lower view" }, lower),
  );
  const root = html(
    "div",
    { class: "classroom", hidden: "" },
    html("header", { class: "bar" }, status, follow, undo, note),
    html("main", {}, plots, lesson, own),
  );
  const ifOtherLesson = whenChanged();
  offerTips(view.el.shadowRoot);
  for (const part of [maps, lower])
    part.addEventListener("kronbeam-heights", (/** @type {CustomEvent} */ { detail }) => {
      part.parentElement.style.minHeight = `${detail.least}px`;
    });

  /** @param {number} choice */
  async function cast(choice) {
    const { key } = shown.vote;
    choices[key] = (await send("vote", { key, choice })) ?? choices[key];
    show();
  }

  function showLesson() {
    // After a restart the vote that this tab kept is no more.
    const vote = news.shown?.vote ?? null;
    const choice = choices[vote?.key];
    lesson.hidden = !shown?.lesson;
    lesson.classList.toggle("first", Boolean(vote && (vote.is_open || !shown.lesson.task)));
    ifOtherLesson([shown?.lesson, vote, choice], () => {
      const focused = [...lesson.querySelectorAll("button")].findIndex((b) => b.matches(":focus"));
      lesson.replaceChildren(
        ...(lesson.hidden ? [] : lessonParts(shown.lesson, vote, choice, cast)),
      );
      lesson.querySelectorAll("button")[focused]?.focus();
    });
  }

  function show() {
    if (!news) return;
    document.querySelector("#waiting")?.remove();
    root.hidden = false;
    const isLed = news.is_led && !isLost;
    const following = wasCalled ? "The lecturer called you back" : "Following the lecturer";
    const waiting = shown ? "The lecturer's last scene" : "Waiting for the lecturer";
    setText(status, copy ? "Your own copy" : isLed && shown ? following : waiting);
    const absence = isLost ? LOST : isLed ? "" : `${shown ? GONE : ""} ${unavailable}`.trim();
    setText(note, absence || problem || (!copy && shown && !shown.token ? needs_file : ""));
    follow.hidden = !copy || !news.shown || isLost;
    undo.hidden = !wasCalled || isLost;
    own.hidden = !copy;
    if (copy) link.href = location.pathname + link_mark + copy.token;
    plots.hidden = !copy && !shown;
    for (const [name, element] of Object.entries({ maps, lower })) {
      element.standIn = copy || !shown ? null : { ...shown[name], theme };
      element.dispatchEvent(new Event("kronbeam-stand-in"));
    }
    showLesson();
  }

  /** Unless news comes again first, as it does from a server that was only busy. */
  async function reloadWhenPossible() {
    if (isLost) return;
    isLost = true;
    show();
    while (isLost && !(await serverAnswers())) await pause();
    await pause();
    if (isLost) location.reload();
  }

  /** @param {any} next */
  function hear(next) {
    clearTimeout(silence);
    silence = setTimeout(reloadWhenPossible, SILENT_MS);
    isLost = isClosed;
    if (copy && next.calls > calls)
      send("follow").then(() => {
        wasCalled = true;
        show();
      });
    if (next.shown?.token !== shown?.token) problem = "";
    [news, shown, calls] = [next, next.shown ?? shown, next.calls];
    show();
  }

  on("copy", (next) => {
    [copy, wasCalled] = [next, false];
    show();
  });
  on("problem", (text) => {
    problem = text;
    show();
  });
  const keep = () => remember("sessionStorage", "following", { shown, copy, calls });
  addEventListener("pagehide", keep);
  document.addEventListener("visibilitychange", keep); // a phone may discard a hidden page
  // A page that the browser kept for the Back button has lost its connection.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  onConnection(view, "connection_lost", () => {
    reloadWhenPossible();
    isClosed = true;
  });
  whenDrawn(view, async () => {
    const { token, tab } = copy ?? shown ?? {};
    silence = setTimeout(reloadWhenPossible, 3 * SILENT_MS);
    choices = (await send("hello", { browser, theme, token, tab, is_copy: Boolean(copy) })) ?? {};
    followNews(channel, has_route, browser, hear);
  });
  return root;
}
