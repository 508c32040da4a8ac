// Says when the server falls silent. If its websocket does not recover, the page reloads.

import { html } from "../widgets/dom.js";
import { followMoves } from "../widgets/moves.js";
import { recall, remember } from "./storage.js";

/** @import { Page } from "./page" */

// Together these are under five seconds.
const PING_EVERY_MS = 1500;
const ANSWER_WITHIN_MS = 3000;

const RETRY_MS = 1500;
const LAST_CHANCE_MS = 8000; // for the websocket, once the server answers a plain request
const SLOWEST_TRANSFER = 75; // bytes a millisecond
const SILENT = "The server is silent. Your scene and pins are safe, and come back when it does.";
const NO_ANSWER = "Python does not answer. It may be running a cell, or it may have stopped.";

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function serverAnswers() {
  const script = /** @type {HTMLScriptElement | null} */ (
    document.querySelector("script[src*=bokeh]")
  );
  const signal = AbortSignal.timeout(ANSWER_WITHIN_MS);
  /** @type {RequestInit} */
  const request = { method: "HEAD", cache: "no-store", signal };
  return (await fetch(script?.src ?? location.href, request).catch(() => null))?.ok;
}

function reload() {
  remember("sessionStorage", "lost", recall("sessionStorage", "visit")?.unkept ?? []);
  location.reload();
}

/** Inside another page the dashboard only says so, and only after a move. @param {Page} page */
export function watchConnection({ model, root, send, signal }) {
  const words = model.whole_page ? SILENT : NO_ANSWER;
  const notice = html("dialog", { id: "lost", role: "alertdialog", "aria-label": words }, words);
  let [unanswered, answers, nextPing, transferEnds] = [0, 0, 0, 0];
  let isClosed = false; // whether the websocket is known to be gone
  root.append(notice);
  notice.onkeydown = (event) => event.key === "Escape" && event.preventDefault();

  async function fallSilent() {
    const before = answers;
    if (signal.aborted || (notice.open && !isClosed)) return;
    if (!model.whole_page) return void (notice.open = true);
    root.toggleAttribute("data-silent", true);
    notice.showModal(); // the rest of the page takes no input
    do await pause(RETRY_MS);
    while (answers === before && !(await serverAnswers()));
    if (!isClosed) await pause(LAST_CHANCE_MS + Math.max(0, transferEnds - performance.now()));
    if (answers === before) reload();
  }

  /** `data-answered` says that Python has dealt with all that was sent before. */
  async function ping() {
    clearTimeout(nextPing);
    if (signal.aborted || isClosed || !model.ready) return;
    const timer = setTimeout(fallSilent, ANSWER_WITHIN_MS);
    root.toggleAttribute("data-answered", !++unanswered);
    await send("ping");
    clearTimeout(timer);
    answers++;
    notice.close();
    root.toggleAttribute("data-silent", false);
    root.toggleAttribute("data-answered", !--unanswered);
    if (model.whole_page && !unanswered) nextPing = setTimeout(ping, PING_EVERY_MS);
  }

  if (model.whole_page) {
    model.on("ready", ping);
    root.addEventListener("click", ping);
    // A page that the browser kept for the Back button has lost its connection.
    addEventListener("pageshow", (event) => event.persisted && location.reload(), { signal });
  } else followMoves(model.scene_key, signal, (move) => move && !unanswered && ping());

  return {
    giveUp() {
      isClosed = true;
      fallSilent();
    },
    /** Answers wait behind a file, so do not reload while it may be on its way. @param {number} bytes */
    allowFor(bytes) {
      transferEnds = Math.max(transferEnds, performance.now()) + bytes / SLOWEST_TRANSFER;
    },
  };
}
