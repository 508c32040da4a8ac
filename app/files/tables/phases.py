"""Which rectangular arrays fit a table, judged by how its phases turn with direction.

A constant phase, such as a cable's, says nothing of where an element is, and so is ignored.
"""

from typing import NamedTuple

import numpy as np

from kronbeam.core import Array
from kronbeam.core.array.geometry import SIDE, SPACING
from kronbeam.core.numeric import TINY, Complex, Index, Real, power

LEAST_LIKENESS = 0.6
LEAST_SPACING = 0.07  # in wavelengths; coupling alone can feign this much
LEAST_SPREAD = 0.02  # of the cosines along an axis, for the phases to show its spacing
MOST_VALUES = 2**15  # of a table that are looked at
_SPACINGS = np.outer(np.arange(41) / 20, [1, -1]).ravel()  # negative if counted backward
_BACKWARD = {
    (False, True): "its elements seem to count from the top row",
    (True, False): "its elements seem to count from the right",
    (True, True): "its phases turn the other way (conjugate them), or its elements count backward",
}


class Axis(NamedTuple):
    """How the phase steps from each element to the next, along the rows or along the columns."""

    likeness: float = 1.0  # to an ideal array's, at the worst step: 1 if the same, 0 if random
    spacing: float | None = None  # None if the table cannot show it
    doubt: float = 0.0  # how far off the spacing may be
    strays: tuple[int, ...] = ()  # two neighbours that do not fit, if there are any


class Layout(NamedTuple):
    """One reading of a table."""

    likeness: float
    n_h: int
    n_v: int
    axes: tuple[Axis, Axis]
    disorder: str  # how the table's element order differs from ours, if it does

    @property
    def spacings(self) -> dict[str, float]:
        """Those of d_h and d_v that the table shows."""
        named = zip(("d_h", "d_v"), self.axes, strict=True)
        return {key: abs(axis.spacing) for key, axis in named if axis.spacing is not None}

    @property
    def has_positions(self) -> bool:
        """False if all the elements seem to stand in one place."""
        return max(self.spacings.values(), default=1) >= LEAST_SPACING


def nearly_best(likeness: float, best: float) -> bool:
    """Whether a rival misses the table by little more than the best reading does."""
    return 1 - likeness <= min(1.5 * (1 - best), 1.05 - best) + 0.002


def layouts(p: Real, q: Real, a: Complex, like: Array, rows: Index | None = None) -> list[Layout]:
    """The best reading of `a` (N, D), or of some `rows`, and its close rivals, plainest first."""
    size = len(a)
    some = np.random.default_rng(0).permutation(len(p) if rows is None else rows)
    some = some[: min(1000, max(MOST_VALUES // size, 64))]
    p, q, a = p[some], q[some], a[:, some]
    level = power(a).mean(axis=1, keepdims=True)
    a = a * (level > 0.03 * np.median(level)) / np.sqrt(level + TINY)  # dead ones have no say
    waves = [np.exp(-2j * np.pi * np.outer(cosines, _SPACINGS)) for cosines in (p, q)]
    found, numbers = [], np.arange(size)
    for n_h in range(1, int(SIDE.high) + 1):
        if size % n_h or (n_v := size // n_h) > SIDE.high:
            continue
        grids = {"": numbers.reshape(n_v, n_h)}
        if min(n_h, n_v) > 1:
            grids["its elements seem to count along columns"] = numbers.reshape(n_h, n_v).T
        for disorder, grid in grids.items():
            axes = _axis(a, grid.T, p, waves[0]), _axis(a, grid, q, waves[1])
            across, upward = ((axis.spacing or 0) <= -LEAST_SPACING for axis in axes)
            disorder = disorder or _BACKWARD.get((across, upward), "")
            layout = Layout(min(axis.likeness for axis in axes), n_h, n_v, axes, disorder)
            if (
                not layout.has_positions
                or min(layout.spacings.values(), default=1) >= LEAST_SPACING
            ):
                found.append(layout)
    best = max((layout.likeness for layout in found), default=0)
    rivals = [layout for layout in found if nearly_best(layout.likeness, best)]
    rivals.sort(key=lambda each: (-round(each.likeness, 2), abs(each.n_h - each.n_v)))
    rivals.sort(
        key=lambda each: (bool(each.disorder), (each.n_h, each.n_v) != (like.n_h, like.n_v))
    )
    return rivals or [Layout(0, size, 1, (Axis(), Axis()), "")]


def _axis(a: Complex, grid: Index, cosines: Real, waves: Complex) -> Axis:
    """Along the first axis of `grid`, which holds the elements' numbers."""
    if len(grid) == 1:
        return Axis()
    steps = a[grid[1:]] * a[grid[:-1]].conj()
    weights = np.abs(steps) + 1e-30
    shares = weights.sum(axis=(0, 1)) / weights.sum()
    spread, spacing = np.sqrt(shares @ (cosines - shares @ cosines) ** 2), 0.0
    if spread >= LEAST_SPREAD:
        fits = np.abs(steps.reshape(-1, len(cosines)) @ waves).sum(axis=0) / weights.sum()
        spacing = _SPACINGS[fits.round(6).argmax()]
        # Coupling pulls the outermost elements' phases most, so the others set the spacing.
        has_inner = weights[1:-1].sum() > 0.1 * weights.sum()
        for _ in range(2):
            spacing += _slope((steps[1:-1] if has_inner else steps), cosines, spacing)
    agreed = np.abs(steps @ np.exp(-2j * np.pi * spacing * cosines)) + 1e-30 * len(cosines)
    weights = weights.sum(axis=-1)
    likeness = float((agreed.sum(axis=1) / weights.sum(axis=1)).min())
    step, line = np.unravel_index((agreed / weights).argmin(), agreed.shape)
    is_stray = agreed[step, line] < LEAST_LIKENESS * weights[step, line]
    strays = tuple(grid[step : step + 2, line].tolist()) if is_stray else ()
    if spread < LEAST_SPREAD:
        return Axis(likeness, strays=strays)
    # About as much phase error as is left over may have passed for a slope.
    error = np.sqrt(2 * max(1 - agreed.sum() / weights.sum(), 0))
    doubt = float(error / (2 * np.pi * spread * max(len(grid) - 2, 0.5))) + 5e-5
    digits = next(n for n in (2, 3, 4) if abs(round(spacing, n) - spacing) <= doubt or n == 4)
    spacing = np.clip(round(spacing, digits), -SPACING.high, SPACING.high)
    return Axis(likeness, float(spacing), doubt, strays)


def _slope(steps: Complex, cosines: Real, spacing: float) -> float:
    """What least squares on the phases that are left adds to `spacing`."""
    left = steps * np.exp(-2j * np.pi * spacing * cosines)
    turns = np.angle(left * left.sum(axis=-1, keepdims=True).conj()) / (2 * np.pi)
    weights = np.abs(steps) + 1e-30
    offsets = cosines - (weights @ cosines / weights.sum(axis=-1))[..., None]
    return float((weights * turns * offsets).sum() / ((weights * offsets**2).sum() + TINY))
