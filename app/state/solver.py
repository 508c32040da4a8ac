"""Keeps a scene's visible views up to date: quick work at once, slow work in the pool."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from threading import RLock
from typing import Any, Protocol

import param

from kronbeam.app.jobs.forecast import LONG_SECONDS, Forecast
from kronbeam.app.jobs.jobs import Jobs, explain
from kronbeam.app.plots import Plot
from kronbeam.app.state.rounds import solved_in_company
from kronbeam.app.state.scene import OPTIONS, Scene
from kronbeam.app.views import PATTERNS, Plan, Request, Solved, View, design_forecast, view_forecast
from kronbeam.app.views.steps import STEPS
from kronbeam.core import Display, Scenario
from kronbeam.core.analysis.workload import seconds_per_scene

INLINE_SECONDS = 0.04  # any longer, and other visitors would feel it
CANCELLED = "Cancelled. Change the scene to compute it again."
_PLAIN_DISPLAY = Display()


class Viewer(Protocol):
    """A component on somebody's screen."""

    @property
    def views(self) -> Sequence[View]:
        """What it shows now."""

    def flush(self) -> None:
        """Send what has changed on the stage."""

    def tell_scene(self) -> None:
        """Give the scene any move that only the stage has had."""

    def in_turn(self, work: Callable[[], None]) -> None:
        """Run `work` in turn with the browser's messages."""

    def new_jobs(self) -> Jobs:
        """Background jobs that report in the same turn."""


