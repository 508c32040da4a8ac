"""What a field allows, and the error that says so."""

import math
import numbers
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Protocol


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the place, then what is allowed."""


def quoted(value: object) -> str:
    """A user's value, short and on one line, for an error message."""
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    text = "null" if value is None else repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else text[:39] + "…"


class Limit(Protocol):
    def check(self, place: str, value: Any) -> Any:
        """Return the value in its stored form, or raise an InputError that names `place`."""


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    whole: bool = False
    optional: bool = False

    def check(self, place: str, value: Any) -> Any:
        if value is None and self.optional:
            return None
        is_number = isinstance(value, float | numbers.Real) and not isinstance(value, bool)
        in_range = is_number and self.low <= value <= self.high
        if not in_range or (self.whole and value != math.floor(value)):
            kind = "a whole number" if self.whole else "a number"
            allowed = f"{kind} from {self.low:.10g} to {self.high:.10g}"
            allowed += ", or null" if self.optional else ""
            raise InputError(f"{place} must be {allowed}, not {quoted(value)}")
        return int(value) if self.whole else float(value) + 0.0  # + 0.0 turns −0.0 into 0.0


@dataclass(frozen=True)
class Choice:
    options: Collection[str]

    def check(self, place: str, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            allowed = ", ".join(self.options)
            raise InputError(f"{place} must be one of {allowed}, not {quoted(value)}")
        return value


@dataclass(frozen=True)
class Text:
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
    item: Limit
    fewest: int
    most: int

    def check(self, place: str, value: Any) -> tuple[Any, ...]:
        is_list = isinstance(value, list | tuple)
        if not is_list or not self.fewest <= len(value) <= self.most:
            found = len(value) if is_list else quoted(value)
            raise InputError(
                f"{place} must be a list of {self.fewest} to {self.most} entries, not {found}"
            )
        return tuple(self.item.check(f"{place}[{i}]", item) for i, item in enumerate(value))


def limited(limit: Limit, doc: str = "", **options: Any) -> Any:
    """A dataclass field that `check_fields` holds to `limit`.

    `doc` says what it means, in a sentence that also serves as its control's tooltip.
    """
    return field(metadata={"limit": limit, "doc": doc}, **options)


@cache
def limits_of(record: Any) -> dict[str, Limit]:
    return {f.name: f.metadata["limit"] for f in fields(record) if "limit" in f.metadata}


def check_fields(record: Any) -> None:
    """Check and normalise a frozen dataclass, from its `__post_init__`."""
    kind: Any = type(record)
    for name, limit in limits_of(kind).items():
        object.__setattr__(record, name, limit.check(name, getattr(record, name)))
