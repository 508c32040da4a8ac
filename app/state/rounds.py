"""The moves that wait for the event loop in a crowd. Those that are alike are solved at once."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager

import numpy as np

from kronbeam.app.views import Solved
from kronbeam.app.views.levels import find_peaks
from kronbeam.core import Scenario
from kronbeam.core.analysis.together import evaluate_together, likeness

FEWEST, MOST = 3, 32  # in a batch: fewer gain nothing, and more would hold up other visitors

# By the scenario's id.
_unsolved: dict[int, tuple[Hashable, Scenario]] = {}
_solved: dict[int, Solved] = {}


@contextmanager
def waiting(scenario: Scenario) -> Iterator[None]:
    """Within this, `scenario` may be solved along with an earlier one."""
    if kind := likeness(scenario):
        _unsolved[id(scenario)] = kind, scenario
    try:
        yield
    finally:
        _unsolved.pop(id(scenario), None)
        _solved.pop(id(scenario), None)


def solved_in_company(scenario: Scenario) -> Solved | None:
    """As `evaluate_together` gives it. None unless it is `waiting`, with enough others like it."""
    if own := _unsolved.get(id(scenario)):
        others = [each for kind, each in _unsolved.values() if kind == own[0]]
        batch = [scenario, *(each for each in others if each is not scenario)][:MOST]
        if len(batch) >= FEWEST:
            for each in batch:  # first, so that after a failure each is tried alone
                del _unsolved[id(each)]
            found = evaluate_together(batch, Solved.keys_of(scenario))
            weights = [results[key].effective for results in found for key in scenario.methods]
            find_peaks(scenario.array, np.array(weights))
            _solved.update(zip(map(id, batch), map(Solved, batch, found), strict=True))
    return _solved.get(id(scenario))
