"""The choices and buttons that take a scene out as a file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import param

from kronbeam.app.controls import EXPORT_CONTROLS
from kronbeam.app.exports import Export, export_scene
from kronbeam.app.exports.cost import export_forecast
from kronbeam.app.exports.settings import COMPARISON
from kronbeam.app.files.saving import file_stem
from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.state.parameters import parameters_of
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import PATTERNS, TABS
from kronbeam.app.widgets.form import Node, styled, tag
from kronbeam.app.widgets.makers import button
from kronbeam.app.widgets.scene_form import SceneForm

_FIGURES = {"png": "PNG", "svg": "SVG", "pdf": "PDF", "html": "Interactive HTML"}
_DATA = {"csv": "CSV", "npz": "NumPy NPZ", "mat": "MATLAB MAT"}
_SCENES = {"json": "Scenario file", "gif": "GIF of a flight"}
_SUBJECTS = {"npz": "data", "mat": "data", "json": "scene", "gif": "flight"}
_PARAMETERS: dict[str, Any] = parameters_of(Export()) | {
    "panel": param.Selector(objects=[COMPARISON], doc="Which plots the figure shows.")
}


class SnapshotForm(SceneForm):
    """Export settings, and one button a format.

    A press calls `on_export(file_name, task, forecast)`. `task` can be pickled, and returns the
    file's bytes; `forecast` is its expected cost, for `Jobs.start`.
    """

    view: Any = param.Selector(
        objects=list(TABS), allow_refs=True, precedence=-1, doc="The open tab, for the Panel menu."
    )

    _stylesheets: ClassVar[list[str]] = styled(__file__)

    def __init__(
        self,
        scene: Scene | None = None,
        *,
        on_export: Callable[[str, Callable[[], bytes], Forecast], object],
        **params: Any,
    ) -> None:
        self._on_export = on_export
        self._export = Export()
        self._page_theme = ""
        self._buttons = {
            key: button(text, "", "snapshot", False, "framed", self._doing(partial(self._ask, key)))
            for key, text in (_FIGURES | _DATA | _SCENES).items()
        }
        super().__init__(scene, **{"show_problems": False, "sizing_mode": "stretch_width"} | params)
        self.param.watch(self._changed, "view")

    def _watch(self) -> list[Any]:
        return [*super()._watch(), solver_of(self.scene).param.watch(self._changed, "plots")]

    def _content(self) -> Iterator[Node]:
        yield from self._figure(self._panel_row())
        opening = tag("strong", "Open")
        yield tag("p.hint", "A PNG or SVG remembers its scene: ", opening, " brings it back.")
        yield from (tag("h3", "Data"), self._setting("table"), self._downloads(*_DATA))
        yield from (tag("h3", "Scene"), self._downloads(*_SCENES))

    def _figure(self, panel: Node = None) -> Iterator[Node]:
        if self._page_theme != self.scene.theme:
            self._page_theme = self.scene.theme
            self._enter("export.theme", self.scene.theme)
        yield from (tag("h3", "Figure"), panel)
        yield from map(self._setting, ("size", "dpi", "theme"))
        yield self._downloads(*_FIGURES)

    def _setting(self, name: str) -> Node:
        path = f"export.{name}"
        return self._row(
            path, EXPORT_CONTROLS[path], _PARAMETERS[name], getattr(self._export, name)
        )

    def _downloads(self, *formats: str) -> Node:
        return tag("div.buttons", *(self._buttons[key] for key in formats))

    def _panel_row(self) -> Node:
        panels, path = {COMPARISON: "Whole comparison"}, "export.panel"
        for view in (PATTERNS, *TABS[self.view]):
            panels[view.key] = view.title
            if len(plots := solver_of(self.scene).plots.get(view.key, [])) > 1:
                panels |= {f"{view.key}/{p.key}": f"{view.title}: {p.title}" for p in plots}
        if self._export.panel not in panels:
            self._enter(path, COMPARISON)
        field = self._field(path, EXPORT_CONTROLS[path], _PARAMETERS["panel"])
        field.offer(panels, self._export.panel)
        return field.row(path)

    def _enter(self, path: str, value: Any) -> None:
        self._export = replace(self._export, **{path.removeprefix("export."): value})

    def _hand_moved(self) -> None:
        """These sliders move nothing in the scene."""

    def _ask(self, file_format: str) -> None:
        scene, export = self.scene, replace(self._export, format=file_format)
        self._on_export(
            f"{subject_of(export)}.{file_format}",
            partial(export_scene, scene.scenario, export, scene.options, scene.pinned),
            export_forecast(scene.scenario, export, scene.pinned, scene.options),
        )


def subject_of(export: Export) -> str:
    """What the file holds, in a word for its name."""
    return (_SUBJECTS | {"csv": export.table}).get(export.format, file_stem(export.panel))
