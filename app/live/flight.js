// Drives a flight: the browser keeps the time, and Python knows the path.

import { newName } from "../widgets/channel.js";

/** @import { Host } from "./types.js" */

/** Circle the selected interferer while the model's `flying` is true. @param {any} model @param {Host} host */
export function flyWhenAsked(model, host) {
  let [frame, gesture] = [0, ""];

  function follow() {
    if (Boolean(frame) === model.flying) return;
    cancelAnimationFrame(frame);
    frame = 0;
    if (model.flying) gesture = newName();
    host.hold(model.flying, { changes: {}, gesture });
    if (!model.flying) return;
    const since = performance.now();
    (function advance() {
      frame = requestAnimationFrame(advance);
      const lap = ((performance.now() - since) / 1000 / host.settings.lapSeconds) % 1;
      host.move({ changes: {}, gesture, lap });
    })();
  }

  /** @param {Event} event */
  function land(event) {
    if (frame && /** @type {Element} */ (event.target).closest(".marker")) model.flying = false;
  }

  model.on("flying", follow);
  model.on("remove", () => cancelAnimationFrame(frame));
  host.root.addEventListener("pointerdown", land, true);
  follow();
}
