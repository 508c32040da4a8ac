"""When many visitors drag at once, they are asked to take turns.

A position that waits in the browser stays fresh; one that waits in the server's queue goes stale.
"""

import math
import time
from collections.abc import Hashable
from itertools import islice

FEWEST = 3
HEADROOM = 1.05  # turns are this much further apart than the server's work between them takes
LONGEST_PAUSE = 0.5
LONGEST_SAMPLE = 0.03  # more than this between two turns is a stall, and no guide to the next
MEMORY_TURNS = 100
FEWEST_FOR_ROUNDS = 8
ROUND_SECONDS = 0.02


class Crowd:
    """Counts who is dragging, and spaces their moves so that the event loop is nearly full."""

    def __init__(self) -> None:
        self._last_drag: dict[Hashable, float] = {}  # the oldest first
        self._turn_seconds = 0.002
        self._last_turn = self._last_cpu = 0.0

    def join(self, visitor: Hashable) -> bool:
        """Count a dragging visitor in for a second, and tell whether there is a crowd."""
        self._last_drag.pop(visitor, None)
        now = self._last_drag[visitor] = time.monotonic()
        while now - self._last_drag[oldest := next(iter(self._last_drag))] > 1:
            del self._last_drag[oldest]
        return len(self._last_drag) >= FEWEST

    @property
    def is_large(self) -> bool:
        """Whether so many are dragging that the server has time for little else."""
        newest = islice(reversed(self._last_drag.values()), FEWEST_FOR_ROUNDS - 1, None)
        return time.monotonic() - next(newest, -math.inf) <= 1

    def until_round(self) -> float:
        """The seconds that a move should wait, so that a large crowd's are solved in batches."""
        return -time.monotonic() % ROUND_SECONDS if self.is_large else 0

    def book_turn(self) -> float:
        """The next free turn, as a time of `time.monotonic`."""
        now, cpu = time.monotonic(), time.thread_time()
        spent, self._last_cpu = min(max(cpu - self._last_cpu, 0), LONGEST_SAMPLE), cpu
        self._turn_seconds += (spent - self._turn_seconds) / MEMORY_TURNS
        turn = self._last_turn + HEADROOM * self._turn_seconds
        self._last_turn = min(max(turn, now), now + LONGEST_PAUSE)
        return self._last_turn


CROWD = Crowd()
