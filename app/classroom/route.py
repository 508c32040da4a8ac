"""A plain websocket for the class's news, which `kronbeam serve` adds.

It spares each message Panel's bookkeeping. A page that cannot reach it asks through Panel.
"""

from contextlib import suppress
from typing import Any

from tornado.websocket import WebSocketClosedError, WebSocketHandler

from kronbeam.app.classroom.news import Listener
from kronbeam.app.classroom.room import Room

LONGEST_MESSAGE = 100  # bytes


def news_patterns(room: Room) -> list[tuple[Any, ...]]:
    """For a server's `extra_patterns`."""
    room.has_route = True
    return [("/class", _Socket, {"room": room})]


class _Socket(WebSocketHandler):
    """Each message is a browser's name, and asks for the next news."""

    def initialize(self, room: Room) -> None:
        self._room, self._listener = room, Listener(self._deliver)
        self._writing: Any = None

    @property
    def max_message_size(self) -> int:
        return LONGEST_MESSAGE

    def open(self, *args: str, **named: str) -> None:
        self.set_nodelay(True)

    async def on_message(self, message: str | bytes) -> None:
        with suppress(WebSocketClosedError):
            if self._writing:  # or one that asks and never reads would fill the memory
                await self._writing
            self._room.ask(self._listener, str(message))

    def _deliver(self, text: str) -> None:
        with suppress(WebSocketClosedError):
            self._writing = self.write_message(text)
