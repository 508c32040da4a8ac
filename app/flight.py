"""The path that an interferer flies by itself, on screen and in the GIF."""

import math

from kronbeam.core import InputError, Scenario

LAP_SECONDS = 8
LAP_POINTS = 480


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


class Flight:
    """The flight of one interferer, among sources that stay where they were at its start."""

    def __init__(self, scenario: Scenario, source: int) -> None:
        self.source = source
        self._path = flight_path(scenario, source, LAP_POINTS)
        self._start = [(each.p, each.q) for each in scenario.sources]

    def changes_at(self, lap: float) -> dict[str, float]:
        """For `edit`: its place at this share of the lap."""
        p, q = self._path[int(lap * LAP_POINTS) % LAP_POINTS]
        return {f"sources.{self.source}.p": p, f"sources.{self.source}.q": q}

    def fits(self, scenario: Scenario) -> bool:
        """Whether nothing but this flight has moved, added or removed a source."""
        places = [(each.p, each.q) for each in scenario.sources]
        return len(places) == len(self._start) and all(
            place == start or (index == self.source and place in self._path)
            for index, (place, start) in enumerate(zip(places, self._start, strict=True))
        )


def _within(cosine: float) -> float:
    return round(max(-1, min(1, cosine)), 3)
