"""Keeps a scene's visible views up to date: quick work at once, slow work in the pool."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from threading import RLock
from typing import Any, Protocol

import param
from bokeh.document import Document
from panel.io.state import set_curdoc

from kronbeam.app.jobs.forecast import LONG_SECONDS, Forecast
from kronbeam.app.jobs.jobs import Jobs, explain
from kronbeam.app.jobs.session import jobs_here, run_on_loop
from kronbeam.app.plots import Plot
from kronbeam.app.state.designs import solve, solve_cached, without_display
from kronbeam.app.state.scene import OPTIONS, Scene
from kronbeam.app.views import Plan, Request, Solved, View, design_forecast, view_forecast
from kronbeam.core import Scenario
from kronbeam.core.analysis.workload import seconds_per_scene

INLINE_SECONDS = 0.04  # any longer, and other visitors would feel it
CANCELLED = "Cancelled. Change the scene to compute it again."
_DESIGNS = {"scene", "pin"}  # the slots that hold designs; the others hold a view's plots


class Viewer(Protocol):
    """A component on somebody's screen."""

    @property
    def views(self) -> Sequence[View]:
        """What it shows now."""

    def send_frame(self) -> None:
        """Send the browser what has changed."""


@dataclass
class _Slot:
    """The newest result of one kind of work, or the sentence that says why there is none."""

    inputs: Hashable = None  # of the latest request
    result: Any = None
    asked: int = 0  # counts the requests
    answered: int = 0  # the request that `result` belongs to

    def ask(self, inputs: Hashable) -> Callable[[Any], None]:
        """Note a request. The function takes its results, unless a later one's has come."""
        self.inputs, self.asked = inputs, self.asked + 1
        return partial(self._take, self.asked)

    def _take(self, number: int, result: Any) -> None:
        if result is not None and number >= self.answered:
            self.result, self.answered = result, number


