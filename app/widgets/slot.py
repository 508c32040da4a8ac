"""What the dashboard's small parts are made of."""

from pathlib import Path

import panel as pn

from kronbeam.app.widgets.form import Form, Node
from kronbeam.app.widgets.scripts import stylesheet

_STYLE = stylesheet(Path(__file__).with_name("slot.css"))


def piece(*nodes: Node) -> Form:
    """A form in the styles of slot.css."""
    return Form(*nodes, stylesheets=[_STYLE], sizing_mode="stretch_width")


class Slot(pn.Column):
    """A place for a part that is built only when it is first needed, for a fast page load."""

    def __init__(self, sizing_mode: str = "stretch_width") -> None:
        super().__init__(sizing_mode=sizing_mode, margin=0)

    def arrange(self, *nodes: Node) -> None:
        """Show these elements, as `Form.arrange` does."""
        if self.objects:
            self.objects[0].arrange(*nodes)  # type: ignore[attr-defined]
        elif nodes:
            self.objects = [piece(*nodes)]
