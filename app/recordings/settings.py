"""How to read a recording, and how to train on it. Each field is a flag of `kronbeam train`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from kronbeam.core import InputError
from kronbeam.core.array.antenna import SIDE
from kronbeam.core.design.tuning import SETTINGS, Tuning
from kronbeam.core.limits import (
    Choice,
    ListOf,
    Number,
    Text,
    check_fields,
    limited,
    limits_of,
    quoted,
)
from kronbeam.core.methods import METHODS
from kronbeam.core.recordings.layout import Order
from kronbeam.core.recordings.receiver import ANY_SPACING
from kronbeam.core.recordings.recording import LAG
from kronbeam.core.scenario.format import check_keys
from kronbeam.core.scenario.records import COSINE

NAME = Text(255)
_POWER = Number(0, 1e300, optional=True)


def _setting(name: str) -> Any:
    """A field that is the same as `Tuning`'s of this name."""
    return field(default=getattr(Tuning, name), metadata=SETTINGS[name])


@dataclass(frozen=True)
class Reading:
    """From files to a `Recording`; see `prepare`. Empty texts leave the choice to the reader."""

    array: str = limited(Text(20), "Columns × rows, such as 8x4.", default="")
    d_h: float = limited(ANY_SPACING, "Horizontal spacing, in wavelengths.", default=0.5)
    d_v: float = limited(ANY_SPACING, "Vertical spacing, in wavelengths.", default=0.5)
    order: str = limited(
        Order(), "How the file lists the elements, or each channel's element.", default="kronbeam"
    )
    axes: str = limited(Text(4), "What each axis of the snapshots holds.", default="")
    x: str = limited(NAME, "The snapshots' variable, or its frames' common name.", default="")
    s: str = limited(NAME, "The symbols' variable.", default="")
    lag: int | None = limited(LAG, "Samples by which the recording is late.", default=None)
    calibration: str = limited(
        NAME, "The file of gains, or of a source straight ahead.", default=""
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.array:
            object.__setattr__(self, "array", "{}x{}".format(*self.sides))

    @property
    def sides(self) -> tuple[int, int]:
        """(N_h, N_v)."""
        if not (found := re.fullmatch(r"\s*(\d+)\s*[xX×*]\s*(\d+)\s*", self.array)):
            raise InputError(f"array must be NHxNV, such as 8x4, not {quoted(self.array)}")
        return SIDE.check("array's NH", int(found[1])), SIDE.check("array's NV", int(found[2]))


@dataclass(frozen=True)
class Training:
    """From a `Recording` to filters; see `hold_out`. None and () stand for its defaults."""

    snapshots: int | None = limited(
        Number(1, 2**31, whole=True, optional=True),
        "K: how many samples to train on. The rest are scored.",
        default=None,
    )
    look: tuple[float, ...] = limited(ListOf(COSINE, 0, 2), "(p, q) for MVDR.", default=())
    methods: tuple[str, ...] = limited(ListOf(Choice(METHODS), 0, 32), default=())
    rho: float | None = limited(_POWER, default=None)
    loading: float | None = limited(_POWER, default=None)
    rank: int = _setting("rank")
    shifter_bits: int = _setting("shifter_bits")

    def __post_init__(self) -> None:
        check_fields(self)
        if len(self.look) == 1:
            raise InputError("look must give both p and q")

    @property
    def tuning(self) -> dict[str, Any]:
        """The methods' settings, but for those left to their defaults."""
        return {
            name: value for name in SETTINGS if (value := getattr(self, name, None)) is not None
        }


def split_settings(entries: Mapping[str, Any]) -> tuple[Reading, Training]:
    """Both records from one mapping of their fields."""
    check_keys("", entries, limits_of(Reading) | limits_of(Training), ())
    reading, training = (
        {each.name: entries[each.name] for each in fields(record) if each.name in entries}
        for record in (Reading, Training)
    )
    return Reading(**reading), Training(**training)
