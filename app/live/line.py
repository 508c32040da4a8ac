"""Carries one Bokeh model's messages, by the shortest way that its document has.

Under `panel serve` they are written straight to the websocket. Panel's way would first serialise
them against the whole document, and might hold them until the present callback ends. A drag's
messages are likewise read straight from it, and get no "OK", which no browser waits for. This
module has the plots' uses of Bokeh's private attributes: check it first after an upgrade.
"""

import asyncio
import json
import struct
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from json.encoder import encode_basestring
from typing import Any
from weakref import WeakValueDictionary

from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import MessageSentEvent
from bokeh.model import Model
from panel.io.state import set_curdoc
from panel.models.esm import ESMEvent
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketHandler

from kronbeam.app.jobs.session import deferrer
from kronbeam.app.jobs.turns import CROWD

_HEADER = '{"msgid":"0","msgtype":"PATCH-DOC"}'
_HOLDING = '"holding":true'
Expect = Callable[[str], AbstractContextManager[None]]


class Line:
    """`otherwise` sends a text where there is no websocket of Bokeh's, as in a notebook."""

    def __init__(self, document: Document, model: Model, otherwise: Callable[[str], None]) -> None:
        self._document, self._otherwise = document, otherwise
        context: Any = document.session_context
        server = context and context.server_context
        self._loop = server and server.application_context.io_loop.asyncio_loop
        self._waiting: asyncio.Task[None] | None = None
        self._held: object = None
        self._model_id = model.id
        self._receive: Callable[[str], None]
        self._expect: Expect
        event = MessageSentEvent(document, "bokeh_event", ESMEvent(model, data="@"))
        content = {"events": [Serializer(references={model}).encode(event)]}
        self._before, self._after = json.dumps(content, separators=(",", ":")).split('"@"')

    def in_turn(self, work: Callable[[], None]) -> None:
        """Run `work` now, or on the server's event loop if this is another thread."""
        if self._loop and self._loop is not asyncio._get_running_loop():
            deferrer(self._document)(work)
        else:
            with set_curdoc(self._document):
                work()

    def listen(self, receive: Callable[[str], None], expect: Expect) -> None:
        """From now on, hand a drag's messages on the present websockets straight to `receive`.

        Each waits for its turn inside the context that `expect` makes of it.
        """
        self._receive, self._expect = receive, expect
        for socket in sockets_of(self._document):
            if not hasattr(socket, "kronbeam_lines"):
                _take_shortcut(socket)
            socket.kronbeam_lines[self._model_id] = self

    def is_free(self, retry: Callable[[], None]) -> bool:
        """Whether a message may be sent now. If not, `retry` is called when one may."""
        if self._loop and self._loop is not asyncio._get_running_loop():
            self.in_turn(retry)
            return False
        # A message has several parts, and Bokeh holds this lock between those of its own.
        locks = [each.write_lock for each in sockets_of(self._document)]
        locks = [lock for lock in locks if not lock._block._value and lock is not self._held]
        if locks and not self._waiting:
            self._waiting = self._loop.create_task(self._wait(locks[0], retry))
        return not locks

    def send(self, text: str) -> None:
        """Send a text to the model's script, right after `is_free` has allowed it."""
        sockets = sockets_of(self._document)
        if not sockets:
            self._otherwise(text)
        content = self._before + encode_basestring(text) + self._after
        for socket in sockets:
            with suppress(StreamClosedError):
                parts = b"".join(map(_text_frame, (_HEADER, "{}", content)))
                socket.ws_connection.stream.write(parts).add_done_callback(_retrieve)

    async def _wait(self, lock: Any, retry: Callable[[], None]) -> None:
        async with lock:  # held while retrying, or two lines would hand it to each other for ever
            self._waiting, self._held = None, lock
            try:
                if self._document.session_context:
                    self.in_turn(retry)
            finally:
                self._held = None


def sockets_of(document: Document) -> list[Any]:
    """The open websockets of the document's session, if that is one of Bokeh's own server."""
    context: Any = document.session_context
    session = context and context.server_context and context.session
    sockets = [each._socket for each in session._subscribed_connections] if session else []
    own = (each for each in sockets if isinstance(each, WebSocketHandler))
    return [each for each in own if each.ws_connection and not each.ws_connection.is_closing()]


def _take_shortcut(socket: Any) -> None:
    """All visitors' moves queue for one lock, so the event loop's other work gets in between."""
    lines: WeakValueDictionary[str, Line] = WeakValueDictionary()
    queue = vars(socket.application).setdefault("kronbeam_queue", asyncio.Lock())
    usual = socket._handle

    async def handle(message: Any) -> Any:
        model_id, text = _script_message(message.content)
        if _HOLDING not in text or not (line := lines.get(model_id)):
            return await usual(message)
        with line._expect(text):
            if wait := CROWD.until_round():
                await asyncio.sleep(wait)
            async with queue:
                await asyncio.sleep(0)
                return line.in_turn(partial(line._receive, text))

    socket.set_nodelay(True)  # Nagle's algorithm would hold a message for 40 ms
    socket.kronbeam_lines, socket._handle = lines, handle


def _script_message(content: Any) -> tuple[str, str]:
    """The model's id and the text, if that is what a message of Bokeh's holds."""
    match content:
        case {
            "events": [{"msg_data": {"values": {"entries": [["model", model], ["data", text]]}}}]
        }:
            if isinstance(model, dict) and isinstance(text, str):
                return str(model.get("id")), text
    return "", ""


def _text_frame(text: str) -> bytes:
    """As RFC 6455 frames it. In one write, a message's parts wake the browser only once."""
    data = text.encode(errors="replace")
    if len(data) < 126:
        return struct.pack("BB", 0x81, len(data)) + data
    if len(data) < 2**16:
        return struct.pack("!BBH", 0x81, 126, len(data)) + data
    return struct.pack("!BBQ", 0x81, 127, len(data)) + data


def _retrieve(write: "asyncio.Future[None]") -> None:
    """A visitor may leave in the middle of a write, which is no error."""
    if not write.cancelled():
        write.exception()
