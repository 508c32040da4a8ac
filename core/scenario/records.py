"""The scenario: everything that a result depends on, checked against its limits when made."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kronbeam.core.array.antenna import Array
from kronbeam.core.array.geometry import to_angles, to_cosines
from kronbeam.core.design.tuning import SceneTuning
from kronbeam.core.limits import (
    Choice,
    InputError,
    ListOf,
    Number,
    Text,
    check_fields,
    documented,
    instance,
    limited,
    quoted,
)
from kronbeam.core.markup import decimals, html_table
from kronbeam.core.methods import METHODS, PAPER_METHODS

MOST_SOURCES = 32
MOST_SAMPLES = 10_000_000  # elements × snapshots, 160 MB of training data
NARROWEST_WINDOW = 1e-4
COSINE = Number(-1, 1)
ANGLE = Number(-90, 90)
SNR = Number(-40, 60)
POWER = Number(-60, 60)
SCORES = Choice(("sinr_db", "ber", "mse", "flops"))
SWEEP_END = Number(-1e15, 1e15, optional=True)
METHOD_LIST = ListOf(Choice(METHODS), 1, 32)


@documented
@dataclass(frozen=True)
class Source:
    """A plane wave of independent QPSK symbols. Its `power_db` is against the desired source's."""

    p: float = limited(COSINE, "Horizontal direction cosine, sin(az)·cos(el).")
    q: float = limited(COSINE, "Vertical direction cosine, sin(el).")
    power_db: float = limited(POWER, "Relative to the desired source.", default=0.0)
    name: str = limited(Text(60), "Shown in the legends of exported figures.", default="")

    def __post_init__(self) -> None:
        check_fields(self)

    @classmethod
    def from_angles(
        cls, azimuth_deg: float, elevation_deg: float, power_db: float = 0.0, name: str = ""
    ) -> "Source":
        """A source in front of the array.

        Args:
            azimuth_deg: Degrees to the right of broadside, from −90 to 90.
            elevation_deg: Degrees above the horizon, from −90 to 90.
            power_db: Relative to the desired source.
            name: Shown in legends and tables.
        """
        azimuth_deg = ANGLE.check("azimuth_deg", azimuth_deg)
        elevation_deg = ANGLE.check("elevation_deg", elevation_deg)
        return cls(*to_cosines(azimuth_deg, elevation_deg), power_db, name)

    @property
    def angles(self) -> tuple[float, float] | None:
        """(azimuth, elevation) in degrees, or None for a non-physical direction."""
        return to_angles(self.p, self.q)


