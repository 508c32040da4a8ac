// Messages, the busy mark and the lost connection.

import { on } from "./connection.js";
import { $, $$ } from "./dom.js";

const NOTICE_MS = 6000;
const BUSY_AFTER_MS = 400;
const RETRY_MS = 1500;
const notice = $("#notice");
let noticeTimer, busyTimer;

/** An error stays until it is dismissed, or another message takes its place. */
export function notify(text, isError = false) {
  clearTimeout(noticeTimer);
  notice.hidden = false;
  notice.classList.toggle("error", isError);
  $("p", notice).textContent = text;
  if (!isError) noticeTimer = setTimeout(dismiss, NOTICE_MS);
}

export function dismiss() {
  notice.hidden = true;
}

$("button", notice).onclick = dismiss;
on("notice", (text) => notify(text));
on("error", (text) => notify(text, true));

let slots = [];
function showBusy() {
  $("#busy").hidden = !slots.length;
  for (const view of $$(".view")) view.classList.toggle("stale", slots.includes("scene"));
}

on("busy", (busy) => {
  // The BER curve is always at work during a drag, and a study has its own progress bar.
  slots = busy.filter((slot) => slot !== "ber" && slot !== "study");
  if (slots.length) busyTimer ??= setTimeout(showBusy, BUSY_AFTER_MS);
  else if (busyTimer) {
    clearTimeout(busyTimer);
    busyTimer = null;
    showBusy();
  }
});

async function reloadWhenBack() {
  const answer = await fetch(import.meta.url, { method: "HEAD", cache: "no-store" }).catch(() => null);
  if (answer?.ok) location.reload();
  else setTimeout(reloadWhenBack, RETRY_MS);
}

on("lost", () => {
  if (!$("#lost").hidden) return;
  $("#lost").hidden = false;
  for (const part of $$("body > header, main")) part.inert = true;
  setTimeout(reloadWhenBack, RETRY_MS);
});