class Stage(param.Parameterized):
    """Solves a scene once for all the components that show it. Get it from `stage_of`.

    The maps go first. While `scene.dragging`, other views wait until a browser has painted them.
    A stage that no browser shows does nothing, and does not watch its scene.
    """

    request: Any = param.Parameter(doc="The Request now on screen, or None.")
    busy: Any = param.List(doc="Slow work under way: 'scene', 'pin', or a view's key.")
    progress: Any = param.Parameter(doc="The Progress of work that takes seconds, or None.")
    plots: Any = param.Dict(default={}, doc="By view key, the plots on screen.")

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.lock = RLock()  # a notebook may run cells and browser messages on different threads
        self.scenario: Scenario = scene.scenario  # in a drag, a moment ahead of the scene's
        self.selected: int = scene.selected
        self.contents: dict[str, list[Plot] | str] = {}  # by view key: plots, or why there are none
        self.behind = False  # whether the other views have yet to follow the maps
        self._scene = scene
        self._viewers: list[Viewer] = []
        self._watcher: Any = None
        self._jobs: Jobs | None = None
        self._request: Request | None = None
        self._wanted: dict[str, Scenario] = {}  # for "scene" and "pin"
        self._solved: dict[str, Solved] = {}
        self._failures: dict[str, str] = {}
        self._last_seconds = 0.0
        self._is_rough = False  # whether the scene was solved in a batch, without TMMSE's steps
        self._asked: dict[str, tuple[int, Hashable]] = {}  # a view's latest inputs, numbered
        self._drawn: dict[str, int] = {}  # the number of those that gave its contents
        self._numbers = count(1)

    def join(self, viewer: Viewer) -> None:
        """Draw for this viewer too, until it leaves."""
        if not self._viewers:
            names = ["scenario", "pinned", "theme", "dragging", *OPTIONS]
            self._watcher = self._scene.param.watch(self._scene_changed, names)
        if viewer not in self._viewers:
            self._viewers.append(viewer)
        self.refresh()

    def leave(self, viewer: Viewer) -> None:
        """Stop the work that only this viewer needs."""
        if viewer not in self._viewers:
            return
        if viewer is self._viewers[0] and self._jobs:  # they report through its session
            for slot in self._jobs.busy:
                self._wanted.pop(slot, None)
                self._asked.pop(slot, None)
            self._jobs.cancel_all()
            self._jobs = None
        self._viewers.remove(viewer)
        if self._viewers:
            self._scene_changed()
            return
        self._scene.param.unwatch(self._watcher)
        for kept in (self.contents, self._wanted, self._solved, self._failures, self._asked):
            kept.clear()
        self._request = None
        with param.discard_events(self):  # whoever watches may have left with the viewer
            self._publish()

    def is_busy(self, view: View) -> bool:
        """Whether the pool is working for this view."""
        return not {"scene", "pin", view.key}.isdisjoint(self._jobs.busy if self._jobs else ())

    def is_stale(self, view: View) -> bool:
        """Whether the view's contents belong to an earlier state of the scene."""
        is_solving = self._jobs is not None and not {"scene", "pin"}.isdisjoint(self._jobs.busy)
        asked, _ = self._asked.get(view.key, (0, None))
        return is_solving or self._drawn.get(view.key, 0) < asked

    def lead(self, scenario: Scenario, selected: int) -> None:
        """Send the maps of a scenario that the scene is about to get, ahead of its watchers."""
        if scenario is not self.scenario and scenario != self.scenario:
            self.behind = True
            for slot in self._failures:  # they deserve another try
                self._wanted.pop(slot, None)
        self.scenario, self.selected = scenario, selected
        self._want("scene", scenario)
        self._want("pin", self._scene.pinned)
        self._show_maps()

    def tell_scene(self) -> None:
        """Bring the scene up to the maps, which in a crowd can be a whole drag ahead of it."""
        with self.lock:
            for viewer in self._viewers:
                viewer.tell_scene()

    def refresh(self) -> None:
        """Bring everything into step with the scene."""
        with self.lock:
            if self._viewers:
                self.lead(self._scene.scenario, self._scene.selected)
                self._follow_maps()

    def cancel(self) -> None:
        """End the slow designs, and go back to the scene on screen; or else end the slow views."""
        with self.lock:
            busy = {*self._jobs.busy} if self._jobs else set()
            if "scene" in busy and self._request:
                self._cancel("scene")
                self._wanted["scene"] = self._solved["scene"].scenario
                self._scene.change(self._request.scenario)
            elif "scene" in busy:
                self._fail("scene", CANCELLED)
            if "pin" in busy:
                self._scene.pinned = None
            for key in busy if busy.isdisjoint(("scene", "pin")) else ():
                self._cancel(key)
                self.contents[key], self._drawn[key] = CANCELLED, self._asked[key][0]
            self.refresh()

    def catch_up(self, only_quick: bool = False) -> None:
        """Let the other views follow the maps. With `only_quick`, slow ones stay stale."""
        visible = {view.key: view for viewer in self._viewers for view in viewer.views}
        for key in (self._asked.keys() | self.contents.keys()) - visible.keys():
            self._cancel(key)
            for kept in (self.contents, self._asked, self._drawn):
                kept.pop(key, None)
        for view in visible.values():
            self._draw(view, only_quick)
        self.behind = False
        self._flush()

    def _scene_changed(self, *events: object) -> None:
        if self._viewers:
            self._viewers[0].in_turn(self.refresh)

    def _leaders(self) -> list[Viewer]:
        return [viewer for viewer in self._viewers if PATTERNS in viewer.views]

    def _show_maps(self) -> None:
        solved = self._solved.get("scene")
        # From the hand's first move until it lets go, so that merely grabbing redraws nothing.
        has_moved = self.behind or (self._request is not None and self._request.draft)
        draft, self._request = self._scene.dragging and has_moved, None
        if solved:
            scenario = self.scenario
            if solved.scenario is not self._wanted.get("scene"):  # the pool is at a newer one
                scenario = replace(solved.scenario, display=scenario.display)
            options, pinned = self._scene.options, self._solved.get("pin")
            self._request = Request(scenario, solved.results, options, pinned, draft)
        for viewer in self._leaders():
            self._draw(PATTERNS)
            viewer.flush()

    def _follow_maps(self) -> None:
        if self.behind and self._scene.dragging and self._leaders():
            self._publish()
        else:
            self.catch_up()

    def _flush(self) -> None:
        # The maps' frame comes last, since it may tell the page that nothing is owed any more.
        for viewer in sorted(self._viewers, key=lambda viewer: PATTERNS in viewer.views):
            viewer.flush()
        self._publish()

    def _publish(self) -> None:
        plots = {key: each for key, each in self.contents.items() if not isinstance(each, str)}
        news: dict[str, Any] = {"busy": self._jobs.busy if self._jobs else []}
        if self._request is not self.request:
            news["request"] = self._request
        if list(map(id, plots.values())) != list(map(id, self.plots.values())):
            news["plots"] = plots
        if (progress := self._jobs and self._jobs.progress) != self.progress:
            news["progress"] = progress
        if len(news) > 1 or news["busy"] != self.busy:
            self.param.update(news)

    def _want(self, slot: str, scenario: Scenario | None) -> None:
        asked = scenario
        if scenario and scenario.display != _PLAIN_DISPLAY:
            scenario = replace(scenario, display=_PLAIN_DISPLAY)
        if scenario is None or asked is None:
            self._cancel(slot)
            for kept in (self._wanted, self._solved, self._failures):
                kept.pop(slot, None)
            return
        is_outgrown = slot == "scene" and self._is_rough and not self._may_be_rough()
        if self._wanted.get(slot) == scenario and not is_outgrown:
            return
        self._is_rough &= slot != "scene"
        self._wanted[slot] = scenario
        try:
            if max(4 * seconds_per_scene(scenario), self._last_seconds) > INLINE_SECONDS:
                done, failed = partial(self._solved_in_pool, slot), partial(self._pool_failed, slot)
                self._start(
                    slot, [partial(_solve, scenario)], done, failed, design_forecast(scenario)
                )
            elif slot == "scene" and self._may_be_rough() and (own := solved_in_company(asked)):
                self._cancel(slot)
                self._keep(slot, Solved(scenario, own.results), self._last_seconds)
                self._is_rough = True
            else:
                self._cancel(slot)
                self._keep(slot, *_solve(scenario))
        except Exception as error:
            self._fail(slot, explain(error))

    def _may_be_rough(self) -> bool:
        return self._scene.dragging and not any(STEPS in each.views for each in self._viewers)

    def _keep(self, slot: str, solved: Solved, seconds: float) -> None:
        self._solved[slot], self._last_seconds = solved, seconds
        self._failures.pop(slot, None)

    def _fail(self, slot: str, message: str) -> None:
        self._cancel(slot)
        self._solved.pop(slot, None)
        self._failures[slot] = message
        if slot == "pin":
            self._scene.problem = f"The pinned scene cannot be shown. {message}"

    def _solved_in_pool(self, slot: str, outcome: tuple[Solved, float]) -> None:
        solved, seconds = outcome
        if solved.scenario == self._wanted.get(slot):
            solved = replace(solved, scenario=self._wanted[slot])
        self._keep(slot, solved, seconds)
        self.behind = True
        self._show_maps()
        self._follow_maps()

    def _pool_failed(self, slot: str, message: str) -> None:
        self._fail(slot, message)
        self._show_maps()
        self.catch_up()

    def _draw(self, view: View, only_quick: bool = False) -> None:
        key = view.key
        if self._request is None:
            self._cancel(key)
            self._asked.pop(key, None)
            self.contents[key] = self._failures.get("scene", [])
            return
        inputs, number = view.inputs(self._request), next(self._numbers)
        if key in self._asked and self._asked[key][1] == inputs:
            return
        self._asked[key] = number, inputs

        def show(content: list[Plot] | str | None) -> None:
            if content is not None and number >= self._drawn.get(key, 0):
                self.contents[key], self._drawn[key] = content, number

        def deliver(content: list[Plot] | str | None) -> None:
            show(content)
            self._flush()

        try:
            drawn = view.draw(self._request)
            if isinstance(drawn, Plan) and only_quick:
                self._asked[key] = number, None
            elif isinstance(drawn, Plan):
                asked = self._request
                pinned = asked.pinned.scenario if asked.pinned else None
                cost = view_forecast(key, asked.scenario, asked.options, pinned)
                self._start(
                    key, drawn.tasks, lambda part: deliver(drawn.absorb(part)), deliver, cost
                )
            else:
                self._cancel(key)
                show(drawn)
        except Exception as error:
            self._cancel(key)
            show(explain(error))

    def _start(
        self,
        slot: str,
        tasks: Sequence[Callable[[], Any]],
        on_result: Callable[[Any], None],
        on_error: Callable[[str], None],
        forecast: Forecast,
    ) -> None:
        def locked(report: Callable[[Any], None], outcome: Any) -> None:
            with self.lock:
                report(outcome)

        self._jobs = self._jobs or self._viewers[0].new_jobs()
        reports = partial(locked, on_result), partial(locked, on_error)
        advance = partial(locked, lambda progress: self._publish())
        self._jobs.start(
            slot,
            tasks,
            *reports,
            stale_is_useful=True,
            forecast=forecast,
            on_progress=advance if forecast.seconds > LONG_SECONDS else None,
        )

    def _cancel(self, slot: str) -> None:
        if self._jobs:
            self._jobs.cancel(slot)


def _solve(scenario: Scenario) -> tuple[Solved, float]:
    start = time.thread_time()
    return Solved.of(scenario), time.thread_time() - start


def stage_of(scene: Scene) -> Stage:
    """The scene's one Stage, which lives as long as the scene does."""
    if not hasattr(scene, "_stage"):
        scene._stage = Stage(scene)
    return scene._stage
