"""Panel's classic widgets in Kronbeam's look.

accessibility.js gives them their icons, tooltips and accessible names. A `Form` does that for its
widgets; any other parent calls `labelWidgets(view)` from its script.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar, Literal

import panel as pn
import param

from kronbeam.app.compat import LightWidget, SelectOfNone
from kronbeam.app.widgets.icons import ICONS
from kronbeam.app.widgets.scripts import stylesheet

ButtonKind = Literal["plain", "framed", "primary"]


class _Labelled(LightWidget):
    """Its words and its icon reach accessibility.js as `tags`."""

    description: Any = param.String(precedence=-1, doc="The tooltip.")
    icon: Any = param.Selector(objects=[None, *ICONS], precedence=-1, doc="Before the label.")
    spoken: Any = param.String(precedence=-1, doc="The accessible name, if it shows none.")
    spoken_value: Any = param.String(precedence=-1, doc="What a slider's position stands for.")

    _stylesheets: ClassVar[list[str]] = [stylesheet(Path(__file__).with_name("widgets.css"))]
    __abstract = True

    @param.depends("description", "icon", "spoken", "spoken_value", watch=True, on_init=True)
    def _tag(self) -> None:
        self.tags = [self.description, ICONS.get(self.icon, ""), self.spoken, self.spoken_value]


def _labelled(widget: type) -> Any:
    return type(widget.__name__, (_Labelled, widget), {"__module__": __name__})


Button = _labelled(pn.widgets.Button)
CheckBoxGroup = _labelled(pn.widgets.CheckBoxGroup)
FloatInput = _labelled(pn.widgets.FloatInput)
FloatSlider = _labelled(pn.widgets.FloatSlider)
RadioButtonGroup = _labelled(pn.widgets.RadioButtonGroup)
TextInput = _labelled(pn.widgets.TextInput)
Toggle = _labelled(pn.widgets.Toggle)
Select = _labelled(SelectOfNone)


def make(widget: Any, *classes: str, **params: Any) -> Any:
    """One of the widgets above, with these CSS classes. Its parent's CSS gives it its size."""
    classes = ("widget", *filter(None, classes), *params.pop("css_classes", ()))
    return widget(css_classes=list(classes), margin=0, width=None, sizing_mode=None, **params)


def button(
    label: str,
    tip: str = "",
    icon: str | None = None,
    bare: bool = False,
    kind: ButtonKind = "plain",
    on_click: Callable[[Any], object] | None = None,
    **params: Any,
) -> pn.widgets.Button:
    """A button with the tooltip `tip` and an icon of ICONS. `on_click` gets Panel's event.

    A `bare` one shows only its icon, and keeps `label` as its accessible name. A parent's CSS
    reaches inside through `::part(button)` and `::part(label)`.
    """
    params |= {"label": label, "description": tip, "icon": icon, "on_click": on_click}
    return make(Button, kind, "bare" * bare, **params)


def toggle(
    label: str,
    tip: str = "",
    icon: str | None = None,
    bare: bool = False,
    kind: ButtonKind = "plain",
    **params: Any,
) -> pn.widgets.Toggle:
    """Like `button`, but it stays pressed while its `value` is true."""
    params |= {"label": label, "description": tip, "icon": icon}
    return make(Toggle, "toggle", kind, "bare" * bare, **params)


def segments(
    label: str,
    choices: Mapping[Any, str],
    kind: Literal["switch", "tabs", "nav", "chips"] = "switch",
    **params: Any,
) -> pn.widgets.RadioButtonGroup:
    """One of a few `choices`, which map each value to its text. `label` is spoken, not shown.

    "tabs" are underlined and follow the arrow keys. "nav" looks the same, but is a row of buttons
    of which one is current. "chips" are the sources' round buttons.
    """
    options = {text: value for value, text in choices.items()}
    return make(RadioButtonGroup, "segments", kind, spoken=label, options=options, **params)
