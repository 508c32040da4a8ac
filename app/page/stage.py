"""Keeps the visible views in step with the store: quick work at once, slow work in the pool."""

import time
from collections.abc import Hashable
from functools import partial
from typing import Any

from kronbeam.app.page.store import Store
from kronbeam.app.plots import Plot
from kronbeam.app.runtime.jobs import Jobs, explain
from kronbeam.app.views import PATTERNS, TABS, VIEWS, Plan, Request, Solved, View
from kronbeam.core import Scenario
from kronbeam.core.analysis.workload import seconds_per_scene

INLINE_SECONDS = 0.04  # any longer, and other visitors would feel it
DRAFT_REFRESH_SECONDS = 1.0  # for the views below the patterns


def _solve(scenario: Scenario) -> tuple[Solved, float]:
    start = time.thread_time()
    return Solved.of(scenario), time.thread_time() - start


class Stage:
    def __init__(self, store: Store, jobs: Jobs, outbox: dict[str, Any]) -> None:
        self.request: Request | None = None  # what the screen shows
        self.plots: dict[str, list[Plot]] = {}
        self._store, self._jobs, self._outbox = store, jobs, outbox
        self._solved: dict[str, Solved] = {}  # for "scene" and "pin"
        self._wanted: dict[str, Scenario] = {}
        self._last_seconds = 0.0
        self._inputs: dict[str, Hashable] = {}
        self._all_drawn_at = 0.0

    def refresh(self, draft: bool, maps_only: bool) -> None:
        self._want("scene", self._store.scenario)
        if self._store.pinned:
            self._want("pin", self._store.pinned)
        self._draw_visible(draft, maps_only)

    def _want(self, slot: str, scenario: Scenario) -> None:
        if self._wanted.get(slot) == scenario:
            return
        self._wanted[slot] = scenario
        if max(4 * seconds_per_scene(scenario), self._last_seconds) > INLINE_SECONDS:
            task, done = partial(_solve, scenario), partial(self._solved_in_pool, slot)
            self._jobs.start(slot, [task], done, self._fail_all, stale_is_useful=True)
            return
        self._jobs.cancel(slot)
        try:
            self._solved[slot], self._last_seconds = _solve(scenario)
        except Exception as error:
            self._fail_all(explain(error))

    def _solved_in_pool(self, slot: str, outcome: tuple[Solved, float]) -> None:
        self._solved[slot], self._last_seconds = outcome
        self._draw_visible(draft=False, maps_only=False)

    def _fail_all(self, message: str) -> None:
        self._solved.clear()
        self._inputs.clear()
        for view in VIEWS.values():
            self._jobs.cancel(view.key)
            self._fail(view, message)

    def _draw_visible(self, draft: bool, maps_only: bool) -> None:
        store, solved = self._store, self._solved.get("scene")
        if solved is None:
            return
        pinned = self._solved.get("pin") if store.pinned else None
        self.request = Request(solved.scenario, solved.results, store.options, pinned, draft)
        visible = [PATTERNS, *TABS[store.tab]]
        for key in self._inputs.keys() - {view.key for view in visible}:
            self._jobs.cancel(key)
            self.plots.pop(key, None)
            del self._inputs[key]
        if maps_only or (draft and time.monotonic() - self._all_drawn_at < DRAFT_REFRESH_SECONDS):
            visible = [PATTERNS]
        else:
            self._all_drawn_at = time.monotonic()
        for view in visible:
            try:
                self._draw(view, self.request)
            except Exception as error:
                self._jobs.cancel(view.key)
                self._fail(view, explain(error))

    def _draw(self, view: View, request: Request) -> None:
        inputs = view.inputs(request)
        if self._inputs.get(view.key) == inputs:
            return
        self._inputs[view.key] = inputs
        drawn = view.draw(request)
        if isinstance(drawn, Plan):
            self._jobs.start(
                view.key,
                drawn.tasks,
                lambda piece: self._show(view, drawn.absorb(piece)),
                partial(self._fail, view),
                stale_is_useful=True,
            )
        else:
            self._jobs.cancel(view.key)
            self._show(view, drawn)

    def _show(self, view: View, plots: list[Plot] | None) -> None:
        if plots is not None:
            self.plots[view.key] = plots
            self._outbox.setdefault("views", {})[view.key] = {"plots": plots}

    def _fail(self, view: View, message: str) -> None:
        self.plots.pop(view.key, None)
        self._outbox.setdefault("views", {})[view.key] = {"error": message}
