// Notices a connection that has closed or stalled, and reloads once the server can be reached.

import { html } from "../widgets/dom.js";
import { openJournal } from "./journal.js";

/** @import { Message, Page } from "./page" */

const SILENCE_MS = 4000;
const RETRY_MS = 1500;
const LAST_CHANCE_MS = 8000;
const SLOWEST_TRANSFER = 100; // characters a millisecond
const LOST =
  "The connection to the server is lost. Your scene and pins are safe, and come back when it does.";
const NO_ANSWER = "Python does not answer. It may be running a cell, or it may have stopped.";

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function serverAnswers() {
  const script = /** @type {HTMLScriptElement | null} */ (
    document.querySelector("script[src*=bokeh]")
  );
  /** @type {RequestInit} */
  const request = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(SILENCE_MS) };
  return (await fetch(script?.src ?? location.href, request).catch(() => null))?.ok;
}

/** Into the same session, if the server offers that. index.html takes the id out again.
 * @param {string | null} session */
function reload(session) {
  const address = new URL(location.href);
  if (session) address.search += `${address.search && "&"}bokeh-session-id=${session}`;
  history.replaceState(history.state, "", address);
  location.reload();
}

/** The use of a widget, if a change of Bokeh's document is one. @param {any} change */
function widgetMessage({ sync, model, attr, value, msg_data: event }) {
  const widget = model ?? event?.origin;
  if (!sync || !widget?.css_classes?.includes("dressed")) return null;
  const message = { type: "widget", id: widget.id, place: widget.tags };
  if (attr === "value" || attr === "active") return { ...message, changes: { [attr]: value } };
  return event?.event_name === "button_click" && !("active" in widget) ? message : null;
}

/**
 * Greet the server, with what it should restore if the dashboard has the whole page.
 * @param {Page} page @param {any} bokehDocument @param {{ isReload: boolean } | null} restoring
 */
export function watchConnection({ model, root, on, signal }, bokehDocument, restoring) {
  const tell = (/** @type {Message} */ message) => model.send_msg(JSON.stringify(message));
  const words = model.whole_page ? LOST : NO_ANSWER;
  const banner = html("div", { id: "lost", role: "alert", hidden: "" }, words);
  const journal = openJournal();
  /** @type {string | null} */
  let session = null;
  let [silence, downloading, hasGreeted, owesPing, isComingBack] = [0, 0, false, false, false];
  let outage = 0; // counts them, so that the end of one stops its retries
  root.append(banner);

  /** @param {boolean} isLost */
  function show(isLost) {
    banner.hidden = !isLost;
    root.toggleAttribute("data-lost", isLost);
    return ++outage;
  }

  function comeBack() {
    isComingBack = true;
    reload(session);
  }

  /** @param {boolean} isClosed */
  async function recover(isClosed) {
    if (!banner.hidden && !isClosed) return;
    const own = show(true);
    if (!model.whole_page) return;
    do await pause(RETRY_MS);
    while (own === outage && !(await serverAnswers()));
    // A server that was only busy now answers the old connection too.
    if (!isClosed && own === outage) {
      ping();
      await pause(LAST_CHANCE_MS + transferMs());
    }
    if (own === outage) comeBack();
  }

  // An answer waits behind any file that is on its way.
  const transferMs = () => (journal.uploading + downloading) / SLOWEST_TRANSFER;
  const awaitAnswer = () => setTimeout(() => recover(false), SILENCE_MS + transferMs());

  function greet() {
    if (hasGreeted) return;
    hasGreeted = true;
    const { isReload, ...stored } = restoring ?? { isReload: false };
    tell({ type: "hello", ...stored, ...(restoring && journal.handOver(isReload)) });
    if (owesPing) ping();
  }

  function ping() {
    owesPing = !hasGreeted;
    if (owesPing) return;
    silence ||= awaitAnswer();
    root.toggleAttribute("data-answered", false);
    tell({ type: "ping", ...journal.nextPing() });
  }

  /** The server has given a sign of life. @param {boolean} isAnswerOwed */
  function takeHeart(isAnswerOwed) {
    clearTimeout(silence);
    silence = isAnswerOwed ? awaitAnswer() : 0;
    if (!banner.hidden) show(false);
  }

  on("pong", (n) => takeHeart(!root.toggleAttribute("data-answered", journal.confirm(n))));
  root.addEventListener("kronbeam-stalled", () => {
    ping();
    recover(false);
  });
  // A notebook's kernel may be busy for minutes, which is no fault.
  if (!model.whole_page) return greet();
  // The answer may change any widget, so all must be drawn by then.
  if (bokehDocument.is_idle) greet();
  else bokehDocument.idle.connect(greet);

  bokehDocument.on_change((/** @type {any} */ change) => {
    for (const each of change.events ?? [change]) {
      /** @type {Message | null} */
      const message = widgetMessage(each);
      if (!message) continue;
      journal.note(message, message.changes && message.id);
      // A slider's steps need no ping each: to set a value twice does no harm.
      if (!(message.changes && silence)) queueMicrotask(ping);
    }
  });
  const dataScreen = /** @type {Element} */ (root.querySelector("#recordings"));
  root.addEventListener("kronbeam-acted", (event) => {
    const { message, key, isWaiting } = /** @type {CustomEvent} */ (event).detail;
    const inData = event.composedPath().includes(dataScreen);
    journal.note(inData ? { ...message, in_data: true } : message, key, isWaiting);
  });
  for (const type of ["kronbeam-sent", "click", "keyup"]) root.addEventListener(type, ping);
  on("keep", ({ number }) => journal.receive(number));
  on("coming", (characters) => {
    downloading += characters;
    takeHeart(Boolean(silence));
  });
  on("download", ({ number, data }) => {
    downloading = Math.max(0, downloading - data.length);
    journal.receive(number);
    ping(); // so that the server can forget the file
  });
  on("session", (id) => (session = id));
  addEventListener("pagehide", () => hasGreeted && journal.save(isComingBack), { signal });

  bokehDocument.config.reconnect_session = false; // Bokeh would lose what was under way
  bokehDocument.on_event("connection_lost", () => recover(true));
  // A page that the browser kept for the Back button has lost its connection.
  addEventListener("pageshow", (event) => event.persisted && reload(session), { signal });
}
