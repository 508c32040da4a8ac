import { rem } from "../dom.js";

/**
 * Wrap `draw(plot, width, height, em)` so that it runs again when the element's size changes.
 * Called without a plot, the result redraws the last one.
 */
export function redrawOnResize(element, draw) {
  let latest = null;
  let size = null;
  const redraw = (plot = latest) => {
    latest = plot;
    if (latest && size?.[0]) draw(latest, ...size);
  };
  // The next frame, because drawing may add a legend and so change the size again.
  const observer = new ResizeObserver(([{ contentRect }]) => requestAnimationFrame(() => {
    if (!element.isConnected) return observer.disconnect();
    size = [contentRect.width, contentRect.height, rem()];
    redraw();
  }));
  observer.observe(element);
  return redraw;
}

/** Match a canvas to the screen's pixels, and return a cleared context that counts in CSS pixels. */
export function sharpContext(canvas, width, height) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}
