"""Real servers and real websockets, all on loopback."""

import asyncio
import gc
import socket
import threading
from types import SimpleNamespace

import psutil
import pytest
from tornado.httpclient import HTTPClientError

from kronbeam.app.commands import serve
from kronbeam.app.commands.cli import main
from kronbeam.app.page import server as page_server
from kronbeam.app.page.visit import Visit
from tests.client import Client
from tests.live import BIN, free_port, serving, wait_until


def listening_on(server):
    connections = psutil.Process(server.process.pid).net_connections()
    return {each.laddr.ip for each in connections if each.status == "LISTEN"}


def accepts(url, origin):
    async def attempt():
        try:
            await (await Client.visit(url, origin)).close()
        except HTTPClientError as refusal:
            assert refusal.code == 403
            return False
        return True

    return asyncio.run(attempt())


def test_serve_listens_on_loopback_only_and_ends_with_its_workers():
    with serving([BIN / "kronbeam", "serve"]) as server:
        assert listening_on(server) == {"127.0.0.1"}
        assert accepts(server.url, f"http://127.0.0.1:{server.port}")
        assert not accepts(server.url, "http://example.invalid")
        workers = psutil.Process(server.process.pid).children()
        assert server.url in server.log
    assert workers
    wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in workers))


@pytest.mark.skipif(not serve.local_addresses(), reason="this machine is on no network")
def test_classroom_admits_its_own_address_and_no_other():
    with serving([BIN / "kronbeam", "serve", "--classroom"]) as server:
        origin = f"http://{serve.local_addresses()[0]}:{server.port}"
        assert accepts(server.url, origin)
        assert not accepts(server.url, f"http://example.invalid:{server.port}")
        assert listening_on(server) == {"0.0.0.0"}
        assert f"join at {origin}/app" in server.log
        assert "█▀" in server.log


def test_the_likeliest_classroom_address_comes_first(monkeypatch):
    addresses = {
        "lo": "127.0.0.1",
        "docker0": "172.17.0.1",
        "eth0": "10.0.0.2",
        "wlan0": "192.168.1.20",
    }
    entries = {k: [SimpleNamespace(family=socket.AF_INET, address=a)] for k, a in addresses.items()}
    links = {name: SimpleNamespace(isup=name != "eth0") for name in addresses}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: links)
    assert serve.local_addresses() == ["192.168.1.20", "172.17.0.1"]


def test_a_busy_port_gets_a_clear_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "is in use: choose another with --port" in capsys.readouterr().err


def test_200_closed_visits_leave_no_objects_threads_callbacks_or_work():
    from panel.io.application import build_single_handler_application
    from panel.io.server import get_server
    from panel.io.state import state

    async def come_and_go(url, number):
        client = await Client.visit(url)
        await client.ask({"type": "edit", "changes": {"snr_db": number % 50, "tab": "danger"}})
        if number % 50 == 0:
            await client.ask({"type": "study", "kind": "methods", "settings": {"trials": 10**7}})
        assert client.state["snr_db"] == number % 50
        await client.close()

    async def census(server, url, visits):
        for number in range(visits):
            await come_and_go(url, number)
        async with asyncio.timeout(90):
            while server.get_sessions("/app") or not page_server.pool().idle:
                await asyncio.sleep(0.1)
        await asyncio.sleep(0.5)
        gc.collect()
        return {
            "visits": sum(type(each) is Visit for each in gc.get_objects()),
            # The event loop's own executor grows on demand, up to a fixed size.
            "threads": sum(
                not each.name.startswith(("asyncio", "bokeh")) for each in threading.enumerate()
            ),
            "panel views": len(state._views),
            "tasks": len(asyncio.all_tasks()),
        }

    async def run():
        port = free_port()
        server = get_server(
            {"/app": build_single_handler_application(serve.APP)},
            port=port,
            address="127.0.0.1",
            websocket_origin=[f"localhost:{port}"],
            check_unused_sessions_milliseconds=500,
            unused_session_lifetime_milliseconds=2000,
        )
        server.start()
        try:
            url = f"http://localhost:{port}/app"
            return await census(server, url, 5), await census(server, url, 200)
        finally:
            server.stop()
            gc.unfreeze()

    before, after = asyncio.run(run())
    assert after == before
    assert after["visits"] == 0
