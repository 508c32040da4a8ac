"""The small tools beside a lower view."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar

import param

from kronbeam.app.controls import VIEW_CONTROLS, VIEW_HINTS, Control
from kronbeam.app.jobs.session import Timer
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import VIEWS
from kronbeam.app.widgets import makers
from kronbeam.app.widgets.fields import ChoiceField, Field, dropdown
from kronbeam.app.widgets.form import Node, styled, tag
from kronbeam.app.widgets.makers import button, make, toggle
from kronbeam.app.widgets.scene_form import SceneForm
from kronbeam.app.wording import field_name
from kronbeam.core.scenario.numeric_fields import numeric_fields

STEP_SECONDS = 0.7
_ENDS = {"display.sweep_from": "low", "display.sweep_to": "high"}


class _Menu(ChoiceField):
    """A list, however few choices it is offered."""

    def _build(self) -> None:
        self._add(dropdown(self._control.label, {}))


class _Scrubber(Field):
    is_labelled = False

    def _build(self) -> None:
        options = {"start": 0, "end": 1, "step": 1, "show_value": False, "tooltips": False}
        self._add(make(makers.FloatSlider, "slider", spoken=self._control.label, **options))

    def reach(self, last: int) -> None:
        self._write(self.widgets[0], end=max(last, 1))

    def show(self, value: Any, held: object = None) -> None:
        if self.widgets[0] is not held:
            super().show(value)


class _Player(Field):
    def _build(self) -> None:
        self._add(toggle("Play", "Play or pause the half-iterations", "play", kind="framed"))

    def show(self, value: Any, held: object = None) -> None:
        label = "Pause" if value else "Play"
        self._write(self.widgets[0], value=value, label=label, icon=label.lower())


class ViewTools(SceneForm):
    """The switches, buttons and hint that belong to the view with the key `view`.

    TMMSE's player and "Use the best" read that view's plots, so show the view itself too.
    """

    view: Any = param.Selector(
        objects=list(VIEWS), allow_refs=True, precedence=-1, doc="A key of `views.VIEWS`."
    )

    _stylesheets: ClassVar[list[str]] = styled(__file__)
    _follows = ("scenario", "measure", "step", "paint", "solid")

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        self._playing: Timer | None = None
        super().__init__(scene, **{"show_problems": False} | params)
        self.param.watch(lambda event: self._pause(), "view")
        self.param.watch(self._changed, "view")

    def _watch(self) -> list[Any]:
        solver = solver_of(self.scene)
        return [*super()._watch(), solver.param.watch(self._follow_plots, ["plots", "busy"])]

    def _follow_plots(self, *events: object) -> None:
        if self.view in ("steps", "sweep", "rho"):
            self._changed()

    def detach(self) -> None:
        self._pause()
        super().detach()

    def _content(self) -> Iterator[Node]:
        tools = list(self._tools())
        yield tools and tag("div.tools", *tools)

    def _tools(self) -> Iterator[Node]:
        if self.view == "steps":
            yield from self._step_tools()
        for path, control in VIEW_CONTROLS.get(self.view, {}).items():
            if path == "options.solid":
                yield self._solid(path, control)
            elif path == "display.sweep":
                yield self._swept(path, control)
            elif path in _ENDS:
                yield self._end(path, control)
            elif control.matters(self.scene.scenario):
                yield self._scene_row(path, control)
        if self.view in ("sweep", "rho"):
            self._use_best.disabled = self._best is None
            yield self._use_best
        if self.view in VIEW_HINTS:
            yield tag("p.hint", VIEW_HINTS[self.view])

    def _solid(self, path: str, control: Control) -> Node:
        """Only the methods that are shown have a pattern to draw."""
        field, shown = self._field(path, control, Scene.param.solid), self.scene.scenario.methods
        chosen = self.scene.solid if self.scene.solid in shown else shown[0]
        field.offer({key: control.choices[key] for key in shown}, chosen)
        return field.row(path)

    def _swept(self, path: str, control: Control) -> Node:
        field, scenario = self._field(path, control, Scene.param.sweep, _Menu), self.scene.scenario
        paths = [each for each, limit in numeric_fields(scenario).items() if limit.low < limit.high]
        chosen = scenario.display.sweep  # a source that was removed stays listed
        field.offer({each: field_name(each) for each in [*paths, chosen]}, chosen)
        return field.row(path)

    def _end(self, path: str, control: Control) -> Node:
        """An end that was left empty shows the field's own."""
        name, scenario = path.removeprefix("display."), self.scene.scenario
        value = getattr(scenario.display, name)
        if value is None and (limit := numeric_fields(scenario).get(scenario.display.sweep)):
            value = getattr(limit, _ENDS[path])
        return self._row(path, control, Scene.param[name], value)

    def _step_tools(self) -> Iterator[Node]:
        player = self._field("play", Control("Play"), None, _Player)
        player.show(self._playing is not None)
        scrubber = self._field(
            "options.step", Control("Half-iteration"), Scene.param.step, _Scrubber
        )
        step, last = self.scene.step, self._last_step
        scrubber.reach(last)
        scrubber.show(last if step is None else min(step, last), self._held)
        yield from (*player.widgets, scrubber.row("options.step"), self._another_start)

    @cached_property
    def _another_start(self) -> Any:
        def restart() -> None:
            self.scene.edit({"start": "random", "seed": (self.scene.seed + 1) % 2**32})

        tip = "Begin from other random weights, with the next seed"
        return button("Another start", tip, kind="framed", on_click=self._doing(restart))

    @cached_property
    def _use_best(self) -> Any:
        def use() -> None:
            self.scene.edit(self._best or {})

        tip = "Set the scene to the marked point. A click on the curve sets any other"
        return button("Use the best", tip, kind="framed", on_click=self._doing(use))

    @property
    def _best(self) -> dict[str, float] | None:
        """The change to make. None while the curve is missing, or is that of an earlier scene."""
        solver = solver_of(self.scene)
        plots = {"scene", self.view}.isdisjoint(solver.busy) and solver.plots.get(self.view)
        return {plots[0].sets: plots[0].facts[0].value} if plots else None

    @property
    def _last_step(self) -> int:
        plots: Any = solver_of(self.scene).plots.get("steps")
        return int(plots[-1].x.high) if plots else 0

    def _enter(self, path: str, value: Any) -> None:
        if path == "display.sweep":  # another field has another range
            self.scene.edit({path: value} | dict.fromkeys(_ENDS))
            return
        if path not in ("play", "options.step"):
            super()._enter(path, value)
            return
        self._pause()
        if path == "options.step":
            self._go_to(round(value))
        elif value:
            self._play_from(self.scene.step or 0)

    def _go_to(self, step: int) -> None:
        # None is the last step, and stays the last when the scene changes.
        self.scene.step = step if step < self._last_step else None

    def _play_from(self, step: int) -> None:
        self._pause()
        if step < self._last_step:
            self._playing = Timer(STEP_SECONDS, self._advance)
        self._go_to(step)

    def _advance(self) -> None:
        self._play_from(self._last_step if self.scene.step is None else self.scene.step + 1)
        self._changed()

    def _pause(self) -> None:
        if self._playing:
            self._playing.cancel()
        self._playing = None
