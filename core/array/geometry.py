"""Directions and steering vectors of a uniform rectangular array in the y-z plane.

Element n = n_h + n_v·N_h counts from 0, horizontal index fastest. A direction is a pair of
direction cosines, p = sin(az)·cos(el) and q = sin(el).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.numeric import Complex


def to_cosines(azimuth_deg: float, elevation_deg: float) -> tuple[float, float]:
    """(p, q) of a direction.

    >>> [round(c, 6) for c in to_cosines(30, 0)]
    [0.5, 0.0]
    """
    azimuth, elevation = math.radians(azimuth_deg), math.radians(elevation_deg)
    return math.sin(azimuth) * math.cos(elevation), math.sin(elevation)


def to_angles(p: float, q: float) -> tuple[float, float] | None:
    """(azimuth, elevation) in degrees, or None where p² + q² > 1, which is no direction."""
    depth_squared = 1 - p * p - q * q
    if depth_squared < -1e-12:
        return None
    azimuth = math.atan2(p, math.sqrt(max(depth_squared, 0)))
    return math.degrees(azimuth), math.degrees(math.asin(max(-1, min(1, q))))


def steering(n: int, spacing: float, cosines: ArrayLike) -> Complex:
    """Steering vectors of a line, a_k = exp(+j2π·spacing·k·cosine): (..., R) → (..., n, R)."""
    phase_step = 2 * np.pi * spacing * np.atleast_1d(np.asarray(cosines, dtype=float))
    return np.exp(1j * (np.arange(n)[:, None] * phase_step[..., None, :]))


def khatri_rao(a_v: Complex, a_h: Complex) -> Complex:
    """The column-wise Kronecker product: (..., N_v, R) and (..., N_h, R) → (..., N_v·N_h, R)."""
    product = a_v[..., :, None, :] * a_h[..., None, :, :]
    return product.reshape(*product.shape[:-3], -1, product.shape[-1])
