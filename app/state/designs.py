"""Designs for a scenario's methods, as functions of the scenario alone."""

import time
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from kronbeam.app.views import Solved
from kronbeam.app.views.levels import find_peaks
from kronbeam.core import Display, Scenario
from kronbeam.core.analysis.together import evaluate_together, likeness
from kronbeam.core.array.responses import private_cache

SMALLEST_BATCH = 3  # fewer scenarios are solved sooner one by one
_PLAIN_DISPLAY = Display()


def without_display(scenario: Scenario) -> Scenario:
    """The part of a scenario that its designs depend on."""
    is_plain = scenario.display == _PLAIN_DISPLAY
    return scenario if is_plain else replace(scenario, display=_PLAIN_DISPLAY)


def solve(scenario: Scenario) -> tuple[Solved, float]:
    """Its designs, and the seconds of CPU that they took."""
    start = time.thread_time()
    return Solved.of(scenario), time.thread_time() - start


# A drag asks for a scenario twice: for its preview, and when the scene takes it.
solve_cached = private_cache(lambda scenario: scenario.array.responses, 16)(solve)


def solve_together(scenarios: Sequence[Scenario]) -> list[Solved]:
    """Those that are alike go in one batch, whose filters are right but for rounding.

    Such filters have no `history`, so they are good for maps and scores, and are not cached.
    """
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for index, scenario in enumerate(scenarios):
        alike[likeness(scenario)].append(index)
    solved: dict[int, Solved] = {}
    for kind, indices in alike.items():
        if kind and len(indices) >= SMALLEST_BATCH:
            batch = [scenarios[index] for index in indices]
            found = evaluate_together(batch, Solved.keys_of(batch[0]))
            weights = [results[key].effective for results in found for key in batch[0].methods]
            find_peaks(batch[0].array, np.array(weights))
            solved |= dict(zip(indices, map(Solved, batch, found), strict=True))
    return [
        solved.get(index) or solve_cached(without_display(scenario))[0]
        for index, scenario in enumerate(scenarios)
    ]
