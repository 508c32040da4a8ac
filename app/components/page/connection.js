// Notices a connection that has closed or stalled, and reloads once the server can be reached.

import { html } from "../dom.js";
import { remember } from "./storage.js";

/** @import { Page } from "./page" */

const SILENCE_MS = 4000;
const RETRY_MS = 1500;
const LAST_CHANCE_MS = 8000;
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

/** The number in a control that has just been used, by its path. @param {Event} event */
function entryOf(event) {
  const control = event
    .composedPath()
    .find((node) => node instanceof HTMLElement && node.dataset.path);
  const [field] = event.composedPath();
  if (!(control instanceof HTMLElement && field instanceof HTMLInputElement)) return {};
  const number = Number(field.value || NaN);
  return Number.isFinite(number) ? { [String(control.dataset.path)]: number } : {};
}

/** @param {Page} page @param {any} bokehDocument */
export function watchConnection({ model, root, send, on, signal }, bokehDocument) {
  const words = model.whole_page ? LOST : NO_ANSWER;
  const banner = html("div", { id: "lost", role: "alert", hidden: "" }, words);
  let unanswered = {};
  let pings = 0;
  let silence = 0;
  let outage = 0; // counts them, so that the end of one stops its retries
  root.append(banner);

  /** @param {boolean} isLost */
  function show(isLost) {
    banner.hidden = !isLost;
    root.toggleAttribute("data-lost", isLost);
    return ++outage;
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
      await pause(LAST_CHANCE_MS);
    }
    if (own !== outage) return;
    remember("sessionStorage", "unanswered", unanswered);
    location.reload();
  }

  function ping() {
    silence ||= setTimeout(() => recover(false), SILENCE_MS);
    root.toggleAttribute("data-answered", false);
    send("ping", { n: ++pings });
  }

  on("pong", (n) => {
    clearTimeout(silence);
    const isLast = root.toggleAttribute("data-answered", n === pings);
    silence = isLast ? 0 : setTimeout(() => recover(false), SILENCE_MS);
    if (isLast) unanswered = {};
    if (!banner.hidden) show(false);
  });
  root.addEventListener("kronbeam-stalled", (event) => {
    unanswered = { ...unanswered, .../** @type {CustomEvent} */ (event).detail };
    ping();
    recover(false);
  });
  // A notebook's kernel may be busy for minutes, which is no fault.
  if (!model.whole_page) return;
  for (const type of ["click", "keyup", "focusout"]) {
    root.addEventListener(type, (event) => {
      if (type !== "click") unanswered = { ...unanswered, ...entryOf(event) };
      ping();
    });
  }
  bokehDocument.config.reconnect_session = false; // a reload restores more than Bokeh could
  bokehDocument.on_event("connection_lost", () => recover(true));
  // A page that the browser kept for the Back button has lost its connection.
  addEventListener("pageshow", (event) => event.persisted && location.reload(), { signal });
}
