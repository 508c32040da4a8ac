"""What any file of responses against direction holds, and the table at one of its frequencies."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from kronbeam.app.files.columns import Column
from kronbeam.app.files.tables.directions import facing, unit_vectors
from kronbeam.app.files.tables.polarisation import strongest
from kronbeam.app.files.text import as_number
from kronbeam.core import Array, InputError, ResponseTable
from kronbeam.core.array.responses import Band, Responses
from kronbeam.core.array.table import SAME_DIRECTION
from kronbeam.core.limits import quoted
from kronbeam.core.numeric import Complex, Index, Real, power, to_db

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
LARGEST = 1e100  # so that powers of the responses stay finite
FIELDS_AS_GAIN = "its fields are taken as they stand, with |E|² as the gain"
_FREQUENCY = re.compile(r"(?:f|fc|freqs?|frequency|frequencies)(?:in)?([kmg]?hz)?")


@dataclass(frozen=True)
class Samples:
    """D directions, which may repeat at other frequencies."""

    columns: tuple[Column, ...]  # the two that give a direction, the horizontal one first
    where: Real  # (2, D)
    fields: Mapping[str, Complex]  # (N, D) for each polarisation; its name may be empty
    hertz: Real | None = None  # (D,)
    layout: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def frequency_unit(name: str) -> str | None:
    """The unit in a frequency's name, such as "ghz" or "". None for any other name."""
    found = _FREQUENCY.fullmatch(re.sub(r"[\W_]", "", name[:80].lower()))
    return found and (found[1] or "")


def as_hertz(text: str, unit: str = "") -> float | None:
    """A number with its own unit, or else in `unit` or hertz. None for other text."""
    digits, own, _ = re.split("([kmg]?hz$|$)", text.lower(), maxsplit=1)
    number = as_number(digits.strip())
    return number and number * HERTZ.get(own or unit, 1)


def in_hertz(values: Real, unit: str, notes: list[str]) -> Real:
    """Without a unit, the numbers' size decides."""
    if not ((values >= 0) & (values < 1e15)).all():
        raise InputError("every frequency must be a finite number, and not negative")
    if not unit and values.max() < 1e6:
        unit = "GHz" if values.max() < 100 else "MHz"
        notes.append(f"the frequencies have no unit, and were read as {unit}")
    return np.round(values * HERTZ.get(unit.lower(), 1), 3)


def numbered(*columns: np.ndarray | None) -> Index:
    """A number from 0 for each row, the same for rows that agree in all the columns."""
    numbers: Any = 0
    for column in columns:
        if column is not None:
            distinct, own = np.unique(column, return_inverse=True)
            numbers = np.unique(numbers * len(distinct) + own, return_inverse=True)[1]
    return numbers


def _from_first(keys: Index, values: np.ndarray) -> np.ndarray:
    """For each row, along the last axis, the values in the first row with its key."""
    return values[..., np.unique(keys, return_index=True)[1][keys]]


def one_reading(
    keys: Index, values: Complex, unknown: Iterable[tuple[str, np.ndarray]], notes: list[str]
) -> np.ndarray | slice:
    """The rows to keep, so that none with the same key differ in one of the `unknown` columns."""
    count = keys.max() + 1
    if count == len(keys) or np.array_equal(values, _from_first(keys, values), equal_nan=True):
        return slice(None)
    differing = {
        name: cells for name, cells in unknown if (cells != _from_first(keys, cells)).any()
    }
    for name, cells in differing.items():
        kept = cells == cells[0]
        if kept.sum() == len(np.unique(keys[kept])) == count:
            notes.append(
                f"rows repeat for {len(np.unique(cells)):,} values of {quoted(name)}, which "
                f"Kronbeam does not know: only those with {quoted(cells[0])} are used"
            )
            return kept
    if differing:
        raise InputError(
            f"rows for one direction differ in {' and '.join(map(quoted, list(differing)[:3]))}, "
            "which Kronbeam does not know: keep one of each, or remove that to have them averaged"
        )
    return slice(None)


def disagreement(keys: Index, values: Complex) -> list[str]:
    """A warning if rows with the same key, which are averaged, differ by more than noise."""
    if keys.max() + 1 == len(keys):
        return []
    with np.errstate(all="ignore"):
        values = np.nan_to_num(values, posinf=0, neginf=0)
        share = np.abs(values - _from_first(keys, values)).max() / np.abs(values).max()
    warning = (
        f"directions repeat with responses up to {share:.0%} of the peak apart, and were averaged: "
        "if they are other frequencies or polarisations, add a column that says so"
    )
    return [warning] if share > 0.2 else []


def responses_from(name: str, samples: Samples, like: Array) -> Responses:
    """The table at the middle frequency. Where its phases fit several readings, `like` decides."""
    if not np.isfinite(samples.where).all():
        raise InputError("every direction must be finite, but one is NaN or infinite")
    if samples.hertz is None:
        return _table(name, samples, like, slice(None))
    hertz, numbers = np.unique(samples.hertz, return_inverse=True)
    make = partial(_table_at, name, samples, like, numbers)
    return Band(tuple(hertz.tolist()), (len(hertz) - 1) // 2, "the middle one", make).choose()


def _table_at(
    name: str, samples: Samples, like: Array, numbers: Index, at: int, load: float | None
) -> ResponseTable:
    return _table(name, samples, like, numbers == at)


def _table(name: str, samples: Samples, like: Array, rows: np.ndarray | slice) -> ResponseTable:
    notes, where = list(samples.notes), samples.where[:, rows]
    fields = {key: values[:, rows] for key, values in samples.fields.items()}
    measured = ~np.any([np.isnan(values).any(axis=0) for values in fields.values()], axis=0)
    if not measured.any():
        raise InputError("no direction has a response for every element")
    if not measured.all():
        notes.append(f"left out {(~measured).sum():,} directions with NaN")
        where, fields = where[:, measured], {key: a[:, measured] for key, a in fields.items()}
    with np.errstate(over="ignore"):
        if any(np.abs(values).max() > LARGEST for values in fields.values()):
            raise InputError("a response is infinite, or far too large to be a gain")
    if samples.columns[0].field == "p":
        (p, q), a = where, strongest(fields, notes)
    else:
        vectors = unit_vectors(samples.columns, where)
        axes = facing(vectors[0], fields, samples.columns[1].field == "zenith_deg", like, notes)
        front = axes[2] @ vectors[0] > -1e-9
        if not front.all():
            notes.append(f"left out {(~front).sum():,} directions behind the array")
            vectors, fields = vectors[..., front], {key: a[:, front] for key, a in fields.items()}
        (p, q), a = axes[:2] @ vectors[0], strongest(fields, notes, axes, vectors)
    table = ResponseTable(name, p, q, a, **samples.layout)
    notes += disagreement(numbered(*np.round(np.array([p, q]) / SAME_DIRECTION)), a)
    if table.is_shared:
        peak = round(float(to_db(power(table.samples[2]).max())), 1) + 0.0
        notes.append(f"every element has this one pattern, which peaks at {peak:.1f} dBi")
    table.notes = tuple(dict.fromkeys(notes))
    return table
