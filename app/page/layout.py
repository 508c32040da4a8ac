"""What of the dashboard is in sight. Its parts steer it through these parameters alone."""

from typing import Any

import param

from kronbeam.app.views import TABS, tab_named
from kronbeam.app.widgets.component import SceneComponent

MODES = {"explore": "Explore", "lessons": "Lessons", "studies": "Studies", "recordings": "Data"}


class _Tab(param.Selector):
    """It also takes a tab's other name."""

    def __set__(self, obj: Any, val: Any) -> None:
        super().__set__(obj, tab_named(val))


class Layout(SceneComponent):
    """dashboard.js and fitting.js turn these into attributes, which the stylesheet acts on."""

    mode: Any = param.Selector(objects=list(MODES), doc="The section in sight.")
    tab: Any = _Tab(objects=list(TABS), doc="The lower view.")
    presenting: Any = param.Boolean(doc="Large maps and type, for a projector.")
    expanded: Any = param.Boolean(doc="Whether the lower view has the maps' room too.")
    view_first: Any = param.Boolean(
        doc="Whether the lower view is the one in sight, where it and the maps do not both fit."
    )
    sheet: Any = param.Boolean(doc="Whether the controls are out, on a phone or while presenting.")
    menu: Any = param.Boolean(doc="Whether the tools are out, where the header has no room.")

    __abstract = True

    def bind(self, widget: Any, name: str) -> Any:
        """Keep `widget`'s value and the parameter `name` equal. Returns the widget."""
        widget.value = getattr(self, name)
        widget.param.watch(lambda event: setattr(self, name, event.new), "value")
        self.param.watch(lambda event: setattr(widget, "value", event.new), name)
        return widget
