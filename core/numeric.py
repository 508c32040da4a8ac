"""Names for the NumPy array types, and the few array idioms that every module needs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Complex = NDArray[np.complexfloating[Any, Any]]
Real = NDArray[np.floating[Any]]
Index = NDArray[np.integer[Any]]

TINY = 1e-300


def power(values: Complex) -> Real:
    """|values|², without the square root that `abs` takes."""
    return values.real**2 + values.imag**2


def hermitian(matrices: Complex) -> Complex:
    """The conjugate transpose of the last two axes."""
    return matrices.conj().mT


def to_db(ratio: ArrayLike) -> Real:
    """A power ratio in dB. Zero gives −300 dB, so that every result stays finite."""
    return 10 * np.log10(np.maximum(ratio, 1e-30))


def from_db(level: ArrayLike) -> Real:
    """A level in dB as a power ratio."""
    return 10 ** (np.asarray(level, dtype=float) / 10)
