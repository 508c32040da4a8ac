"""What the rival pages share: Kronbeam's own numbers, so that only the drawing differs.

They draw the three maps with their markers, shading and scores, and no lower view. They get every
help that Kronbeam has: one BLAS thread, no Nagle's algorithm and no throttle.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.views import PATTERNS, Request
from kronbeam.core import Scenario, edit

SIDE = 270  # pixels, as on Kronbeam's first screen; the images have 201 points a side

threadpool_limits(1)


def maps_at(p: float = 0.55, q: float = 0.2) -> tuple[Scenario, list[Any]]:
    scenario = edit(OPENING_SCENE, {"sources.1.p": p, "sources.1.q": q})
    results = Request.build(scenario).results
    return scenario, PATTERNS.plots(Request(scenario, results, draft=True))


def colour_codes(plot: Any) -> np.ndarray:
    """One byte a point, the least that an image can be sent in."""
    return (256 * (1 - plot.values / plot.scale.low)).clip(0, 255).astype(np.uint8)


def scores(plot: Any) -> str:
    return ", ".join(map(str, plot.facts))


def follow_pointer(figure: Any, show: Callable[[tuple[Scenario, list[Any]]], None]) -> None:
    def moved(event: Any) -> None:
        for connection in figure.document.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)
        show(maps_at(event.x, event.y))

    if "mousemove" not in figure.subscribed_events:
        figure.on_event("mousemove", moved)
