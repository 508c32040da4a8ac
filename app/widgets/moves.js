// Commits a hand's moves to the scene in Python. One commit is in flight at a time, and later moves
// merge into the next, so no backlog builds up and the last position wins. Until a move is
// committed, the page's other components hear of it from `followMoves`.

import { newName } from "./channel.js";

/** @import { Channel } from "./channel.js" */

/**
 * As state/moves.py reads it.
 * @typedef {{ changes: Record<string, any>, gesture?: string, holding?: boolean,
 *   selected?: number, lap?: number, slider?: string }} Move
 */

/** @typedef {{ move(step: Move): void, hold(isHolding: boolean, step: Move): void }} Committer */

const SOONEST_MS = 40; // after a move, so that its preview is painted first
const RESTING_MS = 120; // a hand that is still for this long commits at once
const LONGEST_PAUSE_MS = 3000;

/**
 * How long to wait after a commit that kept the server for `ms`. It grows faster than `ms`, so that
 * a busy server spends its time on previews.
 * @param {number} ms
 */
const pauseAfter = (ms) => Math.min(ms ** 2 / 5, LONGEST_PAUSE_MS);

/** @param {(Move | null)[]} moves @returns {Move | null} */
export const merged = (moves) =>
  moves.reduce(
    (all, move) =>
      all && move ? { ...all, ...move, changes: { ...all.changes, ...move.changes } } : all || move,
    null,
  );

/**
 * @param {Channel} channel @param {AbortSignal} signal ends it
 * @param {() => string} sceneKey of the scene that the moves change, or empty
 * @returns {Committer}
 */
export function makeCommitter(channel, signal, sceneKey) {
  const name = newName();
  /** @type {Move[]} */
  const inFlight = [];
  /** @type {Move | null} */
  let waiting = null;
  let [timer, due, holding] = [0, 0, false];

  /** @param {Move | null} move all that is not committed yet */
  function announce(move) {
    const detail = { scene: sceneKey(), name, move, holding };
    dispatchEvent(new CustomEvent("kronbeam-moves", { detail }));
  }

  async function commit() {
    clearTimeout(timer);
    if (!waiting) return;
    const [move, start] = [waiting, performance.now()];
    waiting = null;
    inFlight.push(move);
    await channel.send("move", move);
    inFlight.shift();
    due = performance.now() + pauseAfter(performance.now() - start - channel.fastest);
    if (waiting) schedule();
    else if (!inFlight.length) announce(null);
  }

  function schedule() {
    clearTimeout(timer);
    if (inFlight.length) return;
    if (holding) timer = setTimeout(commit, Math.min(due - performance.now(), RESTING_MS));
    else commit();
  }

  /** @param {Move} step */
  function move(step) {
    if (waiting?.gesture !== step.gesture) commit();
    if (!waiting) due = Math.max(due, performance.now() + SOONEST_MS);
    waiting = merged([waiting, { ...step, holding }]);
    announce(merged([...inFlight, waiting]));
    schedule();
  }

  // Whatever a key or another finger does must find the scene as it is on screen.
  for (const type of ["keydown", "pointerdown"])
    addEventListener(type, () => holding && commit(), { capture: true, signal });
  signal.addEventListener("abort", () => {
    clearTimeout(timer);
    announce(null);
  });

  return {
    move,
    /** A hand takes hold, or lets go. @param {boolean} isHolding @param {Move} step */
    hold(isHolding, step) {
      holding = isHolding;
      move(step);
      if (!holding) commit();
    },
  };
}

/**
 * Hear of a scene's uncommitted moves, from any component on the page: merged, or null once all are
 * committed.
 * @param {string} sceneKey @param {AbortSignal} signal
 * @param {(move: Move | null, holding: boolean) => void} listener
 */
export function followMoves(sceneKey, signal, listener) {
  /** @type {Map<string, Move | null>} */
  const byCommitter = new Map();
  /** @param {Event} event */
  function hear(event) {
    const { scene, name, move, holding } = /** @type {CustomEvent} */ (event).detail;
    if (scene !== sceneKey) return;
    byCommitter.set(name, move);
    listener(merged([...byCommitter.values()]), holding);
  }
  addEventListener("kronbeam-moves", hear, { signal });
}
