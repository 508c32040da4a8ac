// The browser's end of feed.py. On a near server one action is in flight at a time; on a far one,
// as many as fill the round trip. What happens meanwhile merges into the next, so no backlog can
// build up and the last position always wins.

import { patched } from "./encoding.js";

/** @import { Action, State } from "./types.js" */

const SHORTEST_GAP_MS = 25; // between moves that are in flight together
const MOST_IN_FLIGHT = 8;
const TRIPS_REMEMBERED = 16;
const HELLO_AGAIN_MS = 2000;
const STALLED_MS = 4000;
const CHANGING = ["edit", "add", "toggle"]; // which a page does again after a stall

/**
 * @param {any} model
 * @param {string} modelId
 * @param {{ onState(state: State): void, onTraffic(): void,
 *   announce(name: string, detail?: unknown): void }} hooks
 */
export function connect(model, modelId, { onState, onTraffic, announce }) {
  const client = Math.random().toString(36).slice(2);
  /** @type {State | null} */
  let state = null;
  /** @type {Action[]} */
  const queued = [];
  /** @type {{ action: Action, n: number, at: number }[]} */
  let sent = [];
  /** @type {number[]} */
  let trips = [];
  let [count, nextFrame, nextTurn, holding] = [0, 0, 0, false];
  let [turnTimer, helloTimer, stallTimer] = [0, 0, 0];

  const unanswered = () => [...sent.map(({ action }) => action), ...queued];
  const moves = () => sent.filter(({ action }) => action.type !== "catch_up");

  /** @param {Action} action */
  function send(action) {
    sent.push({ action, n: ++count, at: performance.now() });
    model.send_msg(JSON.stringify({ client, n: count, holding, ...action }));
    // A move may be done twice, and so needs no confirming.
    if (CHANGING.includes(action.type) && !action.gesture) announce("sent");
  }

  function hello() {
    clearTimeout(helloTimer);
    nextFrame = 0;
    helloTimer = setTimeout(hello, HELLO_AGAIN_MS);
    send({ type: "hello" });
  }

  /** Milliseconds until the next action may go. */
  function delay() {
    const [now, flying] = [performance.now(), moves()];
    const turn = holding ? nextTurn - now : 0; // a crowded server asks for pauses
    if (!flying.length) return turn;
    if (!state || !trips.length || state.crowded) return Infinity;
    const gap = Math.max(SHORTEST_GAP_MS, 2 * state.answer.work_ms);
    const room = Math.min(MOST_IN_FLIGHT, Math.min(...trips) / gap);
    return flying.length + 1 > room ? Infinity : flying[flying.length - 1].at + gap - now;
  }

  function pump() {
    clearTimeout(turnTimer);
    while (queued.length) {
      const wait = delay();
      if (wait > 0 && wait < Infinity) turnTimer = setTimeout(pump, wait);
      if (wait > 0) break;
      send(queued.splice(0, 1)[0]);
    }
    if (state && moves().length) stallTimer ||= setTimeout(() => announce("stalled"), STALLED_MS);
    onTraffic();
  }

  /** @param {State["answer"]} answer */
  function acknowledge({ client: whose, n, pause_ms }) {
    const now = performance.now();
    const answered = whose === client ? sent.filter((each) => each.n <= n) : [];
    for (const { action, at } of answered) {
      if (action.gesture) trips = [...trips.slice(1 - TRIPS_REMEMBERED), now - at];
      clearTimeout(stallTimer);
      stallTimer = 0;
    }
    sent = sent.slice(answered.length);
    if (answered.length) nextTurn = now + pause_ms;
  }

  /** @param {string} text */
  function receive(text) {
    const [to, number, difference] = JSON.parse(text);
    if (to !== modelId) return;
    if (number && number !== nextFrame) {
      if (nextFrame) hello(); // one was lost, and the rest build on it
      return;
    }
    clearTimeout(helloTimer);
    nextFrame = number + 1;
    /** @type {State} */
    const next = patched(state, difference);
    acknowledge(next.answer);
    state = next;
    pump(); // first, so that the server works on the next frame while this one is painted
    onState(next);
  }

  const leave = () => state && send({ type: "leave" });
  model.on("msg:custom", receive);
  addEventListener("pagehide", leave);
  queueMicrotask(hello);

  return {
    unanswered,
    hello,
    /** @param {Action} action */
    act(action) {
      const last = queued.at(-1);
      if (last?.gesture && last.gesture === action.gesture && last.type === action.type) {
        Object.assign(
          last,
          action,
          last.changes && { changes: { ...last.changes, ...action.changes } },
        );
      } else queued.push(action);
      if (CHANGING.includes(action.type)) {
        const [key, own] = [action.gesture && `${client} ${action.gesture}`, queued.at(-1)];
        announce("acted", {
          message: action,
          key,
          isWaiting: () => queued.some((each) => each === own),
        });
      }
      pump();
    },
    /** Ask for the views that wait until the maps are painted. It never holds a move up. */
    catchUp() {
      if (sent.length === moves().length) send({ type: "catch_up" });
    },
    /** The next action tells the server. @param {boolean} now */
    hold(now) {
      holding = now;
    },
    close() {
      [turnTimer, helloTimer, stallTimer].forEach(clearTimeout);
      removeEventListener("pagehide", leave);
      model.off("msg:custom", receive);
    },
  };
}
