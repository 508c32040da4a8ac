"""Array factors and power patterns of a weight matrix W (N_v, N_h)."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.analysis.weights import Weights, weight_matrix
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.elements import element_gain
from kronbeam.core.array.geometry import direction_cosines, phase_ramps, steering
from kronbeam.core.limits import InputError, complex_numbers, vector
from kronbeam.core.numeric import Complex, Real, power


def array_factor(array: Array, weights: Weights, p: ArrayLike, q: ArrayLike) -> Complex:
    """The array factor wᴴa(p, q) on a grid, without the element's gain.

    Args:
        array: Gives the size and spacings.
        weights: A vector (N,), a matrix (N_v, N_h), a `Filter`, or a `Result`. Only a result's
            pattern includes the array's faults and any `Coupling`.
        p: (P,), the grid's horizontal direction cosines, from −1 to 1; or one number.
        q: (Q,), the vertical ones.

    Returns:
        Complex amplitudes (Q, P): row i is q[i], and column j is p[j].
    """
    return _factor_on(array, weight_matrix(array, weights), *_axes(p, q))


def sub_array_factor(factor: ArrayLike, spacing: float, cosines: ArrayLike) -> Complex:
    """The array factor w_mᴴa_m of one line of elements.

    Args:
        factor: (n,), its weights, such as a separable filter's `w_h` or `w_v`.
        spacing: Between its elements, in wavelengths.
        cosines: Direction cosines along the line, from −1 to 1, in any shape.

    Returns:
        Complex amplitudes in the shape of `cosines`; (1,) for one number.
    """
    if factor is None:
        raise InputError("factor is None: only a separable filter has w_h and w_v")
    line = vector("factor", complex_numbers("factor", factor))
    if not line.size:
        raise InputError("factor must hold at least one weight")
    return line.conj() @ steering(len(line), spacing, cosines)


def power_pattern(array: Array, weights: Weights, p: ArrayLike, q: ArrayLike) -> Real:
    """The power gain |wᴴa(p, q)|²·G(p, q) on a grid.

    Args:
        array: Gives the size, the spacings and the element's gain G. With a table of responses
            the pattern is |wᴴa|² of those, and 0 outside the table's coverage.
        weights: As for `array_factor`.
        p: (P,), the grid's horizontal direction cosines, from −1 to 1; or one number.
        q: (Q,), the vertical ones.

    Returns:
        Gains (Q, P), neither in dB nor normalised: row i is q[i], and column j is p[j].
    """
    return power_on(array, weight_matrix(array, weights), *_axes(p, q))


def _axes(p: ArrayLike, q: ArrayLike) -> tuple[Real, Real]:
    return vector("p", direction_cosines("p", p)), vector("q", direction_cosines("q", q))


def _ramps(array: Array, p: Real, q: Real) -> tuple[Complex, Complex]:
    return phase_ramps(array.n_h, array.d_h, p), phase_ramps(array.n_v, array.d_v, q)


def _factor_on(array: Array, weights: Complex, p: Real, q: Real) -> Complex:
    a_h, a_v = _ramps(array, p, q)
    return a_v.T @ weights.conj() @ a_h


def power_on(array: Array, weights: Complex, p: Real, q: Real) -> Real:
    """`power_pattern` without its checks, for inner loops."""
    if array.table:
        all_p, all_q = np.meshgrid(p, q)
        return power_toward(array, weights, all_p.ravel(), all_q.ravel()).reshape(all_p.shape)
    return power(_factor_on(array, weights, p, q)) * element_gain(array.element, p, q[:, None])


def factor_toward(array: Array, weights: Complex, p: Real, q: Real) -> Complex:
    """The array factor at the directions (p[i], q[i])."""
    a_h, a_v = _ramps(array, p, q)
    return ((weights.conj() @ a_h) * a_v).sum(axis=0)


def power_toward(array: Array, weights: Complex, p: Real, q: Real) -> Real:
    """The power pattern at the directions (p[i], q[i])."""
    if array.table:
        p, q = np.broadcast_arrays(np.atleast_1d(p), q)
        levels, covered = np.zeros(len(p)), np.flatnonzero(array.table.covers(p, q))
        for start in range(0, len(covered), 4096):
            part = covered[start : start + 4096]
            levels[part] = power(weights.ravel().conj() @ array.response(p[part], q[part]))
        return levels
    return power(factor_toward(array, weights, p, q)) * element_gain(array.element, p, q)


def lobes_across(array: Array) -> int:
    """How many of the narrowest lobes fit from −1 to 1.

    Closer than half a wavelength, superdirective lobes can be as narrow as they are at half.
    """
    return math.ceil(max(array.n_h * max(2 * array.d_h, 1), array.n_v * max(2 * array.d_v, 1)))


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
    if array.table:
        along = (cosines, q) if axis == "p" else (p, cosines)
        response = weights.reshape(len(weights), -1).conj() @ array.table.response(array, *along)
        return power(response) * array.table.covers(*along)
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
    """`power_pattern` of a matrix (N_v, N_h) on the square from −1 to 1: (points, points).

    With `dtype=np.complex64` it is quicker, and resolves about 120 dB.
    """
    if array.table:
        cosines = np.linspace(-1, 1, points)
        return np.nan_to_num(array.table.sky(array).power(weights, cosines, cosines[:, None]))
    rows = _grid_steering(array.n_v, array.d_v, points).T @ weights.conj()
    columns = _grid_steering(array.n_h, array.d_h, points)
    pattern = np.abs(rows.astype(dtype) @ columns.astype(dtype))
    pattern *= pattern
    if array.element != "isotropic":
        pattern *= _grid_element_gain(array.element, points)
    return pattern
