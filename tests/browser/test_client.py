"""The visitor that the load tests and benchmarks use says what the real page says."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

from tests.browser.dashboard import Dashboard
from tests.client import Client


def kinds_of(contents):
    """Each sort of message: a property's name, an event's, or a script's type with its keys."""
    kinds = set()
    for event in (event for content in contents for event in content.get("events", ())):
        if event["kind"] == "ModelChanged":
            kinds.add(event["attr"])
        elif text := dict(event["msg_data"]["values"].get("entries", ())).get("data"):
            message = json.loads(text)
            kinds.add((message["type"], *sorted(message.keys() - {"selected"})))
        else:
            kinds.add(event["msg_data"]["name"])
    return kinds


def sent_by_the_page(browser, url):
    page, texts = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("websocket", lambda socket: socket.on("framesent", lambda text: texts.append(text)))
    app = Dashboard(page, url)
    app.type("snr_db", 3)
    app.drag("Interferer 1", 0.3, 0.4, release=False)
    page.mouse.up()
    page.get_by_role("slider", name="SNR (dB) slider").hover()
    page.mouse.down()
    page.mouse.move(1365, 400)
    page.mouse.up()
    app.snapshot("Scenario file")
    sent = list(map(json.loads, texts))
    page.close()
    return sent


async def sent_by_the_client(url):
    sent = []

    class Overheard(Client):
        def _write(self, kind, content):
            sent.append(content)
            super()._write(kind, content)

    client = await Overheard.visit(url)
    client.set_snr(3)
    client.grab()
    client.move(0.3, 0.4)
    await client.until(lambda: client.is_settled)
    client.let_go()
    for holding in (True, False):
        client.slide(60, holding)
    await client.click("Snapshot")
    await client.click("Scenario file")
    await client.until(lambda: client.downloads)
    await client.close()
    return sent


def test_it_sends_the_same_sorts_of_message_as_the_page(browser, server):
    with ThreadPoolExecutor() as other_thread:  # Playwright has this one's event loop
        ours = other_thread.submit(asyncio.run, sent_by_the_client(server.url)).result()
    assert kinds_of(ours) == kinds_of(sent_by_the_page(browser, server.url))
