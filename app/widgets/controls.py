"""The sliders, menus and switches of a scene."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar

import param

from kronbeam.app import controls
from kronbeam.app.controls import Control
from kronbeam.app.presets import NOTES, PRESETS, TITLES
from kronbeam.app.state.scene import PATHS, Scene
from kronbeam.app.widgets.component import Message
from kronbeam.app.widgets.fields import ChoiceField, MenuField, dropdown
from kronbeam.app.widgets.form import Node, styled, tag
from kronbeam.app.widgets.makers import button, segments
from kronbeam.app.widgets.scene_form import SceneForm
from kronbeam.core import Array, Scenario
from kronbeam.core.array.responses import frequency_words
from kronbeam.core.array.table import BUILT_IN, LAYOUT
from kronbeam.core.limits import Choice
from kronbeam.core.scenario.edits import retuned
from kronbeam.core.scenario.records import MOST_SAMPLES

FIRST_SNAPSHOTS = 1000
_TRAINED = param.Boolean(
    doc="Design from the true covariances, or from K snapshots. Scores always use the truth."
)
_DIRECTIONS = ("source.p", "source.q", "source.azimuth_deg", "source.elevation_deg")
_LAYOUT = [f"array.{key}" for key in LAYOUT]
_FIXED = "The responses ({}) fix the size. To change it, choose Ideal under Real array."
_TAKEN = "About this file: {}."
# When a folded group says that something inside it is at work.
_IN_USE: dict[str, Callable[[Scenario], bool]] = {
    "Statistics": lambda scenario: scenario.snapshots is not None,
    "Real array": lambda scenario: scenario.array != Array(scenario.array.n_h, scenario.array.n_v),
}


class _Responses(ChoiceField):
    def _build(self) -> None:
        self._add(dropdown(self._control.label, self._control.choices))

    def _shape(self) -> str:
        return ".wide"

    def show(self, value: Any, held: object = None) -> None:
        """Responses that came from a file are listed for as long as the scene has them."""
        name, choices = value and value.name, self._control.choices
        self.offer({**choices, name: choices.get(name, name)}, name)


class _Frequencies(_Responses):
    def show(self, value: Any, held: object = None) -> None:
        """`value` is the responses, which know their file's frequencies and which one they are."""
        self.offer({each: frequency_words(each) for each in value.frequencies}, value.frequency_hz)


class _Chips(ChoiceField):
    is_labelled = False

    def _build(self) -> None:
        self._add(segments(self._control.label, {0: "D"}, "chips"))

    def _shape(self) -> str:
        return ""


