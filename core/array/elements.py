"""Power patterns of one antenna element, relative to an isotropic one."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.numeric import Real, from_db


def _isotropic(azimuth: Real, elevation: Real) -> Real:
    return np.ones(np.broadcast_shapes(azimuth.shape, elevation.shape))


def _cosine(azimuth: Real, elevation: Real) -> Real:
    """4·cos of the angle off broadside. The −60 dB floor keeps a source on the horizon audible."""
    return 4 * np.maximum(np.cos(azimuth) * np.cos(elevation), 1e-6)


def _tr_38_901(azimuth: Real, elevation: Real) -> Real:
    """3GPP TR 38.901: 65° beamwidth, 30 dB floor, 8 dBi."""
    drop_db = 12 * (azimuth**2 + elevation**2) / np.radians(65) ** 2
    return from_db(8 - np.minimum(drop_db, 30))


# Each takes azimuth (−π to π) and elevation in radians.
ELEMENTS: dict[str, Callable[[Real, Real], Real]] = {
    "isotropic": _isotropic,
    "cosine": _cosine,
    "3gpp": _tr_38_901,
}


def element_gain(element: str, p: ArrayLike, q: ArrayLike) -> Real:
    """The power gain (not in dB) of an element, a key of ELEMENTS, toward the cosines (p, q).

    p and q broadcast. Outside the unit circle the gain is that of the nearest horizon point.
    """
    p, q = np.asarray(p, dtype=float), np.asarray(q, dtype=float)
    if element == "isotropic":
        return _isotropic(p, q)
    radius = np.hypot(p, q)
    azimuth = np.arctan2(p, np.sqrt(np.maximum(1 - radius**2, 0)))
    return ELEMENTS[element](azimuth, np.arcsin(q / np.maximum(radius, 1)))
