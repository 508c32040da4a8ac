"""What a browser needs to paint a component's plots, as JSON values. main.js is the other end."""

from collections.abc import Sequence
from typing import Any

from kronbeam.app.live.encoding import difference, is_array_factor, plain_plot
from kronbeam.app.plots import Plot
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import View
from kronbeam.core import Scenario


def plain_scene(scenario: Scenario) -> dict[str, Any]:
    """The markers, the zoom and the axes."""
    array, display = scenario.array, scenario.display
    sides = ((array.n_h, array.d_h), (array.n_v, array.d_v))
    return {
        "sources": [[source.p, source.q, source.name] for source in scenario.sources],
        "window": list(display.window),
        "axes": display.axes,
        "beam": [1 / (n * spacing) for n, spacing in sides if n > 1],
    }


def plain_plots(plots: Sequence[Plot], scenario: Scenario, only: str, draft: bool) -> list[Any]:
    """All of them, or `only` the one with that key. In a `draft`, images are small."""
    return [plain_plot(plot, scenario.display, draft) for plot in plots if only in ("", plot.key)]


class Frames:
    """Numbers a component's states, and gives each as its difference from the last."""

    def __init__(self) -> None:
        self._count = 0
        self._last: dict[str, Any] = {}
        self._encoded: dict[str, tuple[object, object, list[Any]]] = {}  # by view

    def next(self, state: dict[str, Any]) -> list[Any] | None:
        """`[number, difference]`, or None if nothing has changed. Frame 0 has the whole state."""
        if state == self._last:
            return None
        frame = [self._count, difference(self._last, state)]
        self._count, self._last = self._count + 1, state
        return frame

    def state(
        self,
        scene: Scene,
        views: Sequence[View],
        only: str = "",
        first: str = "",
        enlarges: bool = False,
    ) -> dict[str, Any]:
        """These views as the scene's solver has drawn them. types.d.ts calls it `State`."""
        solver = solver_of(scene)

        def plain_view(view: View) -> dict[str, Any]:
            content = solver.content(view)
            error, plots = (content, []) if isinstance(content, str) else ("", content)
            return {
                "key": view.key,
                "title": view.title,
                "stale": solver.is_stale(view),
                "error": error,
                "plots": self.plots(view, plots, scene.scenario, only, scene.dragging),
            }

        return {
            "theme": scene.theme,
            "busy": any(map(solver.is_busy, views)),
            "only": only,
            "first": first,
            "enlarges": enlarges,
            "selected": scene.selected,
            "scene": plain_scene(scene.scenario),
            "views": list(map(plain_view, views)),
        }

    def plots(
        self, view: View, plots: list[Plot], scenario: Scenario, only: str, draft: bool
    ) -> list[Any]:
        """`plain_plots`, computed again only if the result could differ."""
        setting = only, is_array_factor(scenario.array) or (scenario.display, draft)
        last = self._encoded.get(view.key)
        if not last or last[0] is not plots or last[1] != setting:
            self._encoded[view.key] = plots, setting, plain_plots(plots, scenario, only, draft)
        return self._encoded[view.key][2]
