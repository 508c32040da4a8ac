"""From a pointer move to painted heatmaps, in Chromium on the real page."""

import math
import time
from dataclasses import dataclass
from statistics import median

from playwright.sync_api import Browser, Page

from benchmarks import heading, line
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.core import edit
from tests.browser.dashboard import Dashboard, link_to
from tests.live import chromium, panel_serve, serving

ROUNDS = 6
VIEWPORT = {"width": 1366, "height": 768}
# The same clock for both pages: it starts with the pointer event, and stops after the browser
# has rendered the frame that follows the third heatmap's new pixels.
STOPWATCH = """
window.laps = [];
let movedAt = null, fresh = 0;
for (const type of ["pointermove", "mousemove"]) {
  addEventListener(type, (event) => { movedAt ??= event.timeStamp; }, true);
}
window.resetLap = () => { movedAt = null; fresh = 0; };
window.heatmapDrawn = (insideFrame) => {
  if (++fresh !== 3 || movedAt === null) return;
  const since = movedAt, afterFrame = new MessageChannel();
  afterFrame.port1.onmessage = () => laps.push(performance.now() - since);
  const post = () => afterFrame.port2.postMessage(0);
  insideFrame ? post() : requestAnimationFrame(post);
};
"""
WATCH_KRONBEAM = """() => {
  for (const canvas of document.querySelectorAll(".upper canvas")) {
    const context = canvas.getContext("2d"), put = context.putImageData.bind(context);
    context.putImageData = (...image) => { put(...image); heatmapDrawn(false); };
  }
}"""
WATCH_BOKEH = """() => {
  const plots = [...Bokeh.index.query((view) => view.model.type === "Figure")].slice(0, 3);
  for (const plot of plots) {
    let changed = false;
    plot.model.renderers[0].data_source.properties.data.change.connect(() => { changed = true; });
    plot.repainted.connect(() => { if (changed) heatmapDrawn(true); changed = false; });
  }
  const box = plots[0].el.getBoundingClientRect();
  return [box.left + box.width / 2, box.top + box.height / 2];
}"""
COUNT_UPDATES = """() => {
  window.updates = {};
  for (const view of ["patterns", "cuts", "ber"]) {
    updates[view] = 0;
    new MutationObserver(() => updates[view]++).observe(
      document.querySelector(`[data-view=${view}]`),
      { subtree: true, attributeFilter: ["d", "data-value"] });
  }
}"""


def around(centre: tuple[float, float], step: int) -> tuple[float, float]:
    return centre[0] + 70 * math.cos(step / 5), centre[1] + 70 * math.sin(step / 5)


@dataclass
class Contestant:
    page: Page
    centre: tuple[float, float]
    moves: int  # in each round
    rest_seconds: float  # after a move, so that the next one finds the page idle
    step: int = 0

    def run_round(self) -> None:
        self.page.bring_to_front()
        for _ in range(self.moves):
            self.step += 1
            self.page.evaluate("resetLap()")
            self.page.mouse.move(*around(self.centre, self.step))
            time.sleep(self.rest_seconds)  # asking the page meanwhile would slow it down
            self.page.wait_for_function(f"laps.length >= {self.step}")

    def median_ms(self) -> float:
        """Without the first round, which warms up."""
        return median(self.page.evaluate("laps")[self.moves :])


def new_page(browser: Browser) -> Page:
    page = browser.new_page(viewport=VIEWPORT)
    page.add_init_script(STOPWATCH)
    return page


def grabbed(browser: Browser, url: str, link: str) -> Dashboard:
    app = Dashboard(new_page(browser), url, link)
    app.marker("Interferer 1").hover()
    app.page.mouse.down()
    app.settle()
    return app


def kronbeam(browser: Browser, url: str, link: str) -> Contestant:
    app = grabbed(browser, url, link)
    app.page.evaluate(WATCH_KRONBEAM)
    return Contestant(app.page, app.pixel(0, 0), moves=15, rest_seconds=0.15)


def holoviews(browser: Browser, url: str) -> Contestant:
    page = new_page(browser)
    page.goto(url)
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    return Contestant(page, page.evaluate(WATCH_BOKEH), moves=4, rest_seconds=1.2)


def continuous_drag(browser: Browser, url: str, link: str) -> str:
    app, seconds, step = grabbed(browser, url, link), 4, 0
    centre = app.pixel(0, 0)
    app.page.evaluate(COUNT_UPDATES)
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        app.page.mouse.move(*around(centre, step := step + 1))
    rates = [count / seconds for count in app.page.evaluate("updates").values()]
    app.page.close()
    return "{:.0f}, {:.0f}, {:.0f} a second".format(*rates)


def main() -> None:
    heading("Pointer move to painted heatmaps")
    small, large = link_to(OPENING_SCENE), link_to(PRESETS["massive"])
    real = edit(OPENING_SCENE, {"array.responses": "dipoles-8x8"})
    tables = link_to(real), link_to(edit(real, {"array.calibrated": True}))
    dynamic_maps = panel_serve("benchmarks/rivals/dynamic_maps.py")
    with chromium() as browser, serving() as server, serving(dynamic_maps) as rival:
        rival_url = rival.url.removesuffix("app") + "dynamic_maps"
        rates = [continuous_drag(browser, server.url, link) for link in (small, large)]
        field = [kronbeam(browser, server.url, link) for link in (small, large, *tables)]
        field += [holoviews(browser, rival_url + query) for query in ("", "?stripped")]
        # In turns, so that a slow minute of the machine hits all alike.
        for contestant in field * (ROUNDS + 1):
            contestant.run_round()
        ours, massive, *dipoles, same, stripped = (each.median_ms() for each in field)
    line("Kronbeam, 8×8, 4 sources", f"{ours:.1f} ms")
    line("HoloViews DynamicMaps, the same plots", f"{same:.0f} ms, {same / ours:.1f} times that")
    line("  without markers, shading and scores", f"{stripped:.0f} ms, {stripped / ours:.1f} times")
    line("Kronbeam, 64×64, 16 sources", f"{massive:.1f} ms, {massive / ours:.2f} times 8×8")
    for case, ms in zip(("taken for ideal", "calibrated"), dipoles, strict=True):
        line(f"Kronbeam, 8×8 dipoles, {case}", f"{ms:.1f} ms, {ms / ours:.2f} times 8×8")
    line("Maps, cuts and BER curve in a steady drag, 8×8", rates[0])
    line("Maps, cuts and BER curve in a steady drag, 64×64", rates[1])


if __name__ == "__main__":
    main()
