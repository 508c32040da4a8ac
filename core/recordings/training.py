"""Design a filter from recorded snapshots."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.antenna import Array
from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.filters import Filter, Tuning
from kronbeam.core.design.statistics import SampleStatistics
from kronbeam.core.limits import Choice, InputError, limits_of
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Complex
from kronbeam.core.scenario.format import check_keys


def train(
    method: str,
    x: ArrayLike,
    s: ArrayLike,
    *,
    n_h: int,
    n_v: int,
    directions: ArrayLike | None = None,
    d_h: float = 0.5,
    d_v: float = 0.5,
    **tuning: Any,
) -> Filter:
    """The filter that `method` learns from snapshots x (N, K) and training symbols s (K,).

    `tuning` takes the fields of `Tuning`, such as rho, rank and seed. With fewer snapshots than
    unknowns the result is the shortest filter that fits, and its `.note` says so.

    `directions` holds rows (p, q), desired source first, for the baselines. Zero-forcing needs
    them; delay-and-sum and MVDR otherwise estimate the look direction from s.
    """
    chosen = METHODS[Choice(METHODS).check("method", method)]
    check_keys("", tuning, limits_of(Tuning), ())
    array = Array(n_h, n_v, d_h, d_v)
    x, s = _finite("x", x), _finite("s", s)
    if x.ndim != 2 or x.shape[0] != array.size or not x.shape[1]:
        raise InputError(
            f"x must have shape (N, K) with N = n_h·n_v = {array.size} and K ≥ 1, not {x.shape}"
        )
    if s.shape != x.shape[1:]:
        raise InputError(
            f"s must have shape ({x.shape[1]},), one symbol for each snapshot of x, not {s.shape}"
        )
    for name, values in (("x", x), ("s", s)):
        if not values.any():
            raise InputError(f"{name} must not be all zeros")
    scenes = None if directions is None else _known(array, directions)
    statistics = SampleStatistics(x.reshape(1, array.n_v, array.n_h, -1), s[None], scenes)
    return chosen.design(statistics, Tuning(**tuning)).first()


def _finite(name: str, values: ArrayLike) -> Complex:
    try:
        numbers = np.asarray(values, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if not np.isfinite(numbers).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(numbers)))[0].tolist()
        raise InputError(f"{name} must be finite, but {name}{place} is NaN or infinite")
    return numbers


def _known(array: Array, directions: ArrayLike) -> Scenes:
    cosines = _finite("directions", directions).real
    if cosines.ndim != 2 or cosines.shape[1] != 2 or not cosines.size or abs(cosines).max() > 1:
        raise InputError("directions must be rows (p, q) with values from -1 to 1")
    return Scenes.build(array, cosines[:, 0], cosines[:, 1], power_db=0, snr_db=0)
