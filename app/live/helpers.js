// What the plots share beyond dom.js.

/** @type {Record<string, [number, number]>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** @param {number} value @param {number} digits */
export const fixed = (value, digits = 1) =>
  (Number(value.toFixed(digits)) + 0).toFixed(digits).replace("-", "−");

/** @param {string} ink */
export const inked = (ink) => (ink ? `--ink: var(--ink-${ink})` : "");

/** @param {Element} element */
export const emOf = (element) => parseFloat(getComputedStyle(element).fontSize);

/**
 * Give `parent` exactly `count` children, making the missing ones.
 * @template {Element} E
 * @param {Element} parent @param {number} count @param {(index: number) => E} make
 */
export function fit(parent, count, make) {
  while (parent.children.length > count) parent.lastElementChild?.remove();
  while (parent.children.length < count) parent.append(make(parent.children.length));
  return /** @type {E[]} */ ([...parent.children]);
}

/** A function that runs its work only when its key differs from the last one. */
export function whenChanged() {
  let last = "";
  return (/** @type {unknown} */ key, /** @type {() => void} */ work) => {
    const text = JSON.stringify([key]);
    if (text === last) return;
    last = text;
    work();
  };
}

/**
 * Wrap `draw` so that it runs again when the element's size changes, and never while it is hidden.
 * Called without a plot, the result redraws the last one.
 * @template P
 * @param {Element} element
 * @param {(plot: P, width: number, height: number, em: number) => void} draw
 */
export function redrawOnResize(element, draw) {
  /** @type {P | undefined} */
  let latest;
  let [width, height, em] = [0, 0, 0];
  const redraw = (plot = latest) => {
    latest = plot;
    if (latest && width >= 1 && height >= 1) draw(latest, width, height, em);
  };
  new ResizeObserver(([{ contentRect }]) => {
    [width, height, em] = [contentRect.width, contentRect.height, emOf(element)];
    redraw();
  }).observe(element);
  return redraw;
}

/**
 * Match a canvas to the screen's pixels, and return a cleared context that counts in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height
 */
export function sharpContext(canvas, width, height) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}