class Solver(param.Parameterized):
    """Solves a scene once for all the components that show it. Get it from `solver_of`.

    While no browser shows the scene, it does nothing and does not watch it.
    """

    request: Any = param.Parameter(doc="The Request now on screen, or None.")
    busy: Any = param.List(doc="Slow work under way: 'scene', 'pin', or a view's key.")
    progress: Any = param.Parameter(doc="The Progress of work that takes seconds, or None.")
    plots: Any = param.Dict(default={}, doc="By view key, the plots on screen.")

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._lock = RLock()  # a notebook may run cells and browser messages on different threads
        self._scene = scene
        self._viewers: dict[Viewer, Document | None] = {}
        self._watcher: Any = None
        self._jobs: Jobs | None = None  # they report through the first viewer's session
        self._slots: dict[str, _Slot] = {}
        self._last_seconds = 0.0  # that a design took, which may be far more than its forecast

    def join(self, viewer: Viewer, document: Document | None) -> None:
        """Draw for this viewer too, until it leaves."""
        if not self._viewers:
            names = ["scenario", "pinned", "theme", "dragging", "advice", *OPTIONS]
            self._watcher = self._scene.param.watch(self._scene_changed, names)
        self._viewers[viewer] = document
        self.refresh()

    def leave(self, viewer: Viewer) -> None:
        """Stop the work that only this viewer needs."""
        with self._lock:
            if viewer not in self._viewers:
                return
            if viewer is next(iter(self._viewers)):
                for key in self._running:
                    self._drop(key)
                self._jobs = None
            del self._viewers[viewer]
            if self._viewers:
                self.refresh()
                return
            self._scene.param.unwatch(self._watcher)
            self._slots.clear()
            with param.discard_events(self):  # whoever watches may have left with the viewer
                self._publish(None)

    def refresh(self) -> None:
        """Bring the designs, the views and the viewers into step with the scene. Any thread may."""
        run_on_loop(next(iter(self._viewers.values()), None), self._refresh)

    def cancel(self) -> None:
        """End the slow designs, and go back to the scene on screen; or else end the slow views."""
        with self._lock:
            running = self._running
            if "pin" in running:
                self._scene.pinned = None
            if "scene" in running and self.request:
                self._scene.change(self.request.scenario)
            elif running & _DESIGNS != {"pin"}:
                for key in running - {"pin"}:
                    self._stop(key)
                    self._slots[key].ask(self._slots[key].inputs)(CANCELLED)
            self.refresh()

    def is_quick(self, scenario: Scenario) -> bool:
        """Whether designing for this scenario would hold up nobody."""
        return max(4 * seconds_per_scene(scenario), self._last_seconds) <= INLINE_SECONDS

    def content(self, view: View) -> list[Plot] | str:
        """The view's plots, or why there are none."""
        slot = self._slots.get(view.key) or self._slots.get("scene")
        return slot.result if slot and isinstance(slot.result, list | str) else []

    def is_busy(self, view: View) -> bool:
        """Whether the pool is working for this view."""
        return bool(self._running & {*_DESIGNS, view.key})

    def is_stale(self, view: View) -> bool:
        """Whether the view's content belongs to an earlier state of the scene."""
        slot = self._slots.get(view.key)
        return bool(self._running & _DESIGNS or (slot and slot.answered < slot.asked))

    @property
    def _running(self) -> set[str]:
        return set(self._jobs.busy if self._jobs else ())

    def _scene_changed(self, *events: Any) -> None:
        with self._lock:
            if any(event.name == "scenario" and event.old != event.new for event in events):
                for slot in filter(None, map(self._slots.get, _DESIGNS)):
                    if isinstance(slot.result, str):  # it failed, and deserves another try
                        slot.inputs = slot.result = None
        self.refresh()

    def _refresh(self) -> None:
        with self._lock:
            if not self._viewers:
                return
            request = self._request(
                self._solve("scene", self._scene.scenario), self._solve("pin", self._scene.pinned)
            )
            shown = (view for viewer in self._viewers for view in viewer.views)
            views = {view.key: view for view in shown} if request else {}
            for key in self._slots.keys() - views.keys() - _DESIGNS:
                self._drop(key)
            for view in views.values():
                self._draw(view, request)
            for viewer in self._viewers:
                viewer.send_frame()
            self._publish(request)

    def _solve(self, key: str, scenario: Scenario | None) -> Solved | None:
        """The newest designs that there are. Those for `scenario` may still be in the pool."""
        if scenario is None:
            self._drop(key)
            return None
        slot, scenario = self._slots.setdefault(key, _Slot()), without_display(scenario)
        if slot.inputs != scenario:
            take = slot.ask(scenario)

            def done(outcome: tuple[Solved, float]) -> None:
                solved, self._last_seconds = outcome
                take(solved)

            def failed(message: str) -> None:
                take(message)
                if key == "pin":
                    self._scene.problem = f"The pinned scene cannot be shown. {message}"

            try:
                if isinstance(slot.result, Solved) and slot.result.scenario == scenario:
                    self._stop(key)
                    take(slot.result)
                elif self.is_quick(scenario):
                    self._stop(key)
                    done(solve_cached(scenario))
                else:
                    tasks = [partial(solve, scenario)]
                    self._start(key, tasks, done, failed, design_forecast(scenario))
            except Exception as error:
                self._stop(key)
                failed(explain(error))
        return slot.result if isinstance(slot.result, Solved) else None

    def _request(self, solved: Solved | None, pinned: Solved | None) -> Any:
        """What the views draw from: the last request, unless something in it has changed."""
        if not solved:
            return None
        scene, last = self._scene, self.request
        scenario, options = scene.scenario, scene.options
        if "scene" in self._running:
            scenario = replace(solved.scenario, display=scenario.display)
        # From the hand's first move until it lets go, so that merely grabbing redraws nothing.
        draft = bool(scene.dragging and last and (last.draft or last.scenario != scenario))
        now = scenario, options, draft, scene.advice
        is_alike = last and (last.scenario, last.options, last.draft, last.advice) == now
        if is_alike and last.results is solved.results and last.pinned is pinned:
            return last
        return Request(scenario, solved.results, options, pinned, draft, scene.advice)

    def _draw(self, view: View, request: Request) -> None:
        slot, inputs = self._slots.setdefault(view.key, _Slot()), view.inputs(request)
        if slot.asked and slot.inputs == inputs:
            return
        take = slot.ask(inputs)
        try:
            drawn = view.draw(request)
            if isinstance(drawn, Plan):
                pinned = request.pinned.scenario if request.pinned else None
                cost = view_forecast(view.key, request.scenario, request.options, pinned)
                self._start(view.key, drawn.tasks, lambda got: take(drawn.absorb(got)), take, cost)
            else:
                self._stop(view.key)
                take(drawn)
        except Exception as error:
            self._stop(view.key)
            take(explain(error))

    def _start(
        self,
        key: str,
        tasks: Sequence[Callable[[], Any]],
        on_result: Callable[[Any], None],
        on_error: Callable[[str], None],
        forecast: Forecast,
    ) -> None:
        def report(take: Callable[[Any], None], outcome: Any) -> None:
            with self._lock:
                take(outcome)
                self._refresh()

        if not self._jobs:
            with set_curdoc(next(iter(self._viewers.values()))):
                self._jobs = jobs_here()
        self._jobs.start(
            key,
            tasks,
            partial(report, on_result),
            partial(report, on_error),
            stale_is_useful=True,
            forecast=forecast,
            on_progress=(lambda _: self._refresh()) if forecast.seconds > LONG_SECONDS else None,
        )

    def _stop(self, key: str) -> None:
        if self._jobs:
            self._jobs.cancel(key)

    def _drop(self, key: str) -> None:
        self._stop(key)
        self._slots.pop(key, None)

    def _publish(self, request: Request | None) -> None:
        """Set the parameters that have changed. Plots hold arrays, so they compare by identity."""
        results = {key: slot.result for key, slot in self._slots.items()}
        plots = {key: result for key, result in results.items() if isinstance(result, list)}
        news: dict[str, Any] = {}
        if request is not self.request:
            news["request"] = request
        if list(map(id, plots.values())) != list(map(id, self.plots.values())):
            news["plots"] = plots
        if (busy := sorted(self._running)) != self.busy:
            news["busy"] = busy
        if (progress := self._jobs and self._jobs.progress) != self.progress:
            news["progress"] = progress
        if news:
            self.param.update(news)


def solver_of(scene: Scene) -> Solver:
    """The one solver of this `scene`, which lives as long as the scene does."""
    if not hasattr(scene, "_solver"):
        scene._solver = Solver(scene)
    return scene._solver
