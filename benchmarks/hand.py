"""A hand on the first interferer, of today's dashboard or the release's."""

import math
import time
from dataclasses import dataclass

from playwright.sync_api import Browser, Page

VIEWPORT = {"width": 1366, "height": 768}
MAPS = '[data-view="patterns"]'
# The same clock for all pages: it starts with the pointer event, and stops after the browser has
# rendered the frame that follows the third heatmap's new pixels.
STOPWATCH = """
window.lap = { movedAt: null, drawn: 0, paintedAt: null };
for (const type of ["pointermove", "mousemove"]) {
  addEventListener(type, (event) => { lap.movedAt ??= event.timeStamp; }, true);
}
window.heatmapDrawn = (insideFrame) => {
  if (++lap.drawn !== 3) return;
  const own = lap, afterFrame = new MessageChannel();
  afterFrame.port1.onmessage = () => { own.paintedAt = performance.now(); };
  const post = () => afterFrame.port2.postMessage(0);
  insideFrame ? post() : requestAnimationFrame(post);
};
"""
WATCH_CANVASES = """canvases => canvases.forEach((canvas) => {
  const context = canvas.getContext("2d"), put = context.putImageData.bind(context);
  context.putImageData = (...image) => { put(...image); heatmapDrawn(false); };
})"""
NEW_LAP = "() => { lap = { movedAt: null, drawn: 0, paintedAt: null }; }"


def new_page(browser: Browser) -> Page:
    page = browser.new_page(viewport=VIEWPORT)
    page.set_default_timeout(120_000)
    page.add_init_script(STOPWATCH)
    return page


@dataclass
class Hand:
    page: Page
    centre: tuple[float, float]
    step: int = 0

    @classmethod
    def grab(cls, page: Page, address: str) -> "Hand":
        page.goto(address)
        page.locator('[data-view="ber"] .series').first.wait_for(state="attached")
        page.locator(MAPS).get_by_role("button", name="Interferer 1", exact=True).first.hover()
        page.mouse.down()
        page.wait_for_timeout(1000)
        page.locator(f"{MAPS} canvas").evaluate_all(WATCH_CANVASES)
        box = page.locator(f"{MAPS} .frame").first.bounding_box()
        assert box
        return cls(page, (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2))

    def move(self) -> None:
        """One step along a circle."""
        self.step += 1
        x, y = self.centre
        self.page.mouse.move(x + 70 * math.cos(self.step / 5), y + 70 * math.sin(self.step / 5))

    def timed_move(self, rest_seconds: float) -> float:
        """Milliseconds until three maps are painted. The rest lets the page become idle again."""
        self.page.evaluate(NEW_LAP)
        self.move()
        time.sleep(rest_seconds)  # asking the page meanwhile would slow it down
        lap = "lap.movedAt && lap.paintedAt && lap.paintedAt - lap.movedAt"
        return self.page.wait_for_function(lap).json_value()

    def steady_drag(self, seconds: float) -> float:
        """Maps painted a second, while the pointer moves up to 60 times a second."""
        self.page.evaluate(NEW_LAP)
        start = time.perf_counter()
        while (now := time.perf_counter()) < start + seconds:
            self.move()
            time.sleep(max(0, now + 1 / 60 - time.perf_counter()))
        return self.page.evaluate("lap.drawn") / 3 / (time.perf_counter() - start)
