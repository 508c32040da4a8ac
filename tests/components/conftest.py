from types import SimpleNamespace

import pytest

from kronbeam.app.views import Solved
from tests.components.browserless import SlowPool


@pytest.fixture
def pool(monkeypatch):
    workers = SlowPool()
    monkeypatch.setattr("kronbeam.app.live.feed.jobs_here", workers.jobs)
    monkeypatch.setattr("kronbeam.app.live.feed.CROWD.join", lambda visitor: False)
    # By the forecast alone, whatever else the machine is doing.
    monkeypatch.setattr("kronbeam.app.state.solver.time", SimpleNamespace(thread_time=float))
    return workers


@pytest.fixture
def solves(monkeypatch):
    seen, solve = [], Solved.of
    monkeypatch.setattr(Solved, "of", lambda scenario: seen.append(scenario) or solve(scenario))
    return seen
