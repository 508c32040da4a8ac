"""Does again what a visitor did while the connection was down. journal.js is the other end."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import panel as pn
import param

from kronbeam.app.jobs.session import OnTheLoop
from kronbeam.app.recordings.live_plots import RecordingPlots
from kronbeam.app.state.scene import SELECTED, Scene
from kronbeam.app.widgets.controls import Controls
from kronbeam.app.widgets.scene_form import SceneForm
from kronbeam.core import InputError
from kronbeam.core.limits import Choice, as_object, quoted

if TYPE_CHECKING:
    from kronbeam.app.page.dashboard import Dashboard

NOT_REPEATED = "Some of what you did while the connection was lost could not be done again."


def replay(dashboard: "Dashboard", messages: Sequence[Any], is_same_session: bool) -> None:
    """Carry the messages out in order. One that fails does not stop the rest."""
    scene, problem = dashboard.scene, ""
    if messages and dashboard.wanted.token and not is_same_session:
        raise InputError(NOT_REPEATED)  # their scene still waits for its file
    # Found now, since one message may replace the widgets that the next ones name.
    parts: list[Any] = dashboard.select(OnTheLoop) if is_same_session else []
    widgets = (part for part in parts if isinstance(part, pn.widgets.Widget))
    by_id = {model.id: widget for widget in widgets for model, _ in widget._models.values()}
    backdrops = [part.scene for part in parts if isinstance(part, RecordingPlots)]
    for form in (part for part in parts if isinstance(part, SceneForm)):
        form.let_go()
    for message in messages:
        with scene.reporting():
            match message := as_object("a message", message):
                case {"type": "widget"}:
                    widget = by_id.get(str(message.get("id"))) or _control(scene, message)
                    _use(widget, message.get("changes"))
                case {"type": "edit" | "add" | "toggle", "in_data": True}:
                    for backdrop in backdrops[:1]:
                        _change(backdrop, message)
                case {"type": "edit" | "add" | "toggle"}:
                    _change(scene, message)
                case _:
                    dashboard.visit.carry_out(message)
        problem = scene.problem or problem  # the next change would clear it unseen
    scene.problem = problem or scene.problem


def _change(scene: Scene, action: Mapping[str, Any]) -> None:
    """One of link.js's actions."""
    if action["type"] == "add":
        scene.add_interferer(action.get("p"), action.get("q"))
    elif action["type"] == "toggle":
        scene.toggle_element(action.get("element", -1))
    else:
        scene.edit(as_object("changes", action.get("changes")))
        if action.get("selected") is not None:
            scene.selected = SELECTED.check("selected", action["selected"])


def _control(scene: Scene, message: Mapping[str, Any]) -> Any:
    """A new session has other widgets, but a scene's control can be made from its path."""
    match message.get("place"):
        case [path, _] as place if Controls.offers(path):
            form = Controls(scene=scene, paths=[path])
            form.detach()
            for widget in form.select(lambda each: each.tags == place):
                return widget
    raise InputError(NOT_REPEATED)


def _use(widget: Any, changes: Any) -> None:
    """As Panel would for the browser."""
    if changes is not None:
        for name in as_object("changes", changes):
            Choice(("value", "active")).check("a widget's change", name)
        before = widget.value
        try:
            widget.param.update(widget._process_property_change(dict(changes)))
        except (TypeError, ValueError, LookupError, OverflowError):
            with param.discard_events(widget):
                widget.value = before
            raise InputError(f"{quoted(changes)} does not suit its control") from None
    elif isinstance(widget, pn.widgets.Button):
        widget.clicks += 1
