"""What a hand does to a scene, as the browser tells it. moves.js is the other end."""

from dataclasses import dataclass
from typing import Any

from kronbeam.app.state.scene import SELECTED
from kronbeam.core import InputError
from kronbeam.core.limits import Number, Text, as_object, quoted

MOST_CHANGES = 100


@dataclass(frozen=True)
class Move:
    """One or more steps of a marker, a slider, a zoom or a flight."""

    changes: dict[str, Any]  # numbers, by the paths of `Scene.edit`
    gesture: str  # the moves that share one undo together
    holding: bool  # whether the hand is still on it
    selected: int | None
    lap: float | None  # how far round its circle a flying interferer is, from 0 to 1

    @classmethod
    def read(cls, message: Any) -> "Move":
        """The move in a browser's message. The scene checks the numbers' ranges."""
        message = as_object("a move", message)
        changes = dict(as_object("changes", message.get("changes", {})))
        if len(changes) > MOST_CHANGES:
            raise InputError(f"a move has at most {MOST_CHANGES} changes")
        for path, value in changes.items():
            if path != "display.window" and not isinstance(value, int | float):
                raise InputError(f"{quoted(path)} cannot be changed to {quoted(value)} by a move")
        selected, lap = message.get("selected"), message.get("lap")
        return cls(
            changes,
            Text(60).check("gesture", message.get("gesture", "")),
            message.get("holding") is True,
            None if selected is None else SELECTED.check("selected", selected),
            None if lap is None else Number(0, 1).check("lap", lap),
        )
