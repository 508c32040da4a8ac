// The visit in the address bar and in storage, which makes links and survives reloads.

import { recall, remember, rememberTheme } from "./storage.js";

/** @import { Page } from "./page" */

const WRITE_AFTER_MS = 300;
const address = () => location.search + location.hash;

/** @param {Page} page */
function linkedToken({ model }) {
  const mark = model.esm_constants.link_mark;
  return location.hash.startsWith(mark) ? location.hash.slice(mark.length) : null;
}

function placeInAddress() {
  const query = new URLSearchParams(location.search);
  const asked = query.get("lesson");
  if (asked !== null) {
    return { mode: "lessons", lesson: /^\d{1,6}$/.test(asked) ? Number(asked) : asked };
  }
  return {
    mode: ["lessons", "studies", "recordings"].find((mode) => query.has(mode)) ?? "explore",
    lesson: null,
  };
}

/** @param {{mode: string, lesson: number | null}} place */
function queryOf({ mode, lesson }) {
  if (mode === "explore") return "";
  return mode === "lessons" && lesson ? `?lesson=${lesson}` : `?${mode}`;
}

/** What this tab showed before a reload; the address may lag behind it. Null on a new visit. */
function lastVisit() {
  const visit = recall("sessionStorage", "visit");
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (
    performance.getEntriesByType("navigation")
  );
  return arrival?.type === "reload" || visit?.address === address() ? visit : null;
}

/** Earlier releases kept the pins in the tab. Those join the ones that all tabs share. */
function storedPins() {
  const [own, shared] = [recall("sessionStorage", "pins"), recall("localStorage", "pins")];
  if (!Array.isArray(own?.pins)) return shared;
  const pins = [...(shared?.pins ?? []), ...own.pins];
  const joined = { version: 1, made: (shared?.made ?? 0) + own.made, pins };
  remember(
    "sessionStorage",
    "compared",
    own.pins.find((/** @type {any} */ pin) => pin.id === own.compared)?.token,
  );
  if (remember("localStorage", "pins", joined)) remember("sessionStorage", "pins", null);
  return joined;
}

/** Keep what the server reports from now on. Returns what it should restore. @param {Page} page */
export function keepVisit(page) {
  const { model, send, on, signal } = page;
  /** @type {any} */
  let visit = null;
  let [timer, steps] = [0, 0];
  let isFollowing = true; // the server is going where the address already is

  const save = () => visit && remember("sessionStorage", "visit", { ...visit, address: address() });
  const hash = () =>
    visit.changed || location.hash ? model.esm_constants.link_mark + visit.token : "";

  function write() {
    history.replaceState("kronbeam", "", location.pathname + queryOf(visit) + hash());
    save();
  }

  on("visit", (reported) => {
    document.querySelector("#waiting")?.remove();
    if (reported.step < steps) return; // Back was pressed again before this answer came
    const hasMoved = queryOf(reported) !== location.search;
    visit = reported;
    clearTimeout(timer);
    if (hasMoved && !isFollowing) history.pushState("kronbeam", "", location.href);
    if (hasMoved || isFollowing) write();
    else timer = setTimeout(write, WRITE_AFTER_MS);
    isFollowing = false;
    save();
  });
  on("keep", ({ key, value, for_good }) => {
    if (!remember(for_good ? "localStorage" : "sessionStorage", key, value)) send("not_kept");
  });
  model.on(
    "theme",
    () => document.documentElement.dataset.theme === model.theme || rememberTheme(model.theme),
  );

  addEventListener(
    "popstate",
    (event) => {
      clearTimeout(timer);
      isFollowing = true;
      // An entry that we did not write is a link, pasted into the address bar.
      send("go", {
        ...placeInAddress(),
        step: ++steps,
        token: event.state ? null : linkedToken(page),
      });
    },
    { signal },
  );
  addEventListener(
    "storage",
    ({ key }) => {
      if (key === "kronbeam.pins") send("pins", { stored: recall("localStorage", "pins") });
      if (key === "kronbeam.progress")
        send("progress", { stored: recall("localStorage", "progress") });
    },
    { signal },
  );

  const last = lastVisit();
  return {
    isReload: Boolean(last),
    visit: { ...placeInAddress(), token: linkedToken(page), ...last },
    lesson_file: last && recall("sessionStorage", "lesson_file"),
    theme: document.documentElement.dataset.theme ?? null,
    pins: storedPins(),
    compared: recall("sessionStorage", "compared"),
    progress: recall("localStorage", "progress"),
  };
}
