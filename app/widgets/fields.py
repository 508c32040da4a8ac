"""The widgets for one parameter, chosen by what it allows."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, cast

import param

from kronbeam.app.controls import Control
from kronbeam.app.render.style import INKS
from kronbeam.app.widgets import makers
from kronbeam.app.widgets.form import Node, tag
from kronbeam.app.widgets.makers import make, segments

Commit = Callable[[Any], None]
CURVE_STEP = 0.005  # of a curved slider's length
WIDEST_SLIDER = 10_000  # a wider range gets only a number box
ROOM_BESIDE_LABEL = 18  # characters of a switch


class Field:
    """Widgets that `show` a value, and pass to `commit` what a person enters, and nothing else."""

    is_labelled = True
    _stops = ""  # for form.js: the values along a slider that is not linear, as JSON

    def __init__(self, control: Control, parameter: Any, commit: Commit) -> None:
        self.widgets: list[Any] = []
        self._control, self._parameter, self._commit = control, parameter, commit
        self._writing = False
        self._build()

    def show(self, value: Any, held: object = None) -> None:
        """`held` is the slider that a hand is on, which must not move."""
        self._write(self.widgets[0], value=value)

    def enable(self, enabled: bool) -> None:
        """Allow entries, or grey the widgets out."""
        for widget in self.widgets:
            self._write(widget, disabled=not enabled)

    def row(self, path: str, *more: Node) -> Node:
        """The label and the widgets, as one element of a `Form`."""
        name, tip = "div.control" + self._shape(), self._parameter.doc or ""
        label = self.is_labelled and self._label()
        data = {"data_path": path, "data_tip": tip, "data_stops": self._stops}
        return tag(name, label, *self.widgets, *more, **data)

    def _build(self) -> None:
        raise NotImplementedError

    def _shape(self) -> str:
        return ""

    def _label(self) -> Node:
        before, _, after = self._control.label.partition("_")
        return tag("span.label", before, after and tag("sub", after[0]), after[1:])

    def _add(self, widget: Any, read: Callable[[Any], Any] = lambda entry: entry) -> None:
        widget.param.watch(lambda event: self._writing or self._commit(read(event.new)), "value")
        self.widgets.append(widget)

    def _write(self, widget: Any, **values: Any) -> None:
        if news := {name: new for name, new in values.items() if getattr(widget, name) != new}:
            self._writing = True
            try:
                widget.param.update(news)
            finally:
                self._writing = False


class NumberField(Field):
    """A number box. It has no bounds of its own, so that a wrong entry is told why."""

    def _build(self) -> None:
        whole = "whole" * isinstance(self._parameter, param.Integer)
        box = make(makers.FloatInput, "number", whole, spoken=self._control.label, step=self._step)
        self._add(box, self._typed)

    @property
    def _step(self) -> float:
        if self._control.step or isinstance(self._parameter, param.Integer):
            return self._control.step or 1
        low, high = self._parameter.bounds
        return 10.0 ** math.floor(math.log10((high - low) / 50))

    def _typed(self, entry: float | None) -> float | str | None:
        is_blank = entry is None or math.isnan(entry)
        return entry if not is_blank else None if self._parameter.allow_None else ""

    def show(self, value: Any, held: object = None) -> None:
        self._write(self.widgets[-1], value=_short(value))


class SliderField(NumberField):
    """A slider before the number box."""

    def _build(self) -> None:
        curved = self._control.curve != 1
        start, end, step = (0, 1, CURVE_STEP) if curved else (*self._parameter.bounds, self._step)
        options = {"start": start, "end": end, "step": step, "value": start}
        spoken = f"{self._control.label} slider"
        bare = {"show_value": False, "tooltips": False}
        self._add(make(makers.FloatSlider, "slider", spoken=spoken, **options, **bare), self._at)
        if curved:
            count = round(1 / CURVE_STEP)
            self._stops = f"[{','.join(f'{self._at(n / count):.9g}' for n in range(count + 1))}]"
        super()._build()

    def _at(self, position: float) -> float:
        low, high = self._parameter.bounds
        if self._control.curve != 1:
            rough = float(f"{low + (high - low) * position**self._control.curve:.2g}")
            position = round(rough / self._step) * self._step
        return min(high, max(low, round(position, 9)))

    def show(self, value: Any, held: object = None) -> None:
        super().show(value)
        slider, (low, high), curve = self.widgets[0], self._parameter.bounds, self._control.curve
        news: dict[str, Any] = {"spoken_value": f"{_short(value):g}"} if curve != 1 else {}
        # Several positions can stand for one value; moving the thumb back would trap the keys.
        if slider is not held and not math.isclose(self._at(slider.value), value, abs_tol=1e-9):
            news["value"] = value if curve == 1 else ((value - low) / (high - low)) ** (1 / curve)
        self._write(slider, **news)


class ChoiceField(Field):
    """A switch between two values, or a menu of more."""

    def _build(self) -> None:
        choices, label = _choices(self._control, self._parameter), self._control.label
        self._add(segments(label, choices) if len(choices) == 2 else dropdown(label, choices))

    def offer(self, choices: Mapping[Any, str], value: Any) -> None:
        """Show `value` among other choices than the parameter's."""
        options = {text: each for each, text in choices.items()}
        self._write(self.widgets[0], options=options, value=value)

    def _shape(self) -> str:
        (widget,) = self.widgets
        is_long = len("".join(widget.options)) > ROOM_BESIDE_LABEL
        return ".wide" * (isinstance(widget, makers.RadioButtonGroup) and is_long)


