"""A plain websocket for previews, which `kronbeam serve` adds. previews.js is the other end.

It spares a move Panel's bookkeeping, and solves the moves of all visitors in one batch. A page that
cannot reach it asks through Panel, and gets the same answers.
"""

import asyncio
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tornado.web import HTTPError
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from kronbeam.app.jobs.jobs import explain
from kronbeam.app.live.previews import Preview, draw_previews
from kronbeam.app.state.moves import Move
from kronbeam.app.widgets.component import read_message, to_json
from kronbeam.core import InputError

LONGEST_MESSAGE = 10_000  # bytes
MOST_A_SECOND = 120  # from one socket
LARGEST_BATCH = 32
BREAK_SECONDS = 0.004  # after a batch, in which the server does its other work

Source = Callable[[Move], Preview | None]


class PreviewRoute:
    """Admits one socket for each key that a session has handed to its page."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}
        self.sockets: dict[str, WebSocketHandler] = {}
        self._is_served = False
        self._waiting: list[tuple[Preview, asyncio.Future[Any]]] = []
        self._drawing: asyncio.Task[None] | None = None

    def patterns(self) -> list[tuple[Any, ...]]:
        """For a server's `extra_patterns`. Until this is called, `admit` gives no address."""
        self._is_served = True
        return [(r"/previews/([\w-]+)", _Socket, {"route": self})]

    def admit(self, source: Source) -> str | None:
        """A secret key, with which a page gets previews from `source` at /previews/KEY."""
        if not self._is_served:
            return None
        self.sources[key := secrets.token_urlsafe(24)] = source
        return key

    def dismiss(self, key: str | None) -> None:
        """Forget a key, and close its socket."""
        self.sources.pop(key or "", None)
        if socket := self.sockets.pop(key or "", None):
            socket.close()

    async def draw(self, preview: Preview) -> Any:
        """Its maps, drawn along with all others that wait. None if that fails."""
        future = asyncio.get_running_loop().create_future()
        self._waiting.append((preview, future))
        if not self._drawing or self._drawing.done():
            self._drawing = asyncio.create_task(self._draw_waiting())
        return await future

    async def _draw_waiting(self) -> None:
        while self._waiting:
            previews, futures = zip(*self._waiting[:LARGEST_BATCH], strict=True)
            del self._waiting[:LARGEST_BATCH]
            answers: list[Any] = [None] * len(previews)
            try:
                answers = draw_previews(previews)
            except Exception as error:
                explain(error)  # for the log; the visitor hears of it when the move is committed
            for future, answer in zip(futures, answers, strict=True):
                future.set_result(answer)
            await asyncio.sleep(BREAK_SECONDS)


class _Socket(WebSocketHandler):
    """Answers each move in turn, and reads the next only once the answer has been written."""

    def initialize(self, route: PreviewRoute) -> None:
        self._route, self._key, self._next_at = route, "", 0.0

    @property
    def max_message_size(self) -> int:
        return LONGEST_MESSAGE

    def prepare(self) -> None:
        if self.path_args[0] not in self._route.sources:
            raise HTTPError(403)

    def open(self, *keys: str, **named: str) -> None:
        (self._key,) = keys
        if earlier := self._route.sockets.get(self._key):
            earlier.close()
        self._route.sockets[self._key] = self
        self.set_nodelay(True)

    def on_close(self) -> None:
        if self._route.sockets.get(self._key) is self:
            del self._route.sockets[self._key]

    async def on_message(self, message: str | bytes) -> None:
        if (wait := self._next_at - time.monotonic()) > 0:
            await asyncio.sleep(wait)
        self._next_at = time.monotonic() + 1 / MOST_A_SECOND
        preview = None
        with suppress(InputError):  # the commit of the same move says what is wrong
            if source := self._route.sources.get(self._key):
                preview = source(Move.read(read_message(message)))
        with suppress(WebSocketClosedError):
            await self.write_message(to_json(preview and await self._route.draw(preview)))


PREVIEW_ROUTE = PreviewRoute()
