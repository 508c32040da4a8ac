"""What our Panel components share: they follow a scene, and answer their script's messages."""

import json
from collections.abc import Mapping
from typing import Any

import panel as pn
import param
from panel.io import unlocked

from kronbeam.app.compat import Scripted
from kronbeam.app.notebook import prepare_notebook
from kronbeam.app.state.scene import Scene
from kronbeam.core import InputError
from kronbeam.core.limits import Text, as_object, quoted

Message = Mapping[str, Any]
to_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Component(Scripted):
    """A Panel component with a script of ours, which a notebook can show with no set-up."""

    __abstract = True

    def __init__(self, **params: Any) -> None:
        prepare_notebook()
        super().__init__(**params)


class SceneComponent(Component):
    """Subclasses give `_watch`, and `_answer` for their script's messages. See channel.js."""

    scene: Any = param.ClassSelector(
        class_=Scene, constant=True, precedence=-1, doc="The shared state; a new one by default."
    )
    scene_key: Any = param.String()

    __abstract = True

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        self._watchers: list[Any] = []
        scene = scene or Scene()
        super().__init__(scene=scene, scene_key=scene.key, **params)

    def detach(self) -> None:
        """Stop following the scene, which may outlive this component, until it is next shown."""
        while self._watchers:
            watcher = self._watchers.pop()
            watcher.inst.param.unwatch(watcher)

    def _watch(self) -> list[Any]:
        """Start to follow the scene, and return the watchers that do."""
        return []

    def _answer(self, message: Message) -> object:
        """Carry out a message. Its values are the browser's, so check them like a file's."""
        raise InputError(f"{quoted(message.get('type'))} is not a known message")

    def _send(self, kind: str, details: object = None) -> None:
        self._send_msg(to_json([kind, details]))

    def _handle_msg(self, data: Any) -> None:
        """Every message is answered, after all that it changed. A refusal goes to `problem`."""
        number = answer = None
        with unlocked():  # so that it all leaves as one message
            with self.scene.reporting():
                message = read_message(data)
                number = Text(60).check("id", message.get("id", ""))
                answer = self._answer(message)
            if number:
                self._send("answer", [number, answer])

    def _attach(self) -> None:
        """Subclasses call this once they are built."""
        self._shown()
        document = pn.state.curdoc
        if document and document.session_context:  # it may never be shown, and so never removed
            document.on_session_destroyed(lambda context: self._detach_if_unseen())

    def _shown(self) -> None:
        self._watchers = self._watchers or self._watch()

    def _removed(self) -> None:
        self._detach_if_unseen()

    def _detach_if_unseen(self) -> None:
        if not self._pages:
            self.detach()


def read_message(text: Any) -> Message:
    """The object in a browser's text."""
    try:
        return as_object("a message", json.loads(text))
    except (TypeError, json.JSONDecodeError, UnicodeError, RecursionError):
        raise InputError("a message must be JSON text") from None
