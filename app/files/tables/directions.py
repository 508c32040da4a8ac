"""A file's directions, in cosines or in angles, and which way its array faces."""

from collections.abc import Mapping

import numpy as np

from kronbeam.app.files.columns import DIRECTIONS, Column, column_for
from kronbeam.app.files.tables.phases import LEAST_LIKENESS, layouts, nearly_best
from kronbeam.core import Array, InputError
from kronbeam.core.numeric import Complex, Real, power

NAMES = "p and q, azimuth and elevation, or theta and phi"
NEARLY_AS_MUCH = 0.8  # of the power that leaves by the likeliest side
# For each side, the file's axes along which p and q run, and the one that points ahead.
_SIDES = {
    f"{'xyz'[p]}-{'xyz'[q]} plane, facing {sign}{'xyz'[ahead]}": np.eye(3)[[p, q, ahead]]
    * [[1], [1], [-1 if sign else 1]]
    for sign in ("", "−")
    for p, q, ahead in ((1, 2, 0), (0, 1, 2), (0, 2, 1))
}


def direction_names(names: list[str]) -> dict[str, Column]:
    """The two of `names` that give a direction, the horizontal one first; or else none."""
    columns = {name: column for name in names if (column := column_for(name))}
    for pair in DIRECTIONS:
        found = [(name, column) for name, column in columns.items() if column.field in pair]
        if len(found) == 2 and found[0][1].field != found[1][1].field:
            return dict(sorted(found, key=lambda each: each[1].field))
    return {}


def unit_vectors(columns: tuple[Column, ...], angles: Real) -> Real:
    """The direction itself, and those in which θ and φ grow there, in x, y and z: (3, 3, D)."""
    first, second = columns
    if not (first.unit or second.unit) and 0 < np.abs(angles).max() < 6.3:
        raise InputError(
            f"the angles may be in radians: end both names in _rad or _deg, as {first.spelling}_rad"
        )
    phi, tilt = (
        angle if (own.unit or other.unit) == "rad" else np.radians(angle)
        for angle, own, other in zip(angles, columns, columns[::-1], strict=True)
    )
    theta = tilt if second.field == "zenith_deg" else np.pi / 2 - tilt
    outward = np.array([np.cos(phi), np.sin(phi), 0 * phi])
    up = np.array([[0], [0], [1]])
    return np.array(
        [
            np.sin(theta) * outward + np.cos(theta) * up,
            np.cos(theta) * outward - np.sin(theta) * up,
            [-outward[1], outward[0], outward[2]],
        ]
    )


def facing(
    toward: Real, fields: Mapping[str, Complex], is_polar: bool, like: Array, notes: list[str]
) -> Real:
    """The unit vectors of p, q and broadside, (3, 3), for the directions `toward`, (3, D).

    The phases show the plane, and the power shows the side. Where several fit, the usual one is
    taken: z for theta and phi, and x for azimuth and elevation.
    """
    powers = {key: power(values).sum(axis=0) for key, values in fields.items()}
    a = fields[max(powers, key=lambda key: powers[key].sum())]
    # A grid of angles crowds at its poles.
    flow = sum(powers.values()) * (np.hypot(*toward[:2]) + 1e-3)
    sides = sorted(_SIDES, key=lambda side: is_polar and not side.endswith(" z"))
    depths = {side: _SIDES[side][2] @ toward for side in sides}
    leaving = {side: flow @ depth.clip(0) for side, depth in depths.items() if depth.max() > -1e-9}
    planes: dict[str, str] = {}
    for side in leaving:
        if leaving[planes.setdefault(side[:3], side)] < NEARLY_AS_MUCH * leaving[side]:
            planes[side[:3]] = side
    sides, evidence = list(planes.values()), "its gain"
    if len(a) > 1:
        fits = {}
        for side in sides:
            front = np.flatnonzero(depths[side] > -1e-9)
            p, q = _SIDES[side][:2] @ toward
            fits[side] = layouts(p, q, a, like, front)[0]
        best = max(fit.likeness for fit in fits.values())
        if best >= LEAST_LIKENESS:
            sides = [side for side in sides if nearly_best(fits[side].likeness, best)]
            sides.sort(key=lambda side: fits[side].n_h != like.n_h or like.size != len(a))
            evidence = "its phases" if len(sides) == 1 else evidence
    most = max(leaving[side] for side in sides)
    side, *rivals = (side for side in sides if leaving[side] >= NEARLY_AS_MUCH * most)
    if rivals:
        notes.append(f"the array is taken to lie in the {side}, but the {rivals[0]}, fits as well")
    elif is_polar or len(a) == 1 or not side.endswith(" x") or depths[side].min() < -1e-9:
        notes.append(f"by {evidence}, the array lies in the {side}")
    return _SIDES[side]