class MenuField(Field):
    """The menu at the head of a form. A first choice of None is a prompt, and cannot be chosen."""

    is_labelled = False

    def _build(self) -> None:
        label, choices = self._control.label, self._control.choices
        self._add(dropdown(label, choices, "menu", "prompting" * (None in choices)))


class ChecksField(Field):
    """A box to tick for each value, in its ink if it has one."""

    is_labelled = False

    def _build(self) -> None:
        choices = _choices(self._control, self._parameter)
        inks = "".join(
            f"label:nth-child({number}){{--ink:var(--ink-{key})}}"
            for number, key in enumerate(choices, 1)
            if key in INKS
        )
        options = {text: key for key, text in choices.items()}
        boxes = partial(make, makers.CheckBoxGroup, "checks", spoken=self._control.label)
        self._add(boxes(options=options, stylesheets=[inks]))

    def show(self, value: Any, held: object = None) -> None:
        super().show([key for key in self.widgets[0].values if key in value])


class TextField(Field):
    """One line of text, or of numbers with spaces between them."""

    def _build(self) -> None:
        self._add(make(makers.TextInput, spoken=self._control.label), self._read)

    def _read(self, text: str) -> Any:
        if isinstance(self._parameter.default, tuple):
            return [_number_or_word(word) for word in re.findall(r"[^\s;]+", text)]
        return None if not text and self._parameter.default is None else text

    def show(self, value: Any, held: object = None) -> None:
        if isinstance(value, tuple):
            value = " ".join(f"{number:.12g}" for number in value)
        super().show("" if value is None else str(value))


def field_for(control: Control, parameter: Any, commit: Commit) -> Field:
    """The kind of `Field` that suits `parameter`, whose bounds and doc it takes."""
    kind: type[Field] = TextField
    if isinstance(parameter, param.ListSelector):
        kind = ChecksField
    elif _choices(control, parameter):
        kind = ChoiceField
    elif isinstance(parameter, param.Number):
        low, high = cast("tuple[float, float]", parameter.bounds or (0, math.inf))
        may_be_blank = parameter.allow_None and control.curve == 1
        slides = control.curve and high - low <= WIDEST_SLIDER and not may_be_blank
        kind = SliderField if slides else NumberField
    return kind(control, parameter, commit)


def dropdown(label: str, choices: Mapping[Any, str], *classes: str) -> Any:
    """A list to choose from. `choices` map each value to its text."""
    options = {text: value for value, text in choices.items()}
    return make(makers.Select, *classes, spoken=label, options=options)


def _choices(control: Control, parameter: Any) -> Mapping[Any, str]:
    if isinstance(parameter, param.Selector):
        return {each: control.choices.get(each, str(each)) for each in parameter.objects}
    is_flag = isinstance(parameter.default, bool)
    return control.choices or ({False: "no", True: "yes"} if is_flag else {})


def _short(number: float | None) -> float | None:
    """As many digits as a number box has room for. The value itself is never rounded."""
    if number is None or number == round(number):
        return number
    return float(f"{number:.3g}" if abs(number) < 0.01 else f"{round(number, 4):.5g}")


def _number_or_word(word: str) -> float | str:
    try:
        return float(word.removesuffix(",").replace(",", "."))
    except ValueError:
        return word  # for the field's own check to name
