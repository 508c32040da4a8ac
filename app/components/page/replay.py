"""Does again what a visitor did while the connection was down. journal.js is the other end."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import panel as pn
import param

from kronbeam.app.components.controls import Controls
from kronbeam.app.components.widgets.scene_form import SceneForm
from kronbeam.core import InputError
from kronbeam.core.limits import Choice, quoted
from kronbeam.core.scenario.format import as_object

if TYPE_CHECKING:
    from kronbeam.app.components.page.dashboard import Dashboard

FORGOTTEN = (
    "The server had forgotten this page. Your scene is back, "
    "but check what you did after the connection was lost."
)


def replay(dashboard: "Dashboard", messages: Iterable[Any], is_same_session: bool) -> None:
    """Carry the messages out in order. One that fails does not stop the rest."""
    scene, problem = dashboard.scene, ""
    for form in dashboard.select(SceneForm) if is_same_session else ():
        form.let_go()  # type: ignore[attr-defined]
    for message in messages:
        with scene.reporting():
            _carry_out(dashboard, as_object("a message", message), is_same_session)
        problem = scene.problem or problem  # the next change would clear it unseen
    scene.problem = problem or scene.problem


def _carry_out(dashboard: "Dashboard", message: Mapping[str, Any], is_same_session: bool) -> None:
    scene = dashboard.scene
    match message:
        case {"type": "edit", "changes": changes}:
            scene.edit(as_object("changes", changes))
            if message.get("selected") is not None:
                scene.selected = message["selected"]
        case {"type": "add", "p": p, "q": q}:
            scene.add_interferer(p, q)
        case {"type": "toggle", "element": element}:
            scene.toggle_element(element)
        case {"type": "widget", "id": model_id} if is_same_session:
            for widget in dashboard.select(lambda each: model_id in _model_ids(each)):
                _use(widget, message.get("changes"))
        case {"type": "widget", "place": [path, _] as place} if Controls.offers(path):
            # A new session has other widgets, but a scene's control can be found by its path.
            form = Controls(scene=scene, paths=[path])
            form.detach()
            for widget in form.select(lambda each: each.tags == place):
                _use(widget, message.get("changes"))
        case {"type": "widget"}:
            raise InputError(FORGOTTEN)
        case _:
            dashboard.visit.carry_out(message)


def _model_ids(viewable: Any) -> list[str]:
    return [model.id for model, _ in viewable._models.values()]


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
