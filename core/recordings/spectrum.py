"""Where a recording's power comes from, with no symbols: Capon's spatial spectrum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.numeric import TINY, Complex, Real
from kronbeam.core.recordings.receiver import Receiver


@dataclass(frozen=True)
class Spectrum:
    """P(p, q) = 1/(aᴴ(R + δI)⁻¹a), for a calibrated array of isotropic elements.

    `noise` is δ: R's lower-quartile eigenvalue, or more where R is nearly singular.
    """

    array: Receiver
    diagonals: Complex  # (2N_v − 1, 2N_h − 1): (R + δI)⁻¹ summed over each offset between elements
    noise: float

    @classmethod
    def of(cls, covariance: Complex, count: int, array: Receiver) -> "Spectrum":
        """From the covariance of `count` snapshots. Dead elements are left out."""
        alive = np.flatnonzero(array.alive)
        values, vectors = np.linalg.eigh(covariance[np.ix_(alive, alive)])
        least = 1e-2 if count < 2 * len(alive) else 1e-6
        noise = max(values[len(values) // 4], least * values.mean())
        inverse = (vectors / (values + noise)) @ vectors.conj().T
        rows, columns = np.divmod(alive, array.n_h)
        offsets = rows - rows[:, None] + array.n_v - 1, columns - columns[:, None] + array.n_h - 1
        diagonals = np.zeros((2 * array.n_v - 1, 2 * array.n_h - 1), dtype=complex)
        np.add.at(diagonals, offsets, inverse)
        return cls(array, diagonals, float(noise))

    def at(self, p: ArrayLike, q: ArrayLike) -> Real:
        """P on a grid, in the recording's unit squared: row i is q[i], and column j is p[j]."""
        along_v, along_h = (
            np.exp(2j * np.pi * spacing * np.outer(np.asarray(cosines), np.arange(1 - n, n)))
            for n, spacing, cosines in (
                (self.array.n_v, self.array.d_v, q),
                (self.array.n_h, self.array.d_h, p),
            )
        )
        return 1 / np.maximum((along_v @ self.diagonals @ along_h.T).real, TINY)
