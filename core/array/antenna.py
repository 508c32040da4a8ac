"""The array as its owner describes it: size, spacing, element, and how well it was built."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.elements import ELEMENTS, element_gain
from kronbeam.core.array.geometry import SIDE, SPACING, khatri_rao, steering
from kronbeam.core.array.responses import NAME, MissingFileError, Responses
from kronbeam.core.array.table import BUILT_IN, ResponseTable, built_in
from kronbeam.core.limits import (
    Choice,
    Flag,
    InputError,
    ListOf,
    Number,
    check_fields,
    limited,
    quoted,
)
from kronbeam.core.numeric import Complex, power


class _ResponsesOrName:
    """Responses, a built-in table's name, or None. A file's name is never opened here."""

    def check(self, place: str, value: Any) -> Responses | None:
        if value is None or isinstance(value, Responses):
            return value
        if (name := NAME.check(place, value)) in BUILT_IN:
            return built_in(name)
        if "." not in name:
            allowed = f"{', '.join(BUILT_IN)}, a file's name with its extension, or null"
            raise InputError(f"{place} must be {allowed}, not {quoted(name)}")
        raise MissingFileError(f"{place} names the file {name}, which must be opened too", name)


RESPONSES = _ResponsesOrName()


@dataclass(frozen=True)
class Array:
    """N_h × N_v elements in the y-z plane. Element n_h + n_v·N_h counts from the bottom left.

    R sources with symbols s arrive as A·s. Each column of A, (N, R), is the response toward one
    source: from `responses` if there are any, or else the ideal one. Then come the faults, which
    no designer is told of: `coupling`, followed by gain and phase errors and dead elements. Noise
    is added last.

    Args:
        n_h: Elements in each row.
        n_v: Elements in each column.
        d_h: Horizontal spacing, in wavelengths.
        d_v: Vertical spacing, in wavelengths.
        element: The ideal element's pattern: "isotropic", "cosine" or "3gpp".
        gain_error_db: Standard deviation of the elements' gains, in dB.
        phase_error_deg: Standard deviation of the elements' phases, in degrees.
        coupling: The share of amplitude that leaks to each of the four nearest neighbours.
        dead: The numbers of the elements that deliver only noise.
        phase_bits: The resolution of each weight's phase, or None for exact phases.
        responses: A `ResponseTable`, a `Coupling`, or a built-in table's name ("dipoles-8x8").
            A table holds the elements' gains, so `element` is then only what a designer assumes.
            A table of one element gives every element that pattern.
        calibrated: Whether the designer knows `responses`, or else assumes the ideal array.
        frequency_hz: Which of the frequencies in the file of `responses`, or None for its default.
        load_ohms: The loads on the ports of a Touchstone file, or None for its default.
    """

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
        "Rounds each finished weight's phase. The design does not know of it.",
        default=None,
    )
    responses: Any = limited(  # noqa: RUF009
        RESPONSES,
        "A real array's responses. For your own, open a table, a pattern or a Touchstone file.",
        default=None,
    )
    calibrated: bool = limited(
        Flag(), "The designer knows those responses, and need not assume ideal ones.", default=False
    )
    frequency_hz: float | None = limited(
        Number(0, 1e15, optional=True), "Which of the file's frequencies to use.", default=None
    )
    load_ohms: float | None = limited(
        Number(0.001, 1e6, optional=True),
        "The load on each port of the Touchstone file. Leave it empty for the file's own.",
        default=None,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.responses is not None:
            chosen = self.responses.chosen(self.frequency_hz, self.load_ohms)
            object.__setattr__(self, "responses", chosen)
            chosen.check(self)
        object.__setattr__(self, "dead", tuple(sorted(set(self.dead))))
        if self.dead and self.dead[-1] >= self.size:
            raise InputError(
                f"dead must hold element numbers from 0 to {self.size - 1}, not {self.dead[-1]}"
            )
        if len(self.dead) == self.size:
            raise InputError("dead must leave at least one element working")

    @property
    def size(self) -> int:
        """The number of elements, N = N_h·N_v."""
        return self.n_h * self.n_v

    @property
    def table(self) -> ResponseTable | None:
        """`responses` if that is a table. Then no pattern is an array factor times a gain."""
        return self.responses if isinstance(self.responses, ResponseTable) else None

    @property
    def knows_responses(self) -> bool:
        """Whether there are responses, and the designer knows them."""
        return self.calibrated and self.responses is not None

    def ideal(self) -> "Array":
        """The same size, spacing and element, without faults or responses."""
        return Array(self.n_h, self.n_v, self.d_h, self.d_v, self.element)

    def steering_h(self, p: ArrayLike) -> Complex:
        """A_h, the response of one row: (..., R) → (..., N_h, R)."""
        return steering(self.n_h, self.d_h, p)

    def steering_v(self, q: ArrayLike) -> Complex:
        """A_v, the response of one column: (..., R) → (..., N_v, R)."""
        return steering(self.n_v, self.d_v, q)

    def manifold(self, p: ArrayLike, q: ArrayLike) -> Complex:
        """A = A_v ⋄ A_h of the faultless array with isotropic elements: (..., N, R)."""
        return khatri_rao(self.steering_v(q), self.steering_h(p))

    def known_manifold(self, p: ArrayLike, q: ArrayLike) -> Complex:
        """`manifold` as the designer knows it: if calibrated, the responses over √`element`."""
        if self.knows_responses:
            return self.responses.manifold(self, p, q)
        return self.manifold(p, q)

    def response(self, p: ArrayLike, q: ArrayLike) -> Complex:
        """The real A toward the cosines p and q, gains included, faults not: (..., N, R)."""
        gain = element_gain(self.element, np.atleast_1d(p), q)
        manifold = self.responses.manifold(self, p, q) if self.responses else self.manifold(p, q)
        return manifold * np.sqrt(gain)[..., None, :]

    def mean_gain(self, p: float, q: float) -> float:
        """‖a‖²/N, the elements' mean power gain toward (p, q), without faults."""
        if self.responses is None:
            return float(element_gain(self.element, p, q))
        return float(power(self.response(p, q)).mean()) + 1e-30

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
