"""A steady drag over a link with a round trip of 150 ms, against the release."""

import asyncio
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from playwright.sync_api import Browser

from benchmarks import heading, line
from benchmarks.hand import MAPS, Hand, new_page
from benchmarks.release import serving_release
from tests.live import chromium, free_port, panel_serve, serving

ROUND_TRIP_SECONDS = 0.15
DRAG_SECONDS = 6
SINR = f"{MAPS} .card[data-key=kmmse] .facts div"
# How long after the last move the scores last changed.
WATCH_THE_END = """fact => {
  addEventListener("pointermove", (event) => { window.lastMove = event.timeStamp; }, true);
  new MutationObserver(() => { window.lastChange = performance.now(); })
    .observe(fact, { attributeFilter: ["data-value"] });
}"""


async def _relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    loop, delay = asyncio.get_running_loop(), ROUND_TRIP_SECONDS / 2
    with suppress(ConnectionError):
        while data := await reader.read(2**16):
            loop.call_later(delay, lambda data=data: writer.is_closing() or writer.write(data))
    loop.call_later(delay, writer.close)


@contextmanager
def delaying(port: int, target: int) -> Iterator[None]:
    """A proxy between two loopback ports, which holds every byte for half the round trip."""

    async def join(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(asyncio.CancelledError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", target)
            await asyncio.gather(_relay(reader, far_writer), _relay(far_reader, writer))

    async def serve() -> None:
        proxy = await asyncio.start_server(join, "127.0.0.1", port)
        listening.set()
        await asyncio.to_thread(done.wait)
        proxy.close()

    listening, done = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: asyncio.run(serve()))
    thread.start()
    try:
        assert listening.wait(60), "the proxy did not start"
        yield
    finally:
        done.set()
        thread.join()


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
    ports = free_port(), free_port()
    flags = [f"--allow-websocket-origin=localhost:{port}" for port in ports]
    with ExitStack() as stack:
        browser = stack.enter_context(chromium())
        today = stack.enter_context(serving([*panel_serve(), *flags]))
        release, link, _ = stack.enter_context(serving_release(*flags))
        figures = []
        for port, server in zip(ports, (today, release), strict=True):
            with delaying(port, server.port):
                figures.append(drag(browser, f"http://localhost:{port}/app{link}"))
    for name, (rate, lag) in zip(("Kronbeam", "The release"), figures, strict=True):
        line(name, f"{rate:.1f} maps a second; the last is {lag:.0f} ms behind the hand")
    line("Ratio of maps a second", f"{figures[0][0] / figures[1][0]:.1f}")


if __name__ == "__main__":
    main()
