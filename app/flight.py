"""The path that an interferer flies by itself, on screen and in the GIF."""

import math

from kronbeam.core import InputError, Scenario

LAP_SECONDS = 8


def flight_path(scenario: Scenario, source: int, points: int) -> list[tuple[float, float]]:
    """One lap around the desired source, which crosses its row and its column twice each."""
    if not 0 < source < len(scenario.sources):
        raise InputError("Add an interferer first: there is none to fly")
    centre, start = scenario.sources[0], scenario.sources[source]
    radius = max(0.1, math.hypot(start.p - centre.p, start.q - centre.q))
    first = math.atan2(start.q - centre.q, start.p - centre.p)
    angles = (first + 2 * math.pi * step / points for step in range(points))
    return [
        (_within(centre.p + radius * math.cos(a)), _within(centre.q + radius * math.sin(a)))
        for a in angles
    ]


def _within(cosine: float) -> float:
    return round(max(-1, min(1, cosine)), 3)
