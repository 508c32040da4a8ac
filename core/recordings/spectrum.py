"""Where a recording's power comes from, with no symbols: Capon's spatial spectrum."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter

from kronbeam.core.numeric import TINY, Complex, Real, from_db, to_db
from kronbeam.core.recordings.moments import covariance
from kronbeam.core.recordings.receiver import Receiver

MOST_ARRIVALS = 8
PROMINENCE_DB = 6  # above the spectrum's median


class Arrival(NamedTuple):
    """A peak of the spectrum, and its level against the highest."""

    p: float
    q: float
    level_db: float


@dataclass(frozen=True)
class Spectrum:
    """P(p, q) = 1/(aᴴ(R + δI)⁻¹a), for a calibrated array of isotropic elements.

    `noise` is δ: R's lower-quartile eigenvalue, or more where R is nearly singular.
    """

    array: Receiver
    diagonals: Complex  # (2N_v − 1, 2N_h − 1): (R + δI)⁻¹ summed over each offset between elements
    noise: float

    @classmethod
    def of(cls, x: Complex, array: Receiver) -> "Spectrum":
        """From snapshots (N, K). Dead elements are left out."""
        alive = np.flatnonzero(array.alive)
        values, vectors = np.linalg.eigh(covariance(x)[np.ix_(alive, alive)])
        least = 1e-2 if x.shape[1] < 2 * len(alive) else 1e-6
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

    @cached_property
    def peaks(self) -> list[tuple[float, float, float]]:
        """(P, p, q) at the highest maxima over p² + q² ≤ 1, highest first, off any grid.

        Of directions that the array cannot tell apart, each is the nearest to broadside.
        """
        p, q = self._axes()
        levels = self.at(p, q) * (np.hypot(p, q[:, None]) <= 1)
        rows, columns = np.nonzero((levels == maximum_filter(levels, 3)) & (levels > 0))
        highest = np.argsort(-levels[rows, columns])[: 8 * MOST_ARRIVALS]
        steps = np.array([np.ptp(p) / len(p), np.ptp(q) / len(q)])
        found: list[tuple[float, float, float]] = []
        climbed = (self._climb(p[columns[i]], q[rows[i]], steps) for i in highest)
        for peak in sorted(climbed, reverse=True):
            if not any((abs(np.subtract(peak, other)[1:]) <= steps).all() for other in found):
                found.append(peak)
        return found

    def arrivals(self) -> list[Arrival]:
        """The peaks that stand out, strongest first."""
        least = from_db(PROMINENCE_DB) * np.median(self.at(*self._axes()))
        peaks = [peak for peak in self.peaks[:MOST_ARRIVALS] if peak[0] > least]
        return [Arrival(p, q, float(to_db(level / peaks[0][0]))) for level, p, q in peaks]

    def _axes(self) -> list[Real]:
        sides = (self.array.n_h, self.array.d_h), (self.array.n_v, self.array.d_v)
        return [
            np.linspace(-1, 1, 16 * n + 65) * min(1, 0.5 / spacing) if n > 1 else np.zeros(1)
            for n, spacing in sides
        ]

    def _climb(self, p: float, q: float, steps: Real) -> tuple[float, float, float]:
        for zoom in range(14):
            shifts = np.linspace(-1, 1, 5) / 2**zoom
            near_p, near_q = p + steps[0] * shifts, q + steps[1] * shifts
            levels = self.at(near_p, near_q) * (np.hypot(near_p, near_q[:, None]) <= 1)
            row, column = divmod(levels.argmax(), len(shifts))
            p, q = float(near_p[column]), float(near_q[row])
        sides = (p, self.array.d_h), (q, self.array.d_v)
        p, q = (cosine - round(cosine * spacing) / spacing for cosine, spacing in sides)
        return float(levels.max()), p, q
