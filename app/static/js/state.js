// Values by path. The server owns the scene; edits that it has not answered yet show all the same.

import { act, on, unanswered } from "./connection.js";

const LOCAL = /^(local|study|export)\./;
const PREVIEW_AFTER_MS = 25;
const USUAL_SNAPSHOTS = 1000;
const watchers = [];
const local = { "local.angles": false };
let scene = null;
let gestures = 0;
let preview = null;

export const newGesture = () => ++gestures;
export const isReady = () => scene !== null;

export function watch(watcher) {
  watchers.push(watcher);
}

function announce() {
  clearTimeout(preview);
  preview = null;
  if (scene) watchers.forEach((watcher) => watcher());
}

const resolve = (path) => (path.startsWith("source.") ? `sources.${value("options.selected")}${path.slice(6)}` : path);

export function value(path) {
  if (path === "local.trained") return value("snapshots") !== null;
  if (LOCAL.test(path)) return local[path];
  path = resolve(path);
  const pending = unanswered().findLast((action) => action.type === "edit" && path in action.changes);
  return pending ? pending.changes[path] : path.split(".").reduce((holder, key) => holder?.[key], scene);
}

/** Changes that share a gesture undo as one. */
export function change(changes, gesture = null) {
  const edits = {};
  for (const [path, entry] of Object.entries(changes)) {
    if (path === "local.trained") edits.snapshots = entry ? (value("snapshots") ?? USUAL_SNAPSHOTS) : null;
    else if (LOCAL.test(path)) local[path] = entry;
    else edits[resolve(path)] = entry;
  }
  if (Object.keys(edits).length) act("edit", { changes: edits, gesture });
  // A quick answer lets marker and pattern move in one repaint. A slow one must not hold the marker.
  if (gesture) preview ??= setTimeout(announce, PREVIEW_AFTER_MS);
  else announce();
}

export const moveSource = (index, p, q, gesture) =>
  change({ [`sources.${index}.p`]: p, [`sources.${index}.q`]: q, "options.selected": index }, gesture);

on("state", (state) => {
  scene = state;
  announce();
});
on("error", announce); // a refused edit must spring back
