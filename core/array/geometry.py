"""Directions and steering vectors of a uniform rectangular array in the y-z plane.

Element n = n_h + n_v·N_h counts from 0, horizontal index fastest. A direction is a pair of
direction cosines, p = sin(az)·cos(el) and q = sin(el).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.limits import InputError, Number, broadcast, complex_numbers, real_numbers
from kronbeam.core.numeric import Complex, Real

# Of an `Array`. A lone steering vector may go far beyond them.
SIDE = Number(1, 64, whole=True)
SPACING = Number(0.01, 2)
_ANY_COUNT = Number(1, 10**6, whole=True)
_ANY_SPACING = Number(1e-6, 10**6)


def direction_cosines(place: str, values: ArrayLike, reach: float = 4) -> Real:
    """A caller's direction cosines, checked.

    Patterns are often drawn past ±1, to show their period. Past `reach` they are surely degrees.
    """
    advice = ": it takes cosines, and to_cosines converts degrees"
    return real_numbers(place, values, -reach, reach, advice)


def to_cosines(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> tuple[Any, Any]:
    """The direction cosines p = sin(az)·cos(el) and q = sin(el).

    Args:
        azimuth_deg: Degrees to the right of broadside, from −90 to 90; 270 to 360 stand for −90
            to 0. A direction behind the array is refused. A number or an array.
        elevation_deg: Degrees above the horizon, from −90 to 90. It broadcasts with the azimuth.

    Returns:
        (p, q), as floats for numbers and as arrays for arrays.

    >>> [round(c, 6) for c in to_cosines(30, 0)]
    [0.5, 0.0]
    """
    azimuth, elevation = broadcast(
        azimuth_deg=real_numbers("azimuth_deg", azimuth_deg, -360, 360),
        elevation_deg=real_numbers("elevation_deg", elevation_deg, -90, 90),
    )
    if (behind := np.cos(np.radians(azimuth)) < -1e-9).any():
        raise InputError(
            f"azimuth_deg must be from -90 to 90, not {azimuth[behind][0]:g}, "
            "which is behind the array"
        )
    if not azimuth.ndim:  # NumPy's last digit may differ between machines, and links store these
        az, el = math.radians(azimuth), math.radians(elevation)
        return math.sin(az) * math.cos(el), math.sin(el)
    azimuth, elevation = np.radians(azimuth), np.radians(elevation)
    return np.sin(azimuth) * np.cos(elevation), np.sin(elevation)


def to_angles(p: ArrayLike, q: ArrayLike) -> tuple[Any, Any] | None:
    """The angles az = atan(p/√(1 − p² − q²)) and el = arcsin q.

    Args:
        p: The horizontal direction cosine, a number or an array.
        q: The vertical direction cosine. It broadcasts with p.

    Returns:
        (azimuth, elevation) in degrees. Where p² + q² > 1, which is no direction, numbers give
        None and arrays hold NaN.
    """
    if isinstance(p, float) and isinstance(q, float) and math.isfinite(p + q):
        return _angles(p, q)
    p, q = broadcast(p=real_numbers("p", p), q=real_numbers("q", q))
    if not p.ndim:
        return _angles(float(p), float(q))
    pairs = [_angles(*at) or (math.nan, math.nan) for at in zip(p.flat, q.flat, strict=True)]
    azimuth, elevation = np.reshape(pairs, (-1, 2)).T.reshape(2, *p.shape)
    return azimuth, elevation


def _angles(p: float, q: float) -> tuple[float, float] | None:
    depth_squared = 1 - p * p - q * q
    if depth_squared < -1e-12:
        return None
    azimuth = math.atan2(p, math.sqrt(max(depth_squared, 0)))
    return math.degrees(azimuth), math.degrees(math.asin(max(-1, min(1, q))))


def steering(n: int, spacing: float, cosines: ArrayLike) -> Complex:
    """Steering vectors of a line, a_k = exp(+j2π·spacing·k·cosine) for k = 0, …, n − 1.

    Args:
        n: The number of elements.
        spacing: Between neighbours, in wavelengths.
        cosines: (..., R) direction cosines along the line, from −1 to 1. A number counts as (1,).

    Returns:
        (..., n, R), one vector in each column.
    """
    n, spacing = _ANY_COUNT.check("n", n), _ANY_SPACING.check("spacing", spacing)
    return phase_ramps(n, spacing, direction_cosines("cosines", cosines))


def phase_ramps(n: int, spacing: float, cosines: ArrayLike) -> Complex:
    """`steering` without its checks, for inner loops."""
    phase_step = 2 * np.pi * spacing * np.atleast_1d(np.asarray(cosines, dtype=float))
    return np.exp(1j * (np.arange(n)[:, None] * phase_step[..., None, :]))


def khatri_rao(a_v: ArrayLike, a_h: ArrayLike) -> Complex:
    """The column-wise Kronecker product: column r is a_v[:, r] ⊗ a_h[:, r].

    Args:
        a_v: (..., N_v, R), or one vector (N_v,).
        a_h: (..., N_h, R), or one vector (N_h,).

    Returns:
        (..., N_v·N_h, R), or (N_v·N_h,) for two vectors.
    """
    complex_numbers("a_v", a_v), complex_numbers("a_h", a_h)
    v, h = np.asarray(a_v), np.asarray(a_h)  # real factors keep a real product
    if v.ndim == h.ndim == 1:
        return np.kron(v, h)
    try:
        return column_products(*(a[:, None] if a.ndim == 1 else a for a in (v, h)))
    except (ValueError, IndexError):
        raise InputError(
            f"a_v and a_h must be matrices with equally many columns, not {v.shape} and {h.shape}"
        ) from None


def column_products(a_v: Complex, a_h: Complex) -> Complex:
    """`khatri_rao` without its checks, for inner loops."""
    product = a_v[..., :, None, :] * a_h[..., None, :, :]
    return product.reshape(*product.shape[:-3], -1, product.shape[-1])
