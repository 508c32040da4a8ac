"""Panel's classic widgets in Kronbeam's look.

accessibility.js gives them their icons, tooltips and accessible names. A `Form`
does that for its widgets; any other parent calls `dress(view)` from its script.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar, Literal

import panel as pn
import param
from bokeh.document import Document
from bokeh.models import InlineStyleSheet

from kronbeam.app.jobs.session import OnTheLoop
from kronbeam.app.widgets.icons import ICONS
from kronbeam.app.widgets.scripts import stylesheet

_CSS = stylesheet(Path(__file__).with_name("widgets.css"))
_ATTRIBUTES = ("description", "icon", "spoken", "spoken_value")

ButtonKind = Literal["plain", "framed", "primary"]


class _Dressed(OnTheLoop, pn.widgets.Widget):
    """One Bokeh model a widget: what would be a model more goes as an attribute of its element."""

    description: Any = param.String(doc="The tooltip.")
    icon: Any = param.Selector(objects=[None, *ICONS], doc="Stands before a button's label.")
    spoken: Any = param.String(doc="The accessible name, where the widget shows none.")
    spoken_value: Any = param.String(doc="What a slider's position stands for.")

    _rename: ClassVar[Mapping[str, str | None]] = dict.fromkeys(_ATTRIBUTES)
    _priority_changes: ClassVar[list[str]] = ["value", "active"]  # Panel would wait 50 ms
    __abstract = True

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        """A browser changes nothing else, and each link adds to the time of a page load."""
        return tuple(name for name in super()._linked_properties if name in self._priority_changes)

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        usual = {k: v for k, v in params.items() if k not in (*_ATTRIBUTES, "stylesheets")}
        properties = super()._process_param_change(usual)
        if params.keys() & _ATTRIBUTES:
            texts = {
                "data-tip": self.description,
                "data-icon": ICONS.get(self.icon),
                "data-name": self.spoken,
                "data-value": self.spoken_value,
            }
            properties["html_attributes"] = {name: text for name, text in texts.items() if text}
        return properties

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        kept = vars(doc) if doc else {}  # one stylesheet a document, and it goes with it
        if "kronbeam_stylesheet" not in kept:
            kept["kronbeam_stylesheet"] = InlineStyleSheet(css=_CSS)
        sheets = [kept["kronbeam_stylesheet"], *self.stylesheets]
        return super()._get_properties(doc) | {"stylesheets": sheets}


def _dressed(widget: type) -> Any:
    return type(widget.__name__, (_Dressed, widget), {"__module__": __name__})


Button = _dressed(pn.widgets.Button)
CheckBoxGroup = _dressed(pn.widgets.CheckBoxGroup)
FloatInput = _dressed(pn.widgets.FloatInput)
FloatSlider = _dressed(pn.widgets.FloatSlider)
RadioButtonGroup = _dressed(pn.widgets.RadioButtonGroup)
TextInput = _dressed(pn.widgets.TextInput)
Toggle = _dressed(pn.widgets.Toggle)


class Select(_Dressed, pn.widgets.Select):
    def _init_params(self) -> dict[str, Any]:
        return super()._init_params() | {"value": self.value}  # Panel would leave None blank


def make(widget: Any, *classes: str, **params: Any) -> Any:
    """One of the widgets above, with these CSS classes. Its parent's CSS gives it its size."""
    classes = ("dressed", *filter(None, classes), *params.pop("css_classes", ()))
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
