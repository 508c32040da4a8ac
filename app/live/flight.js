// Drives a flight: the browser keeps the time, and Python knows the path.

/** @import { Host } from "./types.js" */

/** Circle the selected interferer while the model's `flying` is true. @param {any} model @param {Host} host */
export function flyWhenAsked(model, host) {
  let [frame, gesture] = [0, 0];

  function follow() {
    if (Boolean(frame) === model.flying) return;
    cancelAnimationFrame(frame);
    host.hold(model.flying);
    frame = 0;
    if (!model.flying) return host.edit({}, gesture);
    const since = performance.now();
    gesture = host.newGesture();
    (function advance() {
      frame = requestAnimationFrame(advance);
      host.act({
        type: "fly",
        gesture,
        lap: ((performance.now() - since) / 1000 / host.settings.lapSeconds) % 1,
      });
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
