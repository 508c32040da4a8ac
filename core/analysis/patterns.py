"""Array factors and power patterns of a weight matrix W (N_v, N_h)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.antenna import Array
from kronbeam.core.array.elements import element_gain
from kronbeam.core.array.geometry import steering
from kronbeam.core.numeric import Complex, Real, power


def array_factor(array: Array, weights: Complex, p: ArrayLike, q: ArrayLike) -> Complex:
    """wᴴa(p, q) on a grid, as two small products: row i is q[i], column j is p[j]."""
    matrix = np.reshape(weights, (array.n_v, array.n_h))
    return array.steering_v(q).T @ matrix.conj() @ array.steering_h(p)


def sub_array_factor(factor: Complex, spacing: float, cosines: ArrayLike) -> Complex:
    """w_mᴴa_m for one factor of a separable filter."""
    return factor.conj() @ steering(len(factor), spacing, cosines)


def power_pattern(array: Array, weights: Complex, p: ArrayLike, q: ArrayLike) -> Real:
    """|wᴴa|² times the element's gain, on the grid of `array_factor`."""
    gain = element_gain(array.element, np.atleast_1d(p), np.atleast_1d(q)[:, None])
    return power(array_factor(array, weights, p, q)) * gain


def power_toward(array: Array, weights: Complex, p: Real, q: Real) -> Real:
    """The power pattern at the directions (p[i], q[i])."""
    response = ((weights.conj() @ array.steering_h(p)) * array.steering_v(q)).sum(axis=0)
    return power(response) * element_gain(array.element, p, q)


def angle_cut(
    array: Array, weights: Complex, azimuth_deg: Real | float, elevation_deg: Real | float
) -> Real:
    """The power pattern along angles in front of the array; either may be a single value."""
    azimuth, elevation = np.radians(np.broadcast_arrays(azimuth_deg, elevation_deg))
    return power_toward(array, weights, np.sin(azimuth) * np.cos(elevation), np.sin(elevation))


def cuts_through(
    array: Array, weights: Complex, axis: str, cosines: Real, p: float, q: float
) -> Real:
    """The power patterns of matrices (B, N_v, N_h) through (p, q), along axis "p" or "q"."""
    if axis == "p":
        response = (array.steering_v(q).T @ weights.conj())[:, 0] @ array.steering_h(cosines)
        return power(response) * element_gain(array.element, cosines, q)
    response = (weights.conj() @ array.steering_h(p))[..., 0] @ array.steering_v(cosines)
    return power(response) * element_gain(array.element, p, cosines)


@lru_cache(maxsize=32)
def _grid_steering(n: int, spacing: float, points: int) -> Complex:
    """Steering vectors toward `points` cosines from −1 to 1, kept because a drag reuses them."""
    vectors = steering(n, spacing, np.linspace(-1, 1, points))
    vectors.flags.writeable = False
    return vectors


@lru_cache(maxsize=8)
def _grid_element_gain(element: str, points: int) -> Real:
    cosines = np.linspace(-1, 1, points)
    return element_gain(element, cosines, cosines[:, None])


def pattern_map(array: Array, weights: Complex, points: int, dtype: type = np.complex128) -> Real:
    """`power_pattern` on the square from −1 to 1. Single precision resolves about 120 dB."""
    rows = _grid_steering(array.n_v, array.d_v, points).T @ weights.conj()
    columns = _grid_steering(array.n_h, array.d_h, points)
    pattern = np.abs(rows.astype(dtype) @ columns.astype(dtype))
    pattern *= pattern
    if array.element != "isotropic":
        pattern *= _grid_element_gain(array.element, points)
    return pattern
