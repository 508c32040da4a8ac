"""Frames that go straight to a websocket, between Bokeh's own messages."""

import asyncio
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from bokeh.models import Div
from tornado.locks import Lock

from kronbeam.app.live.line import Line, _text_frame


@pytest.mark.parametrize(
    ("size", "head"), [(125, "817d"), (126, "817e007e"), (65536, "817f0000000000010000")]
)
def test_a_text_is_framed_as_the_websocket_standard_says(size, head):
    assert _text_frame("x" * size) == bytes.fromhex(head) + b"x" * size


def test_lines_that_wait_for_one_socket_each_get_their_turn(monkeypatch):
    async def converse():
        socket, sent = SimpleNamespace(write_lock=Lock()), []
        monkeypatch.setattr("kronbeam.app.live.line.sockets_of", lambda _: [socket])

        def open_line(name):
            line = Line(Document(), Div(), print)
            line._document = SimpleNamespace(session_context=True)
            line._loop = asyncio.get_running_loop()
            line.in_turn = lambda work: work()

            def flush():
                if line.is_free(flush):
                    sent.append(name)

            return flush

        async with socket.write_lock:  # Bokeh is in the middle of a message
            for flush in [open_line("maps"), open_line("cuts")] * 2:
                flush()
            await asyncio.sleep(0)
            assert sent == []
        for _ in range(20):
            await asyncio.sleep(0)
        assert sent == ["maps", "cuts"]

    asyncio.run(converse())
