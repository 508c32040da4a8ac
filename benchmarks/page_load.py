"""From navigation to a usable page, with an empty browser cache."""

from statistics import median

from playwright.sync_api import Browser

from benchmarks import heading, line
from tests.live import chromium, panel_serve, serving

ROUNDS = 9
# The controls are there, and all six plots are drawn.
KRONBEAM_READY = """(() => {
  const page = document.querySelector("[data-root-id] > *")?.shadowRoot;
  const has = (part, selector) =>
    page?.querySelector(`[data-ready] [data-part=${part}]`)?.shadowRoot.querySelector(selector);
  return has("controls", ".slider") && has("maps", "canvas") && has("lower", "[data-view=ber] .series");
})()"""
BOKEH_READY = "window.Bokeh?.documents[0]?.is_idle"


def load_ms(browser: Browser, url: str, ready: str) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url, wait_until="commit")
    elapsed = page.wait_for_function(f"({ready}) && performance.now()").json_value()
    page.close()
    return elapsed


def main() -> None:
    heading("Page load")
    bare_page = panel_serve("benchmarks/rivals/bare_page.py")
    with chromium() as browser, serving() as ours, serving(bare_page) as bare:
        pages = [
            (ours.url, KRONBEAM_READY),
            (bare.url.removesuffix("app") + "bare_page", BOKEH_READY),
        ]
        rounds = [[load_ms(browser, *page) for page in pages] for _ in range(ROUNDS + 1)]
    kronbeam, panel = map(median, zip(*rounds[1:], strict=True))
    line("Bare Panel page with one Bokeh plot", f"{panel:.0f} ms")
    line("Kronbeam, all six plots drawn", f"{kronbeam:.0f} ms, {kronbeam / panel:.2f} times that")


if __name__ == "__main__":
    main()
