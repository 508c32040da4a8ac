"""Small forms, and places for parts that are built only when they are needed."""

from pathlib import Path

import panel as pn

from kronbeam.app.widgets.form import Form, Node
from kronbeam.app.widgets.scripts import stylesheet

_STYLE = stylesheet(Path(__file__).with_name("slot.css"))


def small_form(*nodes: Node) -> Form:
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
            self.objects = [small_form(*nodes)]
