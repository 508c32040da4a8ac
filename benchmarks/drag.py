"""From a pointer move to three painted heatmaps, in Chromium on the real page.

Arguments give the number of rounds and of moves in each; `1 2` is enough to see that it runs.
"""

import json
import sys
from contextlib import ExitStack
from statistics import median

from playwright.sync_api import Browser

from benchmarks import heading, line
from benchmarks.hand import Hand, new_page
from benchmarks.release import serving_release
from kronbeam.app.files.link import pack
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.assets import ASSETS
from kronbeam.core import edit
from tests.browser.dashboard import link_to
from tests.live import BIN, chromium, kronbeam_serve, panel_serve, serving

REST_SECONDS = 0.3
RIVALS = {"bokeh_maps": "Plain Bokeh", "dynamic_maps": "HoloViews DynamicMaps"}
WATCH_BOKEH = """() => {
  const plots = [...Bokeh.index.query((view) => view.model.type === "Figure")];
  for (const plot of plots) {
    let changed = false;
    plot.model.renderers[0].data_source.properties.data.change.connect(() => { changed = true; });
    plot.repainted.connect(() => { if (changed) heatmapDrawn(true); changed = false; });
  }
  const box = plots[0].el.getBoundingClientRect();
  return [box.left + box.width / 2, box.top + box.height / 2];
}"""


def rival(browser: Browser, url: str) -> Hand:
    page = new_page(browser)
    page.goto(url)
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    return Hand(page, page.evaluate(WATCH_BOKEH))


def traffic(browser: Browser, address: str, moves: int) -> tuple[float, float]:
    """Kilobytes a move, both ways and with all that follows it; and maps a second in a drag."""
    page, sizes = new_page(browser), []

    def count(payload: str | bytes) -> None:
        sizes.append(len(payload.encode() if isinstance(payload, str) else payload))

    page.on("websocket", lambda socket: socket.on("framereceived", count))
    page.on("websocket", lambda socket: socket.on("framesent", count))
    hand = Hand.grab(page, address)
    sizes.clear()
    for _ in range(moves):
        hand.timed_move(2 * REST_SECONDS)
    kilobytes = sum(sizes) / moves / 1000
    page.close()
    hand = Hand.grab(new_page(browser), address)  # with nobody listening in
    rate = hand.steady_drag(4)
    hand.page.close()
    return kilobytes, rate


def main(rounds: int = 6, moves: int = 10) -> None:
    heading("Pointer move to three painted heatmaps")
    with ExitStack() as stack:
        browser, today = stack.enter_context(chromium()), stack.enter_context(serving())
        routed = stack.enter_context(serving(kronbeam_serve()))
        release = stack.enter_context(serving_release(panel_serve()))
        # The preset's own file, since the release would refuse the newer fields of a whole link.
        massive = json.loads((ASSETS / "scenarios" / "massive.json").read_text(encoding="utf-8"))
        large = f"#scene={pack(massive)}"
        files = [f"benchmarks/rivals/{name}.py" for name in RIVALS]
        command = [BIN / "panel", "serve", *files, "--address", "127.0.0.1"]
        rivals = stack.enter_context(serving(command))
        addresses = {
            "Kronbeam, 8×8, 4 sources": today.url,
            "Kronbeam under kronbeam serve, 8×8, 4 sources": routed.url,
            "The release, 8×8, 4 sources": release.url,
            "Kronbeam, 64×64, 16 sources": today.url + large,
            "The release, 64×64, 16 sources": release.url + large,
        }
        dipoles = edit(OPENING_SCENE, {"array.responses": "dipoles-8x8"})
        for case, known in {"taken for ideal": False, "calibrated": True}.items():
            link = link_to(edit(dipoles, {"array.calibrated": known}))
            addresses[f"Kronbeam, 8×8 dipoles, {case}"] = today.url + link
        hybrids = edit(OPENING_SCENE, {"methods": ["mmse", "hybrid", "hybrid_separable"]})
        addresses["Kronbeam, 8×8, MMSE and both hybrids"] = today.url + link_to(hybrids)
        loads = {name: traffic(browser, address, moves) for name, address in addresses.items()}
        hands = {name: Hand.grab(new_page(browser), address) for name, address in addresses.items()}
        for key, name in RIVALS.items():
            hands[f"{name}, 8×8, 4 sources"] = rival(browser, rivals.url.removesuffix("app") + key)
        laps: dict[str, list[float]] = {name: [] for name in hands}
        # In turns, so that a slow minute of the machine hits all alike.
        for name in [*hands] * (rounds + 1):
            hands[name].page.bring_to_front()
            rest = REST_SECONDS if name in addresses else 2 * REST_SECONDS
            laps[name] += [hands[name].timed_move(rest) for _ in range(moves)]
    times = {name: median(each[moves:]) for name, each in laps.items()}  # one round warms up
    for name, time in times.items():
        is_ours, scene = name.startswith("Kronbeam"), name.partition(", ")[2]
        basis = "Kronbeam, 8×8, 4 sources" if is_ours else f"Kronbeam, {scene}"
        against = "the first row" if is_ours else "Kronbeam's"
        line(name, f"{time:.1f} ms, {time / times[basis]:.2f} times {against}")
    heading("Websocket bytes a move, lower view included, and maps a second in a steady drag")
    for name, (kilobytes, rate) in loads.items():
        line(name, f"{kilobytes:.1f} kB, {rate:.0f} a second")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
