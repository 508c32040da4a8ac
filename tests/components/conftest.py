from functools import lru_cache
from types import SimpleNamespace

import pytest

from kronbeam.app.state import designs
from kronbeam.app.views import Solved
from tests.components.browserless import SlowPool


@pytest.fixture
def pool(monkeypatch):
    workers, cache = SlowPool(), lru_cache(designs.solve)
    monkeypatch.setattr("kronbeam.app.state.solver.jobs_here", workers.jobs)
    # By the forecast alone, whatever else the machine is doing or has cached.
    monkeypatch.setattr(designs, "time", SimpleNamespace(thread_time=float))
    for module in ("designs", "solver"):
        monkeypatch.setattr(f"kronbeam.app.state.{module}.solve_cached", cache)
    return workers


@pytest.fixture
def solves(monkeypatch):
    seen, solve = [], Solved.of
    monkeypatch.setattr(Solved, "of", lambda scenario: seen.append(scenario) or solve(scenario))
    return seen
