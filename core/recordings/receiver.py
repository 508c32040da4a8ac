"""The array that made a recording, and the checks on what it recorded."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.antenna import Array
from kronbeam.core.limits import InputError, Number, limited
from kronbeam.core.numeric import Complex

ANY_SPACING = Number(0.001, 16)
# Wide enough for any unit, and narrow enough that no method's products overflow.
SMALLEST, LARGEST = 1e-30, 1e30


@dataclass(frozen=True)
class Receiver(Array):
    """An `Array` at any spacing, whose designer knows which elements are `dead`."""

    d_h: float = limited(ANY_SPACING, "Horizontal spacing, in wavelengths.", default=0.5)
    d_v: float = limited(ANY_SPACING, "Vertical spacing, in wavelengths.", default=0.5)

    @property
    def alive(self) -> np.ndarray:
        """Which elements work: (N,) booleans."""
        return ~np.isin(np.arange(self.size), self.dead)

    def manifold(self, p: ArrayLike, q: ArrayLike) -> Complex:
        """A = A_v ⋄ A_h with zeros in the dead elements' rows: (..., N, R)."""
        return super().manifold(p, q) * self.alive[:, None]


def check_level(name: str, values: np.ndarray) -> None:
    """Refuse finite values that are all zero, or too small or too large to compute with."""
    largest = max(max(part.max(), -part.min()) for part in (values.real, values.imag))
    if not largest:
        raise InputError(f"{name} must not be all zeros")
    if not SMALLEST <= largest <= LARGEST:
        raise InputError(
            f"{name}'s largest value must be from {SMALLEST:g} to {LARGEST:g}, not {largest:.3g}"
        )
