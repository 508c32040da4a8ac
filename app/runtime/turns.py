"""When many visitors drag at once, they get draft frames, and are asked to take turns.

A position that waits in the browser stays fresh; one that waits in the server's queue goes stale.
"""

import time
from collections.abc import Hashable

FEWEST = 3
# Bokeh's own work comes on top of a frame's, and the other visitors need some room too.
HEADROOM = 2.0
LONGEST_PAUSE = 0.5


class Crowd:
    def __init__(self) -> None:
        self._last_drag: dict[Hashable, float] = {}
        self._frame_seconds = 0.003
        self._last_turn = 0.0

    def join(self, visitor: Hashable) -> bool:
        """Count a dragging visitor in, and tell whether there is a crowd."""
        now = self._last_drag[visitor] = time.monotonic()
        for other, moment in list(self._last_drag.items()):
            if now - moment > 1:
                self._last_drag.pop(other, None)
        return len(self._last_drag) >= FEWEST

    def book_turn(self, frame_seconds: float) -> float:
        """After a frame that took so long: the seconds until its visitor's next turn."""
        self._frame_seconds += (frame_seconds - self._frame_seconds) / 50
        now = time.monotonic()
        turn = self._last_turn + HEADROOM * self._frame_seconds
        self._last_turn = min(max(turn, now), now + LONGEST_PAUSE)
        return self._last_turn - now


CROWD = Crowd()
