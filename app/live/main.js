// Joins a component's link, its board and its clock.

import { announce, html, setAttribute } from "../widgets/dom.js";
import { offerTips } from "../widgets/tips.js";
import { makeGrid } from "./grid.js";
import { flyWhenAsked } from "./flight.js";
import { connect } from "./link.js";
import { readoutOf } from "./readout.js";

/** @import { Action, Host, Scene, State } from "./types.js" */

// A quick answer lets marker and pattern move in one repaint. A slow one must not hold the marker.
const PREVIEW_AFTER_MS = 25;
const CATCH_UP_GAP_MS = 50;
const CROWDED_CATCH_UP_GAP_MS = 1000;
const MOST_KEPT = 8;

/** The scene as it will be once these actions are answered. @param {Scene} scene @param {Action[]} actions */
function foreseen(scene, actions) {
  const next = { ...scene, sources: [...scene.sources] };
  for (const { changes = {}, selected } of actions) {
    if (typeof selected === "number") next.selected = selected;
    next.window = changes["display.window"] ?? next.window;
    next.sources = next.sources.map(([p, q, name], index) => [
      changes[`sources.${index}.p`] ?? p,
      changes[`sources.${index}.q`] ?? q,
      name,
    ]);
  }
  return next;
}

/** @param {{ model: any, view: any }} context */
export function render({ model, view }) {
  const root = html("div", { class: "plots" });
  /** @type {Map<unknown, number>} */
  const chores = new Map();
  /** @type {Map<string, any>} */
  const kept = new Map();
  /** @type {State | undefined} */
  let state;
  let [gestures, caughtUpAt, drawnThisFrame, owesDrawing, announcing] = [0, 0, false, false, false];

  function settle() {
    const isOwed = !state || state.busy || state.behind || owesDrawing || chores.size > 0;
    root.toggleAttribute("data-settled", !isOwed && !link.unanswered().length);
  }

  /** At once, unless this animation frame has had its drawing. */
  function draw() {
    owesDrawing = drawnThisFrame;
    if (!state || drawnThisFrame) return settle();
    clearTimeout(chores.get(draw));
    chores.delete(draw);
    drawnThisFrame = true;
    requestAnimationFrame(() => {
      drawnThisFrame = false;
      if (owesDrawing) draw();
      if (state?.behind) requestAnimationFrame(catchUp);
    });
    host.theme = state.theme;
    setAttribute(root, "data-theme", state.theme);
    show(state);
    settle();
  }

  /** In a drag the maps come first. The other views are asked for once they are painted. */
  function catchUp() {
    if (!state?.behind) return;
    const gap = state.crowded ? CROWDED_CATCH_UP_GAP_MS : CATCH_UP_GAP_MS;
    const wait = caughtUpAt + gap - performance.now();
    if (wait > 0) return host.later(catchUp, wait, catchUp);
    caughtUpAt = performance.now();
    link.catchUp();
  }

  // BokehJS takes a model that arrived after the page for one that it made, and would send it back
  // whole, script and all, with the first message. Making any patch marks it as known.
  view.model.document.create_json_patch([]);
  const link = connect(model, view.model.id, {
    onState(next) {
      state = next;
      host.scene = foreseen(next.scene, link.unanswered());
      draw();
    },
    onTraffic: () => link.unanswered().length && settle(),
    announce: (name, detail) => announce(root, name, detail),
  });

  /** @type {Host} */
  const host = {
    root,
    settings: model.esm_constants,
    scene: { sources: [], selected: 0, window: [-1, 1, -1, 1], axes: "cosines", beam: [] },
    theme: "",
    act: link.act,
    hold: link.hold,
    newGesture: () => ++gestures,
    readOut: readoutOf(root),
    edit(changes, gesture, selected) {
      const action = { type: "edit", changes, gesture, selected: selected ?? null };
      host.scene = foreseen(host.scene, [action]);
      link.act(action);
      if ("display.window" in changes) draw();
      else if (!chores.has(draw)) host.later(draw, PREVIEW_AFTER_MS, draw);
    },
    later(key, ms, work) {
      clearTimeout(chores.get(key));
      const finish = () => {
        chores.delete(key);
        work();
        settle();
      };
      chores.set(key, setTimeout(finish, ms));
      settle();
    },
    kept(key, make) {
      const name = JSON.stringify(key);
      const value = kept.get(name) ?? make();
      kept.delete(name);
      kept.set(name, value);
      if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
      return value;
    },
    painted() {
      if (announcing) return;
      announcing = true;
      queueMicrotask(() => {
        announcing = false;
        announce(root, "painted");
      });
    },
  };
  const show = makeGrid(host);

  offerTips(view.shadow_el);
  // What was sent while the websocket was down is lost.
  view.model.document.on_event("client_reconnected", () => root.isConnected && link.hello());
  if (model.flying !== undefined) flyWhenAsked(model, host);
  model.on("remove", () => {
    link.close();
    chores.forEach(clearTimeout);
  });
  return root;
}