@documented
@dataclass(frozen=True)
class Display:
    """What is drawn, and how. It is stored with the scene so that an export matches the screen."""

    floor_db: float = limited(
        Number(-100, -10), "The darkest colour, below the peak.", default=-50.0
    )
    scale: str = limited(
        Choice(("db", "linear")), "Decibels show nulls; linear power shows lobes.", default="db"
    )
    axes: str = limited(
        Choice(("cosines", "angles")),
        "Give directions as the cosines p and q, or as azimuth and elevation.",
        default="cosines",
    )
    window: tuple[float, float, float, float] = limited(
        ListOf(COSINE, 4, 4),
        "The maps' left, right, bottom and top edges. ±1 is the end of an axis, ±90° in angles.",
        default=(-1.0, 1.0, -1.0, 1.0),
    )
    sweep: str = limited(Text(60), "The field that the sweep varies.", default="rho")
    sweep_measure: str = limited(SCORES, "The score that the sweep shows.", default="sinr_db")
    sweep_from: float | None = limited(
        SWEEP_END, "The sweep's first value. Empty is the field's lowest.", default=None
    )
    sweep_to: float | None = limited(
        SWEEP_END, "The sweep's last value. Empty is the field's highest.", default=None
    )
    sweep_points: int = limited(
        Number(2, 2001, whole=True), "How many values the sweep tries, at most.", default=101
    )
    sweep_seeds: int = limited(
        Number(1, 100, whole=True),
        "The sweep averages over this many seeds, from the scene's own upward.",
        default=1,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        left, right, bottom, top = self.window
        if min(right - left, top - bottom) < NARROWEST_WINDOW:
            raise InputError(
                "window must give left, right, bottom and top, "
                f"and be at least {NARROWEST_WINDOW:g} wide and high"
            )


@documented
@dataclass(frozen=True)
class Scenario(SceneTuning):
    """An array, its sources and the methods' settings. Every result depends on this alone.

    It is frozen; `edit` makes a changed copy.

    Args:
        array: An `Array`, or its size (n_h, n_v).
        sources: The desired source, then the interferers. Each is a `Source` or a row (p, q) or
            (p, q, power_db), so an array of shape (R, 2) or (R, 3) will do.
        display: How the dashboard and exports draw patterns, and what they sweep.
    """

    array: Array
    sources: tuple[Source, ...]
    snr_db: float = limited(
        SNR, "The desired source's power over the noise power of one element.", default=10.0
    )
    snapshots: int | None = limited(
        Number(1, 10_000, whole=True, optional=True),
        "Training snapshots of the real array.",
        default=None,
    )
    methods: tuple[str, ...] = limited(
        METHOD_LIST, "Which beamformers to show.", default=PAPER_METHODS
    )
    display: Display = field(default_factory=Display)

    def __post_init__(self) -> None:
        check_fields(self)
        if isinstance(self.array, tuple | list) and len(self.array) == 2:
            object.__setattr__(self, "array", Array(*self.array))
        instance("array", self.array, Array)
        instance("display", self.display, Display)
        rows = enumerate(source_rows(self.sources))
        object.__setattr__(self, "sources", tuple(as_source(f"sources[{i}]", s) for i, s in rows))
        object.__setattr__(self, "methods", tuple(key for key in METHODS if key in self.methods))
        if self.sources[0].power_db != 0:
            raise InputError(
                "sources[0].power_db must be 0: the first source is the desired one, and the "
                "others' powers are relative to it"
            )
        most_snapshots = MOST_SAMPLES // self.array.size
        if self.snapshots is not None and self.snapshots > most_snapshots:
            raise InputError(
                f"snapshots must be at most {most_snapshots} for {self.array.size} elements, "
                f"not {self.snapshots}"
            )

    def _repr_html_(self) -> str:
        sources = [
            (
                source_title(self, index),
                *(decimals(cosine, 3) for cosine in (source.p, source.q)),
                *([decimals(angle, 1) for angle in source.angles] if source.angles else "——"),
                decimals(source.power_db, 1),
            )
            for index, source in enumerate(self.sources)
        ]
        always = {"snr_db": self.snr_db, "snapshots": self.snapshots or "exact statistics"}
        always |= {"methods": ", ".join(self.methods), "rho": self.rho}
        plain = Scenario(Array(self.array.n_h, self.array.n_v), self.sources)
        changed = {
            f"{prefix}{name}": value
            for prefix, own, usual in (("array.", self.array, plain.array), ("", self, plain))
            for name, value in vars(own).items()
            if name not in ("array", "display", *always) and value != getattr(usual, name)
        }
        columns = ("Source", "p", "q", "Azimuth (°)", "Elevation (°)", "Power (dB)")
        title = f"{self.array.n_h} × {self.array.n_v} array"
        return html_table(title, columns, sources) + html_table(
            "Others are at their defaults", ("Setting", "Value"), (always | changed).items()
        )


def source_rows(sources: Any) -> list[Any]:
    """One entry for each source. A lone source, or a lone pair (p, q), is a list of one."""
    if isinstance(sources, np.ndarray):
        sources = sources.tolist()
    if isinstance(sources, Source):
        return [sources]
    if not isinstance(sources, Iterable) or isinstance(sources, str | bytes | Mapping | set):
        raise InputError(f"sources must be a list of sources, not {quoted(sources)}")
    rows = list(sources)
    if len(rows) == 2 and all(isinstance(entry, numbers.Real) for entry in rows):
        return [rows]
    check_source_count(len(rows))
    return rows


def as_source(place: str, value: Any) -> Source:
    """A `Source` as it is, or one made from a row (p, q, power_db, name) of two to four."""
    if isinstance(value, Source):
        return value
    row = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(row, list | tuple) or not 2 <= len(row) <= 4:
        raise InputError(
            f"{place} must be a source, or a row (p, q) or (p, q, power_db), not {quoted(value)}"
        )
    try:
        return Source(*row)
    except InputError as error:
        raise InputError(f"{place}.{error}") from None


def check_source_count(count: int) -> None:
    """Refuse a scene with no source, or with too many."""
    if not 1 <= count <= MOST_SOURCES:
        raise InputError(f"sources must be a list of 1 to {MOST_SOURCES} sources, not {count}")


def source_label(index: int) -> str:
    """What the source with this number is called everywhere."""
    return f"Interferer {index}" if index else "Desired source"


def source_title(scenario: Scenario, index: int) -> str:
    """A source's label, followed by its name if it has one."""
    name = scenario.sources[index].name
    return source_label(index) + (f": {name}" if name else "")
