"""Patterns of an array whose elements all have one tabulated pattern."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.geometry import phase_ramps
from kronbeam.core.numeric import Complex, Real, power

POINTS_PER_LOBE = 8
MOST_POINTS = 801  # along each axis, in the search for the peak


@dataclass(frozen=True)
class SharedSky:
    """A `Sky` as the array factor times the element's `gain`, so that nothing is kept for each."""

    gain: Callable[[Real, Real], Real]
    d_h: float
    d_v: float

    def power(self, weights: Complex, p: ArrayLike, q: ArrayLike, again: bool = False) -> Real:
        """As `Sky.power`."""
        p, q = np.asarray(p, dtype=float), np.asarray(q, dtype=float)
        n_v, n_h = weights.shape
        rows = (weights.conj() @ phase_ramps(n_h, self.d_h, p.ravel())).T.reshape(*p.shape, n_v)
        column = phase_ramps(n_v, self.d_v, q.ravel()).T.reshape(*q.shape, n_v)
        return power(np.vecdot(column.conj(), rows)) * self.gain(p, q)

    def peak(self, weights: Complex) -> tuple[float, float, float]:
        """As `Sky.peak`: the highest point of a grid, and then of finer grids around it."""
        width = max(weights.shape[1] * self.d_h, weights.shape[0] * self.d_v, 4)
        points = min(2 * math.ceil(POINTS_PER_LOBE * width) + 1, MOST_POINTS)
        p, q, steps = 0.0, 0.0, np.linspace(-1, 1, points)
        for _ in range(4):
            across, up = (p + steps).clip(-1, 1), (q + steps).clip(-1, 1)
            levels = np.nan_to_num(self.power(weights, across, up[:, None]))
            row, column = np.unravel_index(levels.argmax(), levels.shape)
            p, q = float(across[column]), float(up[row])
            steps = np.linspace(-1, 1, 11) * (steps[1] - steps[0])
        return float(levels.max()), p, q
