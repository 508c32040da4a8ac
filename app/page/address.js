// The visit in the address bar and in storage, which makes links and survives reloads.

import { newName } from "../widgets/channel.js";
import { followMoves, merged } from "../widgets/moves.js";
import { recall, remember, rememberTheme } from "./storage.js";

/** @import { Page } from "./page" */

const WRITE_AFTER_MS = 300;
const address = () => location.search + location.hash;

/** @param {Page} page */
function linkedToken({ model }) {
  const mark = model.settings.link_mark;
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
    study: query.get("studies") || null,
  };
}

/** @param {{mode: string, lesson: unknown, study?: string | null}} place */
export function queryOf({ mode, lesson, study }) {
  if (mode === "studies" && study) return `?studies=${study}`;
  if (mode === "explore") return "";
  return mode === "lessons" && lesson ? `?lesson=${lesson}` : `?${mode}`;
}

/** @param {{mode: string, lesson: unknown}} place */
const sectionOf = ({ mode, lesson }) => queryOf({ mode, lesson });

/**
 * The visit that the address stands for. Each opened link starts a series of entries in the
 * browser's history. They share its name as their state, and the tab keeps one visit for each.
 * @param {Page} page @param {string} series
 */
function visitOf(page, series) {
  const last = recall("sessionStorage", "visit");
  if (last) remember("sessionStorage", `visit ${last.series ?? "kronbeam"}`, last);
  const [stored, place] = [recall("sessionStorage", `visit ${series}`), placeInAddress()];
  if (!stored) return { ...place, token: linkedToken(page) };
  if (sectionOf(stored) !== sectionOf(place))
    return { ...place, own: stored.own ?? stored.token, study: place.study ?? stored.study };
  return { ...stored, lesson_file: recall("sessionStorage", "lesson_file") };
}

/** After a reload the tab's last visit counts, since the address and its state may lag behind. */
function seriesOnArrival() {
  const last = recall("sessionStorage", "visit");
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (
    performance.getEntriesByType("navigation")
  );
  const isLast = arrival?.type === "reload" || last?.address === address();
  return (isLast && last?.series) || history.state || newName();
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
  /** @type {import("../widgets/moves.js").Move | null} on screen, and not yet in `visit` */
  let move = null;
  let [timer, going] = [0, 0];
  let series = seriesOnArrival();

  function save() {
    if (visit) remember("sessionStorage", "visit", { ...visit, move, series, address: address() });
  }

  function write() {
    const hash = visit.changed || location.hash ? model.settings.link_mark + visit.token : "";
    const query = [queryOf(visit).slice(1), model.kept_query].filter(Boolean).join("&");
    history.replaceState(series, "", location.pathname + (query && `?${query}`) + hash);
    save();
  }

  on("visit", (reported) => {
    document.querySelector("#waiting")?.remove();
    if (going) return; // the answer to "go" will say where that ends
    const [isFirst, hasMoved] = [!visit, visit && sectionOf(reported) !== sectionOf(visit)];
    visit = reported;
    clearTimeout(timer);
    if (hasMoved) history.pushState(series, "", location.href);
    if (hasMoved || isFirst) write();
    else timer = setTimeout(write, WRITE_AFTER_MS);
    save();
  });
  followMoves(model.scene_key, signal, (uncommitted, holding) => {
    move = uncommitted || holding ? merged([move, uncommitted]) : null;
  });
  addEventListener("pagehide", save, { signal });
  on("keep", ({ key, value, for_good }) => {
    if (!remember(for_good ? "localStorage" : "sessionStorage", key, value)) send("not_kept");
  });
  model.on(
    "theme",
    () => document.documentElement.dataset.theme === model.theme || rememberTheme(model.theme),
  );

  addEventListener(
    "popstate",
    async ({ state }) => {
      clearTimeout(timer);
      // An entry with no state is a link, pasted into the address bar.
      const isSameSeries = state === series;
      series = state ?? newName();
      history.replaceState(series, "");
      const place = isSameSeries ? placeInAddress() : visitOf(page, series);
      going++;
      const reached = await send("go", place);
      if (--going) return; // Back was pressed again before this answer came
      visit = reached;
      write();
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

  const lost = recall("sessionStorage", "lost");
  remember("sessionStorage", "lost", null);
  return {
    lost,
    visit: visitOf(page, series),
    theme: document.documentElement.dataset.theme ?? null,
    pins: storedPins(),
    compared: recall("sessionStorage", "compared"),
    progress: recall("localStorage", "progress"),
  };
}
