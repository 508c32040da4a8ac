"""Tells when so many visitors drag at once that their frames should be drafts."""

import time
from collections.abc import Hashable

CROWD = 3

_last_drag: dict[Hashable, float] = {}


def crowded_by(visitor: Hashable) -> bool:
    """Note that a visitor is dragging, and tell whether a crowd did so in the last second."""
    now = _last_drag[visitor] = time.monotonic()
    for other, moment in list(_last_drag.items()):
        if now - moment > 1:
            _last_drag.pop(other, None)
    return len(_last_drag) >= CROWD
