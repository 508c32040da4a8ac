"""What a field or an argument allows, and the error that says so."""

import difflib
import inspect
import math
import numbers
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Mapping, Set
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the place, then what is allowed."""


def quoted(value: object) -> str:
    """A user's value, short and on one line, for an error message."""
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, np.ndarray) and value.ndim:
        return f"an array of shape {value.shape}"
    if is_dataclass(value) and not isinstance(value, type):
        return _with_article(type(value))
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    text = "null" if value is None else repr(value) if isinstance(value, str) else str(value)
    text = " ".join(text.splitlines())
    return text if len(text) <= 40 else text[:39] + "…"


def _with_article(kind: type) -> str:
    return f"{'an' if kind.__name__[0] in 'AEIOU' else 'a'} {kind.__name__}"


def instance(place: str, value: Any, kind: type[T]) -> T:
    """The value, if it is of this class."""
    if not isinstance(value, kind):
        raise InputError(f"{place} must be {_with_article(kind)}, not {quoted(value)}")
    return value


def as_object(place: str, value: Any) -> Mapping[str, Any]:
    """The value, if it has named fields."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place} must be an object with named fields, not {quoted(value)}")
    return value


def check_keys(
    prefix: str, entries: Mapping[str, Any], allowed: Collection[str], required: Collection[str]
) -> None:
    """Refuse a missing key, and an unknown one with the nearest known key as a hint."""
    for key in entries:
        if key not in allowed:
            guess = difflib.get_close_matches(str(key)[:40].lower(), allowed, n=1)
            hint = f"did you mean {guess[0]}? " if guess else ""
            name = prefix + quoted(key).strip("'")
            raise InputError(f"{name} is not a known field; {hint}Allowed: {', '.join(allowed)}")
    for key in required:
        if key not in entries:
            raise InputError(f"{prefix}{key} is required")


def complex_numbers(place: str, values: Any) -> NDArray[Any]:
    """Finite numbers of any shape, as a complex array."""
    return _finite(place, values, "iufc").astype(complex, copy=False)


def real_numbers(
    place: str, values: Any, low: float = -math.inf, high: float = math.inf, hint: str = ""
) -> NDArray[Any]:
    """Finite real numbers of any shape, as a float array. `hint` follows a complaint of range."""
    found = _finite(place, values, "iuf").astype(float, copy=False)
    outside = (found < low - 1e-9) | (found > high + 1e-9)  # a computed cosine may overshoot
    if outside.any():
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{place} must be {allowed}, not {found[outside][0]:g}{hint}")
    return found


def _finite(place: str, values: Any, kinds: str) -> NDArray[Any]:
    try:
        found = np.asarray(values)
        found = np.array(found.tolist()) if found.dtype == object else found
    except (TypeError, ValueError):
        raise InputError(f"{place} must be a rectangular array of numbers") from None
    if found.dtype.kind not in kinds:
        what = "numbers" if "c" in kinds else "real numbers"
        raise InputError(f"{place} must hold only {what}, not {quoted(values)}")
    return _all_finite(place, _unmasked(values, found))


def raw_data(place: str, values: Any, kind: type = complex) -> NDArray[Any]:
    """Measured data that `kind`, float or complex, can hold, as an array in their own type.

    Booleans count as numbers, and masked entries become NaN.
    """
    try:
        found = np.asarray(values)
    except (TypeError, ValueError):
        found = np.array(None)
    if found.dtype.kind not in ("biufc" if kind is complex else "biuf"):
        what = "numbers" if kind is complex else "real numbers"
        raise InputError(f"{place} must be a rectangular array of {what}")
    return _unmasked(values, found)


def finite_data(place: str, values: Any, kind: type = complex) -> NDArray[Any]:
    """`raw_data` as `kind`, with no NaN or infinity. It may share the memory of `values`."""
    with np.errstate(all="ignore"):  # a file may hold any bit pattern
        return _all_finite(place, np.array(raw_data(place, values, kind), kind, copy=None, ndmin=1))


def _unmasked(given: Any, found: NDArray[Any]) -> NDArray[Any]:
    return np.where(np.ma.getmask(given), np.nan, found) if np.ma.is_masked(given) else found


def _all_finite(place: str, values: NDArray[Any]) -> NDArray[Any]:
    if not np.isfinite(values).all():
        at = np.argwhere(~np.isfinite(values))[0].tolist() or ""
        raise InputError(f"{place} must be finite, but {place}{at} is NaN, infinite or masked")
    return values


def vector(place: str, values: NDArray[Any]) -> NDArray[Any]:
    """A number, a row or a column, as a one-dimensional array."""
    if values.size not in (1, *values.shape):
        raise InputError(f"{place} must be a number or a vector, not {quoted(values)}")
    return values.reshape(-1)


def broadcast(**named: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """The arrays in their common shape."""
    try:
        return tuple(np.broadcast_arrays(*named.values()))
    except ValueError:
        shapes = " and ".join(str(values.shape) for values in named.values())
        raise InputError(f"{' and '.join(named)} must have matching shapes, not {shapes}") from None


class Limit(Protocol):
    """What one field allows."""

    def check(self, place: str, value: Any) -> Any:
        """Return the value in its stored form, or raise an InputError that names `place`."""


@dataclass(frozen=True)
class Number:
    """A real number within closed bounds; None too if `optional`."""

    low: float
    high: float
    whole: bool = False
    optional: bool = False

    def __str__(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        return f"{kind} from {self.low:.10g} to {self.high:.10g}" + self.optional * ", or null"

    def check(self, place: str, value: Any) -> Any:
        if value is None and self.optional:
            return None
        if isinstance(value, np.ndarray | np.generic) and value.size == 1:
            value = value.item()
        is_number = isinstance(value, float | numbers.Real) and not isinstance(value, bool)
        in_range = is_number and self.low <= value <= self.high
        if not in_range or (self.whole and value != math.floor(value)):
            raise InputError(f"{place} must be {self}, not {quoted(value)}")
        return int(value) if self.whole else float(value) + 0.0  # + 0.0 turns −0.0 into 0.0


@dataclass(frozen=True)
class Choice:
    """One of some names."""

    options: Collection[str]

    def __str__(self) -> str:
        return f"one of {', '.join(self.options)}"

    def check(self, place: str, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            allowed = textwrap.shorten(str(self), 300, placeholder=" …")
            raise InputError(f"{place} must be {allowed}, not {quoted(value)}")
        return str(value)  # a NumPy string becomes a plain one


@dataclass(frozen=True)
class Flag:
    """True or false."""

    def check(self, place: str, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{place} must be true or false, not {quoted(value)}")
        return bool(value)


@dataclass(frozen=True)
class Text:
    """One line of text."""

    longest: int

    def check(self, place: str, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.longest:
            raise InputError(
                f"{place} must be text of at most {self.longest} characters, not {quoted(value)}"
            )
        # XML, and so SVG, cannot hold these.
        if any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in value):
            raise InputError(f"{place} must be one line of text, without control characters")
        return value


@dataclass(frozen=True)
class ListOf:
    """A list, tuple, set or vector of items, stored as a tuple. One name counts as a list."""

    item: Limit
    fewest: int
    most: int

    def check(self, place: str, value: Any) -> tuple[Any, ...]:
        if isinstance(value, np.ndarray) and value.ndim:
            value = vector(place, value).tolist()
        elif isinstance(value, str) and isinstance(self.item, Choice):
            value = [value]
        elif isinstance(value, Set) and self.fewest < self.most:  # a fixed length has an order
            value = sorted(value, key=str)
        is_list = isinstance(value, list | tuple | range)
        if not is_list or not self.fewest <= len(value) <= self.most:
            found = len(value) if is_list else quoted(value)
            raise InputError(
                f"{place} must be a list of {self.fewest} to {self.most} entries, not {found}"
            )
        return tuple(self.item.check(f"{place}[{i}]", item) for i, item in enumerate(value))


@dataclass(frozen=True)
class Control:
    """How one field is offered. Its kind follows from what the field allows.

    `step` is a slider's smallest change, and its position is raised to the power `curve`, for
    ranges over decades; `curve=0` leaves only the number box. `choices` are the words for the
    values. `matters` tells from the scenario, or study, whether the control would do anything.
    """

    label: str
    step: float | None = None
    curve: int = 1
    choices: Mapping[Any, str] = field(default_factory=dict)
    matters: Callable[[Any], bool] = lambda record: True


def named_after(path: str) -> Control:
    """The control of a field that was given none."""
    return Control(path.rpartition(".")[2].replace("_", " ").capitalize())


def limited(
    limit: Limit,
    doc: str = "",
    *,
    control: Control | None = None,
    caption: Callable[[Any], str] | None = None,
    **options: Any,
) -> Any:
    """A dataclass field that `check_fields` holds to `limit`.

    `doc` says what it means, in a sentence that also serves as its control's tooltip. A field of
    `Tuning` may also give its `control`, and its `caption`: from the settings to a few words
    without a comma, or to "" where there is nothing to say. Both default to the field's name.
    """
    metadata = {"limit": limit, "doc": doc, "control": control, "caption": caption}
    return field(metadata=metadata, **options)


def documented(record: type[T]) -> type[T]:
    """Add each `limited` field's meaning and limit to a dataclass's docstring, under "Args"."""
    text = inspect.cleandoc(record.__doc__ or "")
    lines = [text if "Args:" in text else f"{text}\n\nArgs:"]
    for each in sorted(fields(record), key=lambda each: each.kw_only is True):  # type: ignore[arg-type]
        if limit := each.metadata.get("limit"):
            allowed = f"{limit}.".capitalize() if isinstance(limit, Number | Choice) else ""
            entry = f"{each.name}: {each.metadata['doc']} {allowed.replace('null', 'None')}"
            lines += textwrap.wrap(entry, 96, initial_indent=" " * 4, subsequent_indent=" " * 8)
    record.__doc__ = "\n".join(lines)
    return record


@cache
def limits_of(record: Any) -> dict[str, Limit]:
    """A dataclass's limits, by field name."""
    return {f.name: f.metadata["limit"] for f in fields(record) if "limit" in f.metadata}


def check_fields(record: Any) -> None:
    """Check and normalise a frozen dataclass, from its `__post_init__`."""
    kind: Any = type(record)
    for name, limit in limits_of(kind).items():
        object.__setattr__(record, name, limit.check(name, getattr(record, name)))
