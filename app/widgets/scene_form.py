"""A form that follows a `Scene`, and whose controls are made when they are first shown."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import param
from panel.io import unlocked

from kronbeam.app.controls import Control
from kronbeam.app.state.moves import Move
from kronbeam.app.state.scene import PATHS, Scene
from kronbeam.app.widgets.component import Message, SceneComponent
from kronbeam.app.widgets.fields import Field, field_for
from kronbeam.app.widgets.form import Form, Node, tag
from kronbeam.core import InputError
from kronbeam.core.limits import Choice

_NAMES = {path: name for name, path in PATHS.items()}


class SceneForm(SceneComponent, Form):
    """Subclasses give `_content`, and `_enter` if their paths are not the scene's."""

    show_problems: Any = param.Boolean(
        default=True,
        precedence=-1,
        doc="Whether to show `scene.problem`, why an entry was refused.",
    )
    moves_scene: Any = param.Boolean()  # whether its sliders' paths are the scene's, for previews

    _follows: ClassVar[tuple[str, ...]] = ()  # the scene's parameters that `_content` reads
    __abstract = True

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        self._fields: dict[str, Field] = {}
        self._held: object = None  # the slider that a hand is on
        self._gesture: object = None
        super().__init__(scene, **params)
        self._attach()
        self.param.watch(self._changed, "visible")

    def refresh(self) -> None:
        """Bring the widgets into step with the scene now."""
        with unlocked():  # in one message
            self.theme = self.scene.theme
            problem = self.show_problems and self.scene.problem
            self.arrange(*self._content(), problem and tag("p.problem", problem, role="alert"))

    def let_go(self) -> None:
        """End a slider's drag whose browser has gone."""
        self._set_held(None)

    def detach(self) -> None:
        super().detach()
        self.let_go()

    def _content(self) -> Iterable[Node]:
        raise NotImplementedError

    def _field(self, path: str, control: Control, parameter: Any, kind: Any = field_for) -> Any:
        if path not in self._fields:
            self._fields[path] = kind(control, parameter, lambda new: self._commit(path, new))
        return self._fields[path]

    def _row(
        self, path: str, control: Control, parameter: Any, value: Any, kind: Any = field_for
    ) -> Node:
        field = self._field(path, control, parameter, kind)
        field.show(value, self._held)
        return field.row(path)

    def _scene_row(self, path: str, control: Control, kind: Any = field_for) -> Node:
        name = _NAMES.get(path) or path.removeprefix("options.")
        return self._row(
            path, control, type(self.scene).param[name], getattr(self.scene, name), kind
        )

    def _commit(self, path: str, value: Any) -> None:
        with self.scene.reporting():
            if path.endswith("methods") and not value:
                raise InputError("Keep at least one method")
            self._enter(path, value)
        self._changed()  # a refused entry springs back

    def _doing(self, action: Callable[[], object]) -> Callable[[object], None]:
        """A button's callback, whose failure goes to `scene.problem`."""

        def on_click(event: object) -> None:
            with self.scene.reporting():
                action()

        return on_click

    def _enter(self, path: str, value: Any) -> None:
        if path.startswith("options."):
            setattr(self.scene, path.removeprefix("options."), value)
        else:
            self.scene.edit({path: value}, self._gesture)

    def _changed(self, *events: object) -> None:
        if self.visible:
            self.refresh()

    def _answer(self, message: Message) -> object:
        if message.get("type") != "move":
            return super()._answer(message)
        move, path = Move.read(message), Choice(self._fields).check("slider", message.get("slider"))
        self._set_held(self._fields[path].widgets[0])
        if path in move.changes:
            self._commit(path, move.changes[path])
        if not move.holding:
            self._set_held(None)
        return None

    def _set_held(self, slider: object) -> None:
        if slider is not self._held:
            self._held, self._gesture = slider, slider and object()
            self._hand_moved()
            self._changed()

    def _hand_moved(self) -> None:
        self.scene.dragging = self._held is not None

    def _watch(self) -> list[Any]:
        self.refresh()
        names = ["theme", *self._follows, *["problem"] * self.show_problems]
        return [self.scene.param.watch(self._changed, names)]
