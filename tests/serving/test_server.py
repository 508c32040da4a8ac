"""Visits to a real server in this process, over real websockets on loopback."""

import asyncio
import gc
import logging
import threading
from collections import Counter
from contextlib import asynccontextmanager

import pytest
from bokeh.document import Document
from panel.io.application import build_single_handler_application
from panel.io.server import get_server
from panel.io.state import state
from panel.viewable import Viewable
from tornado.httpclient import HTTPClientError
from tornado.websocket import websocket_connect

from kronbeam.app.commands import serve
from kronbeam.app.components import Scene
from kronbeam.app.files import from_token
from kronbeam.app.jobs.jobs import Jobs
from kronbeam.app.jobs.pool import shared_pool
from kronbeam.app.live.preview_route import LONGEST_MESSAGE, PREVIEW_ROUTE
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.views import TABS
from kronbeam.core import edit, evaluate
from tests.client import Client
from tests.live import free_port
from tests.serving.sockets import until


@pytest.fixture(autouse=True)
def no_route_after_the_test(monkeypatch):
    monkeypatch.setattr(PREVIEW_ROUTE, "_is_served", False)


@asynccontextmanager
async def serving_here(with_route=True):
    """The server and its address. Its sessions expire when `expire` is awaited, and not before."""
    port = free_port()
    server = get_server(
        {"/app": build_single_handler_application(serve.APP)},
        port=port,
        address="127.0.0.1",
        websocket_origin=[f"localhost:{port}"],
        extra_patterns=PREVIEW_ROUTE.patterns() if with_route else [],
        unused_session_lifetime_milliseconds=10**7,
    )
    server.start()
    try:
        yield server, f"http://localhost:{port}/app"
        await expire(server)
    finally:
        server.stop()
        gc.unfreeze()


async def expire(server):
    await until(lambda: not any(each.connection_count for each in server.get_sessions("/app")))
    async with asyncio.timeout(90):
        while server.get_sessions("/app"):
            await server._tornado._applications["/app"]._cleanup_sessions(0)
            await asyncio.sleep(0.05)


async def drag(client):
    client.grab()
    client.move(0.3, 0.4)


async def slide(client):
    client.slide(3)


async def danger_map(client):
    client.choose("Views", list(TABS).index("danger"))


async def play_steps(client):
    client.choose("Views", list(TABS).index("steps"))
    await client.until(lambda: "Play" in client.models and client.is_settled)
    client.change("Play", "active", True)


async def study(client):
    client.choose("Sections", 2)


async def lesson(client):
    client.tell("go", mode="lessons", lesson=1, token=None)


async def recording(client):
    client.choose("Sections", 3)


async def pin_and_notice(client):
    await client.click("Pin")
    client.tell("copied", link=None)


DOINGS = [drag, study, slide, lesson, danger_map, recording, Client.export_gif, pin_and_notice]
DOINGS += [play_steps]


def census():
    gc.collect()
    kinds = (Scene, Viewable, Document, Jobs)
    # An event loop's own executor grows on demand, up to a fixed size.
    threads = [each.name for each in threading.enumerate()]
    return Counter(
        [type(each).__name__ for each in gc.get_objects() if issubclass(type(each), kinds)]
        + [name for name in threads if not name.startswith(("asyncio", "bokeh"))]
        + ["task"] * len(asyncio.all_tasks())
        + ["Panel view"] * len(state._views)
    )


def test_visits_that_end_in_the_middle_of_anything_leave_no_objects_threads_or_work(caplog):
    caplog.set_level(logging.WARNING, "panel")  # its other records would keep their sessions

    async def run():
        async with serving_here() as (server, url):
            await (await Client.visit(url)).close()
            await expire(server)
            await until(lambda: shared_pool().idle)
            before = census()
            for do in DOINGS:
                client = await Client.visit(url)
                await do(client)
                client.ping()
                await client.until(lambda client=client: client.is_answered)
                assert not client.errors
                await client.close()
            assert (census() - before)["Dashboard"] == len(DOINGS)
            await expire(server)
            for _ in range(90):
                if not (left := census() - before) and shared_pool().idle:
                    return
                await asyncio.sleep(1)
            pytest.fail(f"Left behind: {left or 'work'}")

    asyncio.run(run())
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.mark.parametrize("with_route", [True, False])
def test_visitors_who_drag_at_once_each_end_with_their_own_scene(with_route):
    arrived = asyncio.Barrier(4)

    async def act(url, number):
        client = await Client.visit(url)
        client.set_snr(number)
        await client.until(lambda: client.is_settled)
        await arrived.wait()
        client.grab()
        for step in range(1, 21):
            client.move(number / 10, step / 40)
            await client.until(lambda: not client.previews.is_asking)
            assert client.previews.last["scene"]["sources"][1][:2] == [number / 10, step / 40]
        client.move(number / 10, -0.5)
        client.let_go()
        await client.until(lambda: client.is_settled)
        await client.close()
        return client

    async def run():
        async with serving_here(with_route) as (_, url):
            return await asyncio.gather(*(act(url, number) for number in range(4)))

    for number, client in enumerate(asyncio.run(run())):
        changes = {"snr_db": number, "sources.1.p": number / 10, "sources.1.q": -0.5}
        scenario = edit(OPENING_SCENE, changes)
        assert from_token(client.token) == scenario and not client.errors
        assert client.sinrs == pytest.approx([r.sinr_db for r in evaluate(scenario).values()])
        previewed = [plot["facts"][0]["value"] for plot in client.previews.last["plots"]]
        assert previewed == pytest.approx(client.sinrs)
        assert bool(client.previews.socket) == with_route
        assert client.lower.view("cuts")["plots"][0]["rules"][1]["x"] == number / 10


def test_the_route_admits_one_socket_a_session_and_limits_its_size_and_rate(monkeypatch):
    async def run():
        async with serving_here() as (server, url):
            client = await Client.visit(url)
            (key,) = PREVIEW_ROUTE.sources
            route = f"ws://localhost:{server.port}/previews/"
            with pytest.raises(HTTPClientError, match="403"):
                await websocket_connect(route + "guessed")
            first, second = [await websocket_connect(route + key) for _ in range(2)]
            assert await first.read_message() is None
            for text in ("nonsense", "[]", '{"changes": {"array.responses": "a.npz"}}'):
                await second.write_message(text)
                assert await second.read_message() == "null"
            await second.write_message(" " * (LONGEST_MESSAGE + 1))
            assert await second.read_message() is None

            monkeypatch.setattr("kronbeam.app.live.preview_route.MOST_A_SECOND", 1e-3)
            third = await websocket_connect(route + key)
            for _ in range(2):
                await third.write_message('{"changes": {"snr_db": 3}}')
            assert "SINR" in await third.read_message()
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(third.read_message(), 0.3)
            await client.close()
            await expire(server)
            assert not (PREVIEW_ROUTE.sources or PREVIEW_ROUTE.sockets)
            with pytest.raises(HTTPClientError, match="403"):
                await websocket_connect(route + key)

    asyncio.run(run())
