"""The array as its owner describes it: size, spacing, element, and how well it was built."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from kronbeam.core.array.elements import ELEMENTS
from kronbeam.core.array.geometry import khatri_rao, steering
from kronbeam.core.limits import Choice, InputError, ListOf, Number, check_fields, limited
from kronbeam.core.numeric import Complex

SIDE = Number(1, 64, whole=True)
SPACING = Number(0.01, 2)


@dataclass(frozen=True)
class Array:
    """N_h × N_v elements, spaced in wavelengths. The fields after `element` are its faults."""

    n_h: int = limited(SIDE, "Elements in each row.")
    n_v: int = limited(SIDE, "Elements in each column.")
    d_h: float = limited(
        SPACING, "Horizontal spacing. Over half a wavelength, grating lobes appear.", default=0.5
    )
    d_v: float = limited(
        SPACING, "Vertical spacing. Squares on the maps mark grating lobes.", default=0.5
    )
    element: str = limited(Choice(ELEMENTS), "The pattern of each antenna.", default="isotropic")
    gain_error_db: float = limited(
        Number(0, 6), "Standard deviation of the elements' gains.", default=0.0
    )
    phase_error_deg: float = limited(
        Number(0, 90), "Standard deviation of the elements' phases.", default=0.0
    )
    coupling: float = limited(
        Number(0, 0.5), "The share of amplitude leaking to each neighbour.", default=0.0
    )
    dead: tuple[int, ...] = limited(
        ListOf(Number(0, 4095, whole=True), 0, 4096),
        "The numbers of the elements that deliver only noise.",
        default=(),
    )
    phase_bits: int | None = limited(
        Number(1, 8, whole=True, optional=True),
        "The resolution of each weight's phase shifter.",
        default=None,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        object.__setattr__(self, "dead", tuple(sorted(set(self.dead))))
        if self.dead and self.dead[-1] >= self.size:
            raise InputError(
                f"dead must hold element numbers from 0 to {self.size - 1}, not {self.dead[-1]}"
            )
        if len(self.dead) == self.size:
            raise InputError("dead must leave at least one element working")

    @property
    def size(self) -> int:
        return self.n_h * self.n_v

    def steering_h(self, p: ArrayLike) -> Complex:
        """A_h, the response of one row: (..., R) → (..., N_h, R)."""
        return steering(self.n_h, self.d_h, p)

    def steering_v(self, q: ArrayLike) -> Complex:
        """A_v, the response of one column: (..., R) → (..., N_v, R)."""
        return steering(self.n_v, self.d_v, q)

    def manifold(self, p: ArrayLike, q: ArrayLike) -> Complex:
        """A = A_v ⋄ A_h of the faultless array with isotropic elements: (..., N, R)."""
        return khatri_rao(self.steering_v(q), self.steering_h(p))

    def grating_lobes(self, p: float, q: float) -> list[tuple[float, float]]:
        """The other points with |p|, |q| ≤ 1 that the array cannot tell from (p, q)."""
        return [
            (p + k / self.d_h, q + m / self.d_v)
            for k in _alias_orders(self.n_h, self.d_h, p)
            for m in _alias_orders(self.n_v, self.d_v, q)
            if k or m
        ]


def _alias_orders(n: int, spacing: float, cosine: float) -> range:
    if n == 1:
        return range(1)
    return range(math.ceil((-1 - cosine) * spacing), math.floor((1 - cosine) * spacing) + 1)
