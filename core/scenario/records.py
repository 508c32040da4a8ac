"""The scenario: everything that a result depends on, checked against its limits when made."""

from dataclasses import dataclass, field

from kronbeam.core.array.antenna import Array
from kronbeam.core.array.geometry import to_angles, to_cosines
from kronbeam.core.design.filters import Tuning
from kronbeam.core.limits import Choice, InputError, ListOf, Number, Text, check_fields, limited
from kronbeam.core.methods import METHODS, PAPER_METHODS

MOST_SOURCES = 32
MOST_SAMPLES = 10_000_000  # elements × snapshots, 160 MB of training data
NARROWEST_WINDOW = 1e-4
COSINE = Number(-1, 1)
ANGLE = Number(-90, 90)
SNR = Number(-40, 60)
POWER = Number(-60, 60)
METHOD_LIST = ListOf(Choice(METHODS), 1, 32)


@dataclass(frozen=True)
class Source:
    """A plane wave from direction cosines (p, q), with its power against the desired source's."""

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
        azimuth_deg = ANGLE.check("azimuth_deg", azimuth_deg)
        elevation_deg = ANGLE.check("elevation_deg", elevation_deg)
        return cls(*to_cosines(azimuth_deg, elevation_deg), power_db, name)

    @property
    def angles(self) -> tuple[float, float] | None:
        """(azimuth, elevation) in degrees, or None for a non-physical direction."""
        return to_angles(self.p, self.q)


@dataclass(frozen=True)
class Display:
    """How patterns are drawn. It is stored with the scene so that an export matches the screen."""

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

    def __post_init__(self) -> None:
        check_fields(self)
        left, right, bottom, top = self.window
        if min(right - left, top - bottom) < NARROWEST_WINDOW:
            raise InputError(
                "window must give left, right, bottom and top, "
                f"and be at least {NARROWEST_WINDOW:g} wide and high"
            )


@dataclass(frozen=True)
class Scenario(Tuning):
    """An array, its sources (the first is the desired one) and the methods' settings."""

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
        object.__setattr__(self, "sources", tuple(self.sources))
        object.__setattr__(self, "methods", tuple(key for key in METHODS if key in self.methods))
        check_source_count(len(self.sources))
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


def check_source_count(count: int) -> None:
    if not 1 <= count <= MOST_SOURCES:
        raise InputError(f"sources must be a list of 1 to {MOST_SOURCES} sources, not {count}")


def source_label(index: int) -> str:
    return f"Interferer {index}" if index else "Desired source"
