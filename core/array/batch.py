"""A batch of B scenes on one array: what arrives at it, and how much noise it adds.

One scenario is a batch of one. A sweep, a danger map or a Monte Carlo run is a larger batch
through the same code.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.antenna import Array
from kronbeam.core.array.elements import element_gain
from kronbeam.core.array.geometry import column_products
from kronbeam.core.numeric import Complex, Index, Real, from_db


@dataclass(frozen=True)
class Scenes:
    """x = (A_v ⋄ A_h)·diag(amplitude)·s + b, with unit-power symbols s. Source 0 is desired.

    The fields describe the ideal array. Where it has a table, `arrivals` and `gains` use that.
    """

    array: Array
    p: Real  # (B, R)
    q: Real  # (B, R)
    a_h: Complex  # (B, N_h, R)
    a_v: Complex  # (B, N_v, R)
    amplitude: Real  # (B, R), element gain included
    noise: Real  # (B,), the variance σ_b² per element
    independent: bool = False  # Monte Carlo trials: each gets a random start of its own

    @classmethod
    def build(
        cls, array: Array, p: ArrayLike, q: ArrayLike, power_db: ArrayLike, snr_db: ArrayLike
    ) -> "Scenes":
        """Scenes from cosines p and q and relative powers in dB, which broadcast to (B, R).

        `snr_db`, the desired power over one element's noise power, broadcasts to (B,).
        """
        p, q = np.atleast_2d(p), np.atleast_2d(q)
        amplitude = np.sqrt(from_db(power_db) * element_gain(array.element, p, q))
        noise = np.atleast_1d(1 / from_db(snr_db))
        batch = len(noise) if len(amplitude) == 1 else len(amplitude)

        def for_all(values: np.ndarray) -> np.ndarray:
            return values if len(values) == batch else np.repeat(values, batch, axis=0)

        parts = (p, q, array.steering_h(p), array.steering_v(q), amplitude, noise)
        return cls(array, *map(for_all, parts))  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(self.noise)

    def __getitem__(self, chosen: Index | slice) -> "Scenes":
        batched = ("p", "q", "a_h", "a_v", "amplitude", "noise")
        return replace(self, **{name: getattr(self, name)[chosen] for name in batched})

    def ideal(self) -> "Scenes":
        """The same sources at an array without a table."""
        return replace(self, array=self.array.ideal()) if self.array.table else self

    @cached_property
    def measured(self) -> Complex:
        """Each source's signature according to the array's `responses`: (B, N, R)."""
        manifold = self.array.responses.manifold(self.array, self.p, self.q)
        return manifold * self.amplitude[:, None, :]

    def arrivals(self) -> Complex:
        """Each source's signature before the `Hardware`, A·diag(amplitude): (B, N, R)."""
        if self.array.table:
            return self.measured
        return column_products(self.a_v, self.a_h * self.amplitude[:, None, :])

    def gains(self, weights: Complex) -> Complex:
        """Each source's complex amplitude at the output: (B, N_v, N_h) → (B, R)."""
        if self.array.table:
            return (weights.conj().reshape(len(weights), 1, -1) @ self.measured)[:, 0]
        return ((weights.conj() @ self.a_h) * self.a_v).sum(axis=1) * self.amplitude
