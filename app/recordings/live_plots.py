"""A recording's plots, in the components that paint a scene's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from kronbeam.app.live.components import LivePlots
from kronbeam.app.recordings.uploads import Plots
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import View
from kronbeam.app.widgets.scripts import stylesheet
from kronbeam.core import Array, InputError, Scenario

TITLES = {
    "patterns": "Patterns",
    "constellations": "Constellations",
    "spectrum": "Spectrum",
    "separability": "Separability",
}
_STYLE = stylesheet(Path(__file__).with_suffix(".css"))


class RecordingScene(Scene):
    """Stands in for a scene behind finished plots: it has their markers, their zoom and a theme.

    The markers are estimates, and stay put. But while `on_aim` is set, it hears of each new (p, q)
    of the first.
    """

    def __init__(self) -> None:
        super().__init__()
        self.plots: Plots = {}
        self.on_aim: Callable[[tuple[float, float]], None] | None = None
        self._edition = 0
        self.views = {key: self._view(key, title) for key, title in TITLES.items()}

    def _view(self, key: str, title: str) -> View:
        return View(key, title, title, lambda _: self.plots.get(key, []), lambda _: self._edition)

    def show(self, plots: Plots, marked: Scenario | None) -> None:
        """Paint these plots, by view, under the sources of `marked` unless that is None."""
        self.plots, self._edition = plots, self._edition + 1
        if marked:
            array, display = Array(marked.array.n_h, marked.array.n_v), self.scenario.display
            drawn = Scenario(array, marked.sources, methods=("das",), display=display)
            super().change(drawn, selected=0)
        solver_of(self).refresh()

    def change(self, scenario: Scenario, gesture: object = None, **others: Any) -> None:
        now, first = self.scenario, scenario.sources[0]
        sources = (first, *now.sources[1:]) if self.on_aim else now.sources
        if scenario != replace(now, sources=sources, display=scenario.display):
            raise InputError("These plots show what was recorded, which cannot be changed")
        super().change(scenario, gesture, **others)
        if self.on_aim and first != now.sources[0]:
            self.on_aim((first.p, first.q))


class RecordingPlots(LivePlots):
    """Some of a RecordingScene's views."""

    _usual_height = 300

    def __init__(self, plotted: RecordingScene, **params: Any) -> None:
        self._keys: Sequence[str] = ()
        super().__init__(plotted, stylesheets=[_STYLE], **params)

    @property
    def views(self) -> Sequence[View]:
        return [self.scene.views[key] for key in self._keys]

    def choose(self, *keys: str) -> None:
        """Show the views with these keys of TITLES."""
        self.css_classes = ["aiming"] if self.scene.on_aim else []
        if keys != self._keys:
            self._keys = keys
            self._redraw()
