"""From the angles and powers that people write to Kronbeam's, and what to tell them about it."""

import math
from dataclasses import dataclass, field

from kronbeam.app.files.columns import Column
from kronbeam.app.wording import plain
from kronbeam.core import InputError, to_cosines

_ABOVE_MILLIWATT_DB = {
    **{"dBm": 0, "dBW": 30},
    **{"kW": 60, "W": 30, "mW": 0, "µW": -30, "nW": -60, "pW": -90},
}
_ROUNDING_DEG = 0.05  # 1.571 rad means the horizon


@dataclass
class Entry:
    """One row's numbers and their units, by field, as written."""

    values: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    name: str = ""

    def degrees(self, name: str) -> float:
        """The angle in this field, in degrees."""
        angle = self.values[name]
        if self.units[name] == "rad" and abs(angle) < 7:
            angle = math.degrees(angle)
            right = 90 * round(angle / 90)
            return right if right % 360 and abs(angle - right) < _ROUNDING_DEG else round(angle, 9)
        if abs(angle) > 360 or self.units[name] == "rad":
            raise InputError(f"{name} must be within one turn, not {plain(angle)}")
        return angle


def direction(entry: Entry) -> tuple[float, float]:
    """The cosines (p, q). Angles may run from 0° to 360°, but must lie in front of the array."""
    if "p" in entry.values:
        return entry.values["p"], entry.values["q"]
    if "zenith_deg" in entry.values:
        zenith = entry.degrees("zenith_deg")
        if not 0 <= zenith <= 180:
            raise InputError(
                f"a zenith angle or θ runs from 0° (up) to 180° (down), not {plain(zenith)}°; "
                "if it is measured from the horizon, name the column elevation"
            )
        elevation = 90 - zenith
    elif abs(elevation := _signed(entry.degrees("elevation_deg"))) > 90:
        raise InputError(
            f"elevation {plain(entry.degrees('elevation_deg'))}° is past the vertical, behind the "
            "array; if it is measured from straight up, name the column zenith"
        )
    azimuth = 0 if abs(elevation) == 90 else _signed(entry.degrees("azimuth_deg"))
    if abs(azimuth) > 90:
        raise InputError(
            f"azimuth {plain(entry.degrees('azimuth_deg'))}° is behind the array, which faces "
            "azimuth 0° and sees from −90° (or 270°) to 90°"
        )
    return to_cosines(azimuth, elevation)


def _signed(degrees: float) -> float:
    return degrees if abs(degrees) <= 180 else round(degrees - math.copysign(360, degrees), 12)


def level_db(entry: Entry, first: Entry) -> float:
    """The entry's power over the first one's, in dB. Among relative powers, none means 0 dB."""
    (level, scale), (reference, first_scale) = _level(entry), _level(first)
    if "power_db" not in entry.values and (reference or first_scale != "dB"):
        raise InputError("power_db is empty, but the first source's is absolute: give every power")
    if scale != first_scale:
        raise InputError(
            f"a power in {entry.units['power_db'] or 'dB'} cannot be compared with the first "
            "source's: give every power, in one unit"
        )
    return level - reference


def _level(entry: Entry) -> tuple[float, str]:
    """In decibels, with the name of their scale."""
    value, unit = entry.values.get("power_db", 0), entry.units.get("power_db") or "dB"
    if not unit.startswith("dB"):
        if value <= 0:
            raise InputError(f"a power in {unit} must be above 0, not {plain(value)}")
        value = 10 * math.log10(value)
    if unit in _ABOVE_MILLIWATT_DB:
        return value + _ABOVE_MILLIWATT_DB[unit], "dBm"
    return value, unit


def notes_on(columns: list[Column], entries: list[Entry]) -> list[str]:
    """A sentence for each convention that reading these entries assumed."""
    spellings, first = {column.spelling for column in columns}, entries[0]
    angles = [
        (abs(value), entry.units[name])
        for entry in entries
        for name, value in entry.values.items()
        if name.endswith("_deg")
    ]
    might_be_radians = all(not unit and size < 6.3 for size, unit in angles) and any(
        round(size, 1) != size for size, _ in angles
    )
    power, unit = first.values.get("power_db", 0), first.units.get("power_db", "")
    notes = {
        "u and v were read as the direction cosines p (horizontal) and q (vertical)": (
            spellings & {"u", "v"}
        ),
        "θ was read as in the paper, down from straight up, so that broadside is θ = 90°": (
            spellings & {"theta", "θ"}
        ),
        "φ was read as in the paper, as the azimuth from broadside": spellings & {"phi", "φ"},
        "zenith angles were read from straight up, so that elevation = 90° − zenith": (
            "zenith_deg" in first.values and not spellings & {"theta", "θ"}
        ),
        "azimuths were read from broadside, so that 330° is −30°": any(
            "azimuth_deg" in e.values and abs(e.degrees("azimuth_deg")) > 180 for e in entries
        ),
        "the angles were read as degrees; if they are radians, add (rad) to their headings": (
            might_be_radians
        ),
        f"powers were {'' if unit else 'read as dB and '}made relative to the first source's "
        f"{plain(power)} {unit or 'dB'}; the scene's SNR is unchanged": (
            power or unit not in ("", "dB")
        ),
    }
    return [note for note, applies in notes.items() if applies]