class Controls(SceneForm):
    """Widgets for the fields of `scene`, in groups, under a menu of presets.

    With `paths`, such as ["preset", "snr_db", "array.n_h", "source.p"], it shows only those,
    without groups. A control that would do nothing is hidden. A refused entry springs back and
    leaves its reason in `scene.problem`. A slider's drag undoes as one change. Other `params`
    are Panel's usual ones, such as `width`.
    """

    paths: Any = param.List(
        default=None, item_type=str, precedence=-1, doc="The controls to show; None for all."
    )

    _stylesheets: ClassVar[list[str]] = styled(__file__)
    _follows = ("scenario", "selected")

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        self._groups = _all_groups()
        self._opened = set(controls.OPEN_GROUPS)
        self._snapshots = FIRST_SNAPSHOTS  # what "estimated" goes back to
        self._buttons: list[Any] = []
        self._listed(params.get("paths") or [])
        super().__init__(scene, moves_scene=True, **params)
        self.param.watch(self._changed, "paths")

    @staticmethod
    def offers(path: object) -> bool:
        """Whether `paths` may name this."""
        return path == "preset" or any(path in tuple(group) for group in _all_groups().values())

    def unfold(self, title: str) -> None:
        """Build the widgets of a folded group, as opening it in the browser does."""
        self._opened.add(title)
        self.refresh()

    def _answer(self, message: Message) -> object:
        if message.get("type") != "unfold":
            return super()._answer(message)
        self.unfold(Choice(self._groups).check("group", message.get("group")))
        return None

    def _listed(self, paths: list[str]) -> dict[str, Control]:
        known = {"preset": Control("Presets", choices={None: "Presets…", **TITLES})}
        for group in self._groups.values():
            known |= group
        paths = [controls.FORMER_PATHS.get(path, path) for path in paths]
        listed = {path: known[Choice(known).check("paths", path)] for path in paths}
        if "display.axes" not in listed:  # nothing here could bring a hidden direction back
            listed |= {
                path: Control(listed[path].label, listed[path].step)
                for path in _DIRECTIONS
                if path in listed
            }
        return listed

    def _content(self) -> Iterator[Node]:
        scenario = self.scene.scenario
        self._snapshots = scenario.snapshots or self._snapshots
        if self.paths is not None:
            yield tag("div.flat", *self._rows(self._listed(self.paths)))
            return
        yield from self._rows(self._listed(["preset"]))
        note = NOTES.get(self._fields["preset"].widgets[0].value)
        yield note and tag("p.hint", note, role="status")
        for title, group in self._groups.items():
            in_use = title in _IN_USE and _IN_USE[title](scenario)
            yield tag(
                "details",
                tag("summary", title, in_use and tag("span.badge", "on")),
                *(self._rows(group) if title in self._opened else ()),
                data_group=title,
                open=title in controls.OPEN_GROUPS,
            )

    def _rows(self, group: Mapping[str, Control]) -> Iterator[Node]:
        scenario = self.scene.scenario
        responses = scenario.array.responses
        for path, control in group.items():
            if not control.matters(scenario):
                continue
            if path == "preset":
                key = next((key for key, preset in PRESETS.items() if preset == scenario), None)
                yield self._row(path, control, param.Parameter(), key, MenuField)
            elif path == "sources":
                yield self._sources(control)
            elif path == "array.responses":
                yield self._scene_row(path, control, _Responses)
                yield (
                    responses
                    and responses.notes
                    and tag("p.hint", _TAKEN.format("; ".join(responses.notes)))
                )
            elif path == "array.frequency_hz":
                yield self._row(path, control, Scene.param.frequency_hz, responses, _Frequencies)
            elif path == "local.trained":
                yield self._row(path, control, _TRAINED, scenario.snapshots is not None)
            else:
                yield self._scene_row(path, control)
            if path == "source.power_db":  # the others' powers are relative to the desired one's
                self._fields[path].enable(self.scene.selected != 0)
            elif path in _LAYOUT:
                fixed = responses.fixed if responses else ()
                self._fields[path].enable(path.removeprefix("array.") not in fixed)
                if "n_v" in fixed and path == "array.n_v":
                    yield tag("p.hint", _FIXED.format(BUILT_IN.get(responses.name, responses.name)))

    def _sources(self, control: Control) -> Node:
        chips = self._field("sources", control, param.Parameter(), _Chips)
        numbers = range(len(self.scene.scenario.sources))
        chips.offer({n: str(n or "D") for n in numbers}, min(self.scene.selected, numbers[-1]))
        self._buttons = self._buttons or [
            button(label, tip, icon, True, "framed", self._doing(action))
            for label, tip, icon, action in (
                ("Add interferer", "Add an interferer, or double-click a map (+)", "add",
                 self.scene.add_interferer),
                ("Remove interferer", "Remove the selected interferer (Delete)", "remove",
                 self.scene.remove_interferer),
            )
        ]  # fmt: skip
        return chips.row("sources", *self._buttons)

    def _enter(self, path: str, value: Any) -> None:
        if path == "preset":
            self.scene.change(PRESETS.get(value, self.scene.scenario))
        elif path == "sources":
            self.scene.selected = value
        elif path == "array.frequency_hz":
            self.scene.change(retuned(self.scene.scenario, value))
        elif path == "local.trained":
            most = MOST_SAMPLES // self.scene.scenario.array.size
            super()._enter("snapshots", min(self._snapshots, most) if value else None)
        else:
            super()._enter(path, value)


def _all_groups() -> dict[str, dict[str, Control]]:
    """The table's groups, with the scenario's fields that no table names."""
    groups = {title: dict(group) for title, group in controls.GROUPS.items()}
    tables = [*groups.values(), *controls.VIEW_CONTROLS.values(), controls.SET_ON_PLOTS]
    for path in PATHS.values():
        if not any(path in table for table in tables):
            groups[controls.HOMES[path.rpartition(".")[0]]][path] = controls.named_after(path)
    return groups
