"""Many visits to a real server, over real websockets on loopback."""

import asyncio
import gc
import threading

from kronbeam.app.commands import serve
from kronbeam.app.page.visit import Visit
from kronbeam.app.runtime.pool import shared_pool
from tests.client import Client
from tests.live import free_port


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
            while server.get_sessions("/app") or not shared_pool().idle:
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
