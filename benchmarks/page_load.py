"""From navigation to a usable page, with an empty browser cache.

With the argument `controls` it times the controls alone, built in three ways.
"""

import sys
from contextlib import ExitStack
from statistics import median

from playwright.sync_api import Browser

from benchmarks import heading, line
from tests.live import chromium, panel_serve, serving

ROUNDS = 11
# The controls are there, and all six plots are drawn.
KRONBEAM_READY = """(() => {
  const page = document.querySelector("[data-root-id] > *")?.shadowRoot;
  const has = (part, selector) => page?.querySelector(`[data-ready] [data-part=${part}]`)
    ?.shadowRoot.querySelector(selector);
  return has("controls", ".slider") && has("maps", "canvas")
    && has("lower", "[data-view=ber] .series");
})()"""
BOKEH_READY = "window.Bokeh?.documents[0]?.is_idle"
SLIDERS_READY = """(function count(root) {
  const inner = [...root.querySelectorAll("*")].filter((each) => each.shadowRoot);
  const own = root.querySelectorAll("[role=slider], [type=range]").length;
  return inner.reduce((sum, each) => sum + count(each.shadowRoot), own);
})(document) === 7"""
SIDEBARS = {
    "kronbeam": "Controls",
    "classic": "Classic widgets in Panel's rows, with its tooltips",
    "material": "The same in panel-material-ui",
}


def load_ms(browser: Browser, url: str, ready: str) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url, wait_until="commit")
    elapsed = page.wait_for_function(f"({ready}) && performance.now()").json_value()
    page.close()
    return elapsed


def main(wanted: str = "dashboard") -> None:
    heading("Page load")
    pages = {}
    with ExitStack() as stack:

        def add(name: str, app: str, ready: str, **env: str) -> None:
            path = app if app == "app" else f"benchmarks/rivals/{app}.py"
            server = stack.enter_context(serving(panel_serve(path), env=env))
            pages[name] = (server.url.removesuffix("app") + app, ready)

        add("Bare Panel page with one Bokeh plot", "bare_page", BOKEH_READY)
        if wanted == "controls":
            for key, name in SIDEBARS.items():
                add(name, "sidebars", SLIDERS_READY, SIDEBAR=key)
        else:
            add("Kronbeam, all six plots drawn", "app", KRONBEAM_READY)
        browser = stack.enter_context(chromium())
        rounds = [[load_ms(browser, *page) for page in pages.values()] for _ in range(ROUNDS + 1)]
    times = list(map(median, zip(*rounds[1:], strict=True)))
    for name, time in zip(pages, times, strict=True):
        line(name, f"{time:.0f} ms, {time / times[0]:.2f} times the bare page")


if __name__ == "__main__":
    main(*sys.argv[1:])
