// The scene in the address bar, which makes links and survives reloads.

import { command } from "./commands.js";
import { act, on } from "./connection.js";
import { $, settings } from "./dom.js";
import { notify } from "./notices.js";
import { change, isReady, value } from "./state.js";
import { recall, remember } from "./storage.js";

const WRITE_AFTER_MS = 300;
const { linkMark } = settings;
let timer;

const linkedToken = () => (location.hash.startsWith(linkMark) ? location.hash.slice(linkMark.length) : null);
const address = () => location.search + location.hash;

function save() {
  if (isReady()) remember("visit", { address: address(), token: value("token"), tab: value("tab"), mode: document.body.dataset.mode });
}

/** What this tab showed before a reload; the address may lag behind it. Null on a new visit. */
export function lastVisit() {
  const visit = recall("visit");
  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  return isReload || visit?.address === address() ? visit : null;
}

export function restoreScene(visit) {
  const token = visit?.token ?? linkedToken();
  if (token !== null) act("open_link", { token, fresh: true });
  if (visit) change({ tab: visit.tab });
}

async function copyLink() {
  const link = location.origin + location.pathname + linkMark + value("token");
  try {
    await navigator.clipboard.writeText(link);
  } catch {
    // A plain-http address has no clipboard API.
    const field = $("#share input");
    field.value = link;
    $("#share").showModal();
    field.select();
    if (!document.execCommand("copy")) return;
    $("#share").close();
  }
  notify("Link copied. It holds the whole scene.");
}

on("state", (state) => {
  clearTimeout(timer);
  timer = setTimeout(() => {
    if (state.can_undo || location.hash) history.replaceState(null, "", linkMark + state.token);
    save();
  }, WRITE_AFTER_MS);
});
addEventListener("pagehide", save);
addEventListener("hashchange", () => linkedToken() === null || act("open_link", { token: linkedToken() }));
command("link", copyLink, "l");
