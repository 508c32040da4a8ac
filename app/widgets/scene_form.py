"""A form that follows a `Scene`, and whose controls are made when they are first shown."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

import panel as pn
import param
from panel.io.document import unlocked

from kronbeam.app.controls import Control
from kronbeam.app.jobs.session import Timer
from kronbeam.app.state.scene import PATHS, Scene
from kronbeam.app.widgets.fields import Field, field_for
from kronbeam.app.widgets.form import Form, Node, tag
from kronbeam.core import InputError

DRAG_REFRESH_SECONDS = 0.25
_NAMES = {path: name for name, path in PATHS.items()}


class SceneForm(Form):
    """Subclasses give `_content`, and `_enter` if their paths are not the scene's."""

    scene: Any = param.ClassSelector(
        class_=Scene, constant=True, precedence=-1, doc="The shared state; a new one by default."
    )
    show_problems: Any = param.Boolean(
        default=True,
        precedence=-1,
        doc="Whether to show `scene.problem`, why an entry was refused.",
    )

    _rename: ClassVar[Mapping[str, str | None]] = {"scene": None, "show_problems": None}
    _follows: ClassVar[tuple[str, ...]] = ()  # the scene's parameters that `_content` reads
    __abstract = True

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        self._fields: dict[str, Field] = {}
        self._watchers: list[Any] = []
        self._timer: Timer | None = None
        self._held: object = None  # the slider that a hand is on
        self._gesture: object = None
        super().__init__(scene=scene or Scene(), **params)
        self._attach()
        self.param.watch(self._changed, "visible")
        document = pn.state.curdoc
        if document and document.session_context:  # it may never be shown, and so never cleaned up
            document.on_session_destroyed(lambda context: self._detach_if_unseen())

    def refresh(self) -> None:
        """Bring the widgets into step with the scene now."""
        self._stop_timer()
        with unlocked():  # in one message
            self.theme = self.scene.theme
            problem = self.show_problems and self.scene.problem
            self.arrange(*self._content(), problem and tag("p.problem", problem, role="alert"))

    def let_go(self) -> None:
        """End a slider's drag whose browser has gone."""
        self._hold(None)

    def detach(self) -> None:
        """Stop following the scene, until the form is next shown."""
        while self._watchers:
            watcher = self._watchers.pop()
            watcher.inst.param.unwatch(watcher)
        self.let_go()
        self._stop_timer()

    def _content(self) -> Iterable[Node]:
        raise NotImplementedError

    def _field(self, path: str, control: Control, parameter: Any, kind: Any = field_for) -> Any:
        if path not in self._fields:
            self._fields[path] = kind(control, parameter, lambda new: self._commit(path, new))
            for number, widget in enumerate(self._fields[path].widgets):
                widget.tags = [path, number]  # by which another session can find it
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
        if not self.visible:
            return
        if not (self.scene.dragging or self._held):
            self.refresh()
        elif not self._timer:
            self._timer = Timer(DRAG_REFRESH_SECONDS, self.refresh)

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def _handle_msg(self, data: Any) -> None:
        if "held" in data:
            self._hold(dict(enumerate(self.widgets)).get(data["held"]))

    def _hold(self, slider: object) -> None:
        if slider is not self._held:
            self._held, self._gesture = slider, slider and object()
            self._hand_moved()
            self._changed()

    def _hand_moved(self) -> None:
        self.scene.dragging = self._held is not None

    def _watch(self) -> list[Any]:
        names = ["theme", "dragging", *self._follows, *["problem"] * self.show_problems]
        return [self.scene.param.watch(self._changed, names)]

    def _attach(self) -> None:
        if not self._watchers:
            self._watchers = self._watch()
            self.refresh()

    def _detach_if_unseen(self) -> None:
        if not self._models:
            self.detach()

    def _get_model(self, *arguments: Any, **named: Any) -> Any:
        self._attach()
        return super()._get_model(*arguments, **named)

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        self._detach_if_unseen()
