"""From a file's directions, in cosines or in angles, to a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kronbeam.app.files.columns import DIRECTIONS, Column, column_for
from kronbeam.app.files.tables.layout import likeliest_layout
from kronbeam.core import InputError, ResponseTable
from kronbeam.core.numeric import Complex, Real

NAMES = "p and q, azimuth and elevation, or theta and phi"


def direction_names(names: list[str]) -> dict[str, Column]:
    """The two of `names` that give a direction, the horizontal one first; or else none."""
    columns = {name: column for name in names if (column := column_for(name))}
    for pair in DIRECTIONS:
        found = [(name, column) for name, column in columns.items() if column.field in pair]
        if len(found) == 2 and found[0][1].field != found[1][1].field:
            return dict(sorted(found, key=lambda each: each[1].field))
    return {}


def table_from(
    name: str,
    directions: Mapping[Column, Real],
    a: Complex,
    notes: list[str],
    layout: Mapping[str, Any],
) -> ResponseTable:
    """`directions` are two arrays (D,), as `direction_names` orders them, and `a` is (N, D)."""
    (first, x), (second, y) = directions.items()
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("every direction must be finite, but one is NaN or infinite")
    if not (measured := ~np.isnan(a).any(axis=0)).all():
        notes.append(f"left out {(~measured).sum():,} directions with NaN")
        x, y, a = x[measured], y[measured], a[:, measured]
    if not a.size:
        raise InputError("no direction has a response for every element")
    if first.field == "p":
        return ResponseTable(name, x, y, a, **layout)

    if not (first.unit or second.unit) and 0 < np.abs([x, y]).max() < 6.3:
        raise InputError(
            f"the angles may be in radians: end both names in _rad or _deg, as {first.spelling}_rad"
        )
    turn, tilt = (
        angle if (own.unit or other.unit) == "rad" else np.radians(angle)
        for angle, own, other in ((x, first, second), (y, second, first))
    )
    tilt = np.pi / 2 - tilt if second.field == "zenith_deg" else tilt
    along = np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)
    planes = {"y-z plane, facing x": along}
    if second.field == "zenith_deg":
        planes = {"x-y plane, facing z": (along[2], along[0], along[1]), **planes}
    fronts = {plane: depth > -1e-9 for plane, (depth, _, _) in planes.items()}
    tables = {
        plane: ResponseTable(name, p[front], q[front], a[:, front], **layout)
        for plane, (_, p, q) in planes.items()
        if (front := fronts[plane]).any()
    }
    if not tables:
        raise InputError("every direction lies behind the array, beyond ±90° of azimuth")
    plane = next(iter(tables))
    if len(tables) > 1:
        plane = max(tables, key=lambda each: round(likeliest_layout(tables[each]).likeness, 3))
    if len(planes) > 1:
        notes.append(f"by its phases, the array lies in the {plane}")
    if behind := (~fronts[plane]).sum():
        notes.append(f"left out {behind:,} directions behind the array")
    return tables[plane]
