// The lecturer's bar under the dashboard, with the class's QR code and the votes' results.

import { whenDrawn } from "../compat.js";
import { recall, remember } from "../page/storage.js";
import { openChannel } from "../widgets/channel.js";
import { html, setText } from "../widgets/dom.js";
import { bars, button } from "./bars.js";

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;
const UNREACHABLE = "Phones cannot open this. Open your link at this machine's network address.";

/** The key that hide_key.js found, or else the one that this tab kept. */
function takeKey() {
  const { dataset } = document.documentElement;
  const key = dataset.leadKey ?? recall("sessionStorage", "lead");
  delete dataset.leadKey;
  remember("sessionStorage", "lead", key);
  return key;
}

/** @param {string} label @param {Node[]} content */
function dialogOf(label, ...content) {
  const close = button("Close", () => dialog.close());
  const dialog = html("dialog", { "aria-label": label }, close, ...content);
  dialog.onkeydown = (event) => event.stopPropagation(); // or the dashboard would take Escape
  return dialog;
}

/** @param {string} text */
function saveCsv(text) {
  // The mark tells a spreadsheet that the lessons' text is UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", text]));
  html("a", { href, download: "kronbeam-votes.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {{model: any, view: any}} props */
export function render({ model, view }) {
  const { send, on } = openChannel({ model, view });
  const key = takeKey();
  const address = `${location.origin}${location.pathname}?follow`;
  const [code, joinedLarge] = [html("img", { alt: "QR code of the address" }), html("p")];
  const invitation = dialogOf("Join the class", code, html("h2", {}, address), joinedLarge);
  invitation.className = "invitation";
  if (LOOPBACK.test(location.hostname)) invitation.append(html("small", {}, UNREACHABLE));
  const [question, table] = [html("div", { class: "question" }), html("div")];
  const results = dialogOf("Votes", question, table);

  const [joined, voted] = [html("span"), html("b")];
  const buttons = {
    invite: button("Invite", async () => {
      code.src ||= await send("code", { address });
      invitation.showModal();
    }),
    call: button("Call back", () => send("call")),
    retake: button("Lead from this page", () => send("hello")),
    start: button("New vote", () => send("start")),
    repeat: button("Second round", () => send("repeat")),
    reveal: button("Reveal", () => send("reveal").then(() => results.showModal())),
    csv: button("Votes as CSV", () => send("csv").then((text) => text && saveCsv(text))),
  };
  const { invite, call, retake, ...voting } = buttons;
  const bar = html("section", { class: "bar", "aria-label": "Class", hidden: "" });
  bar.append(invite, call, retake, joined, voted, ...Object.values(voting));

  on("status", (status) => {
    const { leads, vote } = status;
    const shown = {
      invite: leads,
      call: leads,
      retake: !leads,
      start: leads && status.has_lesson && !vote?.is_open,
      repeat: leads && vote?.round === 1,
      reveal: leads && vote,
      csv: leads && status.has_votes,
    };
    for (const [name, each] of Object.entries(buttons))
      each.hidden = !shown[/** @type {keyof typeof shown} */ (name)];
    bar.hidden = false;
    setText(joined, leads ? `${status.joined} joined` : "Another page leads the class now.");
    setText(joinedLarge, `${status.joined} joined`);
    const round = vote && `Round ${vote.round}${vote.is_open ? "" : ", closed"}`;
    setText(voted, leads && vote ? `${round}: ${status.voted} voted` : "");
    question.innerHTML = status.question ?? "";
    table.replaceChildren(vote?.counts.length ? bars(vote) : "");
  });
  whenDrawn(view, async () => {
    if ((await send("hello", { key })) === false) remember("sessionStorage", "lead", null);
  });
  const page = html("div", { class: "box" }, ...model.get_child("parts"));
  return html("div", { class: "classroom" }, page, bar, invitation, results);
}
