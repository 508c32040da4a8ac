// A component's plots: the last frame from Python, under the moves that are not committed yet.

import { onConnection } from "../compat.js";
import { openChannel } from "../widgets/channel.js";
import { html, lifetimeOf, setAttribute } from "../widgets/dom.js";
import { followMoves, makeCommitter } from "../widgets/moves.js";
import { offerTips } from "../widgets/tips.js";
import { patched } from "./encoding.js";
import { flyWhenAsked } from "./flight.js";
import { makeGrid } from "./grid.js";
import { makePreviewer } from "./previews.js";
import { readoutOf } from "./readout.js";

/** @import { Channel } from "../widgets/channel.js" */
/** @import { Move } from "../widgets/moves.js" */
/** @import { Host, Preview, Scene, State } from "./types.js" */

// A quick preview lets marker and pattern move in one repaint. A slow one must not hold the marker.
const MARKER_WAITS_MS = 25;
const HELLO_AGAIN_MS = 2000;
const MOST_KEPT = 8;

/**
 * The markers and the zoom as they will be once `move` is committed.
 * @param {State} state @param {Move | null} move @returns {Scene}
 */
function sceneAfter({ scene, selected }, move) {
  const changes = move?.changes ?? {};
  return {
    ...scene,
    selected: move?.selected ?? selected,
    window: changes["display.window"] ?? scene.window,
    sources: scene.sources.map(([p, q, name], index) => [
      changes[`sources.${index}.p`] ?? p,
      changes[`sources.${index}.q`] ?? q,
      name,
    ]),
  };
}

/** @param {State} state @param {Preview | null} preview @returns {State} */
function withPreview(state, preview) {
  if (!preview || !state.views.length) return state;
  const [maps, ...others] = state.views;
  const views = [{ ...maps, plots: preview.plots, stale: false }, ...others];
  return { ...state, scene: preview.scene, views };
}

/**
 * Ask Python for its state, and pass each new one to `onState`. Returns the function that asks anew.
 * @param {Channel} channel @param {AbortSignal} signal @param {(state: State) => void} onState
 */
function followFrames(channel, signal, onState) {
  /** @type {State} */
  let state;
  let [expected, timer] = [0, 0];

  function hello() {
    clearTimeout(timer);
    if (signal.aborted) return;
    expected = 0;
    timer = setTimeout(hello, HELLO_AGAIN_MS); // a page that is still loading may lose it
    channel.send("hello");
  }

  channel.on("say_hello", hello);
  channel.on("frame", ([number, difference]) => {
    if (number && number !== expected) return void (expected && hello()); // the rest build on it
    clearTimeout(timer);
    expected = number + 1;
    onState((state = patched(state, difference)));
  });
  queueMicrotask(hello);
  return hello;
}

/** @param {{ model: any, view: any }} context */
export function render({ model, view }) {
  const root = html("div", { class: "plots" });
  const [channel, signal] = [openChannel({ model, view }), lifetimeOf(model)];
  const committer = makeCommitter(channel, signal, () => model.scene_key);
  const isMaps = model.flying !== undefined;
  /** @type {Map<unknown, number>} */
  const timers = new Map();
  /** @type {Map<string, any>} */
  const kept = new Map();
  /** @type {State | undefined} */
  let state;
  /** @type {State | undefined} */
  let own;
  /** @type {Move | null} */
  let uncommitted = null;
  /** @type {Preview | null} */
  let preview = null;
  let [actions, drawnThisFrame, owesDrawing] = [0, false, false];

  /** `data-settled` says that what is painted is final. */
  function markSettled() {
    const isOwed = !state || state.busy || uncommitted || actions || owesDrawing || timers.size;
    root.toggleAttribute("data-settled", !isOwed);
  }

  /** At once, unless this animation frame has had its drawing. */
  function draw() {
    owesDrawing = drawnThisFrame;
    if (!state) return;
    const shown = withPreview(state, preview);
    host.scene = sceneAfter(shown, uncommitted);
    if (drawnThisFrame) return markSettled();
    clearTimeout(timers.get(draw));
    timers.delete(draw);
    drawnThisFrame = true;
    requestAnimationFrame(() => {
      drawnThisFrame = false;
      if (owesDrawing) draw();
    });
    host.theme = state.theme;
    setAttribute(root, "data-theme", state.theme);
    show(shown);
    markSettled();
  }

  /** @type {Host} */
  const host = {
    root,
    settings: model.settings,
    scene: { sources: [], selected: 0, window: [-1, 1, -1, 1], axes: "cosines", beam: [] },
    theme: "",
    ...committer,
    readOut: readoutOf(root),
    async act(type, details) {
      actions++;
      markSettled();
      await channel.send(type, details);
      actions--;
      markSettled();
    },
    later(key, ms, work) {
      clearTimeout(timers.get(key));
      const finish = () => {
        timers.delete(key);
        work();
        markSettled();
      };
      timers.set(key, setTimeout(finish, ms));
      markSettled();
    },
    kept(key, make) {
      const name = JSON.stringify(key);
      const value = kept.get(name) ?? make();
      kept.delete(name);
      kept.set(name, value);
      if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
      return value;
    },
  };
  const show = makeGrid(host);

  /** The page may set the element's `standIn` to a state, which is shown in place of its own. */
  function takeState() {
    state = view.el.standIn ?? own;
    if (!preview) draw(); // or else the next preview draws it
  }

  view.el.addEventListener("kronbeam-stand-in", takeState, { signal });
  const hello = followFrames(channel, signal, (next) => {
    own = next;
    takeState();
  });
  const askForPreview =
    isMaps &&
    makePreviewer(channel, signal, (next) => {
      preview = next;
      draw();
    });
  followMoves(model.scene_key, signal, (move) => {
    uncommitted = move;
    if (askForPreview) askForPreview(move);
    if (!move) preview = null;
    if (!move || "display.window" in move.changes) return draw();
    if (state) host.scene = sceneAfter(withPreview(state, preview), move);
    if (!timers.has(draw)) host.later(draw, MARKER_WAITS_MS, draw);
  });

  offerTips(view.el.shadowRoot);
  onConnection(view, "client_reconnected", hello);
  if (isMaps) flyWhenAsked(model, host);
  signal.addEventListener("abort", () => timers.forEach(clearTimeout));
  return root;
}
