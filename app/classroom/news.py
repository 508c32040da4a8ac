"""Brings one state to many browsers. news.js is the other end.

A browser asks once for each piece of news. So a slow one skips states, and a stalled one is sent
nothing more.
"""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kronbeam.app.classroom.votes import MOST_BROWSERS
from kronbeam.app.live.encoding import difference
from kronbeam.app.widgets.component import to_json

BEAT_SECONDS = 3  # there is news at least this often, which tells each end that the other is there
ABSENT_SECONDS = 10
AT_ONCE = 4  # listeners, between which the server does its other work


@dataclass(eq=False)
class Listener:
    """`deliver` takes the difference from `seen` to a newer state, as JSON text."""

    deliver: Callable[[str], None]
    seen: dict[str, Any] | None = None


class News:
    """The listeners that wait, and the browsers that have asked lately."""

    def __init__(self) -> None:
        self._waiting: dict[Listener, None] = {}
        self._asked_at: dict[str, float] = {}
        self._state: dict[str, Any] = {}

    def ask(self, listener: Listener, browser: str) -> None:
        """Have `listener` told, once, of the next state that it has not seen."""
        self._waiting[listener] = None
        if browser in self._asked_at or len(self._asked_at) < MOST_BROWSERS:
            self._asked_at[browser] = time.monotonic()

    def count_browsers(self) -> int:
        """Those that are still there. The others are forgotten."""
        since = time.monotonic() - ABSENT_SECONDS
        self._asked_at = {name: at for name, at in self._asked_at.items() if at > since}
        return len(self._asked_at)

    async def publish(self, state: dict[str, Any]) -> None:
        """Tell all who wait. Those who have seen the same state get the same text."""
        state = state | {"beat": time.monotonic() // BEAT_SECONDS}
        if state != self._state:
            self._state = state
        behind = [(each, each.seen) for each in self._waiting if each.seen is not self._state]
        texts: dict[int, str] = {}
        for count, (listener, seen) in enumerate(behind):
            if count % AT_ONCE == 0:
                await asyncio.sleep(0)
            if id(seen) not in texts:
                texts[id(seen)] = to_json(difference(seen, self._state))
            del self._waiting[listener]
            listener.seen = self._state
            listener.deliver(texts[id(seen)])
