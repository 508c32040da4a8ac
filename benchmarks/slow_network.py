"""A steady drag over a link with a round trip of 150 ms, against the release."""

import time

from playwright.sync_api import Browser

from benchmarks import heading, line
from benchmarks.hand import MAPS, Hand, new_page
from benchmarks.release import serving_release
from tests.live import chromium, free_port, kronbeam_serve, panel_serve, serving
from tests.relay import relay

ROUND_TRIP_SECONDS = 0.15
DRAG_SECONDS = 6
SINR = f"{MAPS} .card[data-key=kmmse] .facts div"
# How long after the last move the scores last changed.
WATCH_THE_END = """fact => {
  addEventListener("pointermove", (event) => { window.lastMove = event.timeStamp; }, true);
  new MutationObserver(() => { window.lastChange = performance.now(); })
    .observe(fact, { attributeFilter: ["data-value"] });
}"""


def drag(browser: Browser, address: str) -> tuple[float, float]:
    """Maps a second, and the milliseconds from the last move to its scores."""
    hand = Hand.grab(new_page(browser), address)
    fact = hand.page.locator(SINR).first
    fact.evaluate(WATCH_THE_END)
    rate = hand.steady_drag(DRAG_SECONDS)
    time.sleep(2)
    lag, final = hand.page.evaluate("lastChange - lastMove"), fact.get_attribute("data-value")
    # The last position must have won: coming back to it at leisure gives the same score.
    hand.move()
    time.sleep(1)
    assert fact.get_attribute("data-value") != final
    hand.step -= 2
    hand.move()
    hand.page.locator(f'{SINR}[data-value="{final}"]').first.wait_for(timeout=20_000)
    hand.page.close()
    return rate, lag


def main() -> None:
    heading(f"A steady drag with a round trip of {1000 * ROUND_TRIP_SECONDS:.0f} ms")
    servers = {
        "panel serve": (serving, panel_serve()),
        "kronbeam serve": (serving, kronbeam_serve()),
        "The release": (serving_release, panel_serve()),
    }
    with chromium() as browser:
        for name, (serve, command) in servers.items():
            port = free_port()
            with (
                serve([*command, f"--allow-websocket-origin=localhost:{port}"]) as server,
                relay(server.port, port, ROUND_TRIP_SECONDS),
            ):
                rate, lag = drag(browser, f"http://localhost:{port}/app")
            line(name, f"{rate:.1f} maps a second; the last is {lag:.0f} ms behind the hand")


if __name__ == "__main__":
    main()
