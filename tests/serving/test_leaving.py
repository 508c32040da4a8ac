"""A visitor's websocket closes without a word, on a real server in this process."""

import asyncio
import gc
import logging
from contextlib import asynccontextmanager, closing
from functools import partial
from socket import IPPROTO_TCP, TCP_NODELAY

import panel as pn
import pytest
from bokeh.server.server import Server
from panel.io.application import build_applications
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketHandler

from kronbeam.app.compat import send_without_delay
from kronbeam.app.jobs import session as background
from kronbeam.app.jobs.pool import Pool
from kronbeam.app.server import prepare_visit
from tests.serving.sockets import connect, pull_document, read_until, until


@asynccontextmanager
async def serving_here(page):
    server = Server(build_applications({"/app": page}), port=0, address="127.0.0.1")
    server.start()
    try:
        yield server
    finally:
        server.stop()


@asynccontextmanager
async def visiting(page):
    """The visitor's websocket, its session, and the server's end of that websocket."""
    async with serving_here(page) as server:
        websocket = await connect(server.port)
        await pull_document(websocket)
        (session,) = server.get_sessions("/app")
        (socket,) = (each._socket for each in session._subscribed_connections)
        yield websocket, session, socket


def test_jobs_stop_when_the_socket_closes_and_go_on_when_it_returns(tmp_path, monkeypatch):
    began, go, heard = tmp_path / "began", tmp_path / "go", []
    wait = f"while not os.path.exists({str(go)!r}): time.sleep(0.05)"
    task = partial(exec, f"import os, time; open({str(began)!r}, 'w').close()\n{wait}", {})

    def page():
        for _ in range(3):
            background.jobs_here().start("slot", [task], heard.append, heard.append)
        return "A page"

    async def leave_and_return(pool):
        async with serving_here(page) as server:
            websocket = await connect(server.port, "visitor")
            await until(began.exists)
            assert len(pool._running) == 1  # the components count as one visitor
            websocket.close()
            await until(lambda: pool.idle)
            assert server.get_sessions("/app")
            assert not heard
            go.touch()
            websocket = await connect(server.port, "visitor")
            await until(lambda: len(heard) == 3)
            websocket.close()

    with closing(Pool(1)) as pool:
        monkeypatch.setattr(background, "shared_pool", lambda: pool)
        asyncio.run(leave_and_return(pool))
    assert heard == [None] * 3


@pytest.mark.parametrize("is_prepared", [False, True])
def test_leaving_in_the_middle_of_a_write_logs_no_traceback(is_prepared, caplog, monkeypatch):
    monkeypatch.setattr(pn.state, "cache", {})
    monkeypatch.setattr("kronbeam.app.server.shared_pool", lambda: None)
    monkeypatch.setattr(logging.getLogger("asyncio"), "filters", [])

    def page():
        if is_prepared:
            prepare_visit()
        return "A page"

    async def leave():
        async with visiting(page) as (websocket, session, socket):
            # More than the kernel takes at once, and never awaited, like some of Panel's writes.
            WebSocketHandler.write_message(socket, bytes(50_000_000), binary=True)
            websocket.protocol.stream.close()
            await until(lambda: not session.connection_count)
            await asyncio.sleep(0)
        gc.collect()

    asyncio.run(leave())
    tracebacks = [record.exc_info[0].__name__ for record in caplog.records if record.exc_info]
    assert ("WebSocketClosedError" in tracebacks) != is_prepared


def test_neither_nagle_s_algorithm_nor_a_write_under_way_holds_a_change_back():
    panes = []

    def page():
        panes.append(pn.pane.Str("first"))
        return panes[0]

    async def change_twice():
        async with visiting(page) as (websocket, session, socket):
            pn.state._on_load(session.document)
            send_without_delay(session.document)
            assert socket.ws_connection.stream.socket.getsockopt(IPPROTO_TCP, TCP_NODELAY)
            for turns in range(8):  # of the loop, so that one change meets the write's very end
                with set_curdoc(session.document):
                    async with socket.write_lock:
                        panes[0].object = f"early {turns}"
                    for _ in range(turns):
                        await asyncio.sleep(0)
                    panes[0].object = f"late {turns}"
                async with asyncio.timeout(30):
                    assert await read_until(websocket, f"late {turns}")
            websocket.close()

    asyncio.run(change_twice())
