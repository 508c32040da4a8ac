"""The array as built: x = G·C·M·(arriving signal) + noise.

M is the matrix of a `Coupling`, if the array has one.
C leaks each element's signal into its four nearest neighbours, delayed by the path between them.
G holds each element's gain and phase error, and 0 for a dead one. Noise arises after both, so a
dead element still delivers noise.
"""

from dataclasses import dataclass

import numpy as np

from kronbeam.core.array.antenna import Array
from kronbeam.core.array.coupling import Coupling
from kronbeam.core.numeric import Complex


@dataclass(frozen=True)
class Hardware:
    """G, C and M of one array, or G of B arrays. `build` draws them."""

    gains: Complex  # (N_v, N_h), or (B, N_v, N_h) for B different arrays
    leak_h: complex
    leak_v: complex
    mixing: Complex | None = None  # M, (N, N)

    @classmethod
    def build(cls, array: Array, rng: np.random.Generator, *batch: int) -> "Hardware":
        """Draw Gaussian gain (dB) and phase errors with the array's standard deviations."""
        gain, phase = rng.standard_normal((2, *batch, array.size))
        gains = 10 ** (array.gain_error_db * gain / 20) * np.exp(
            1j * np.radians(array.phase_error_deg) * phase
        )
        gains[..., list(array.dead)] = 0
        return cls(
            gains.reshape(*batch, array.n_v, array.n_h),
            array.coupling * np.exp(-2j * np.pi * array.d_h),
            array.coupling * np.exp(-2j * np.pi * array.d_v),
            array.responses.matrix if isinstance(array.responses, Coupling) else None,
        )

    def receive(self, manifold: Complex) -> Complex:
        """G·C·M·A for arriving signatures A of shape (B, N, R)."""
        if self.mixing is not None:
            manifold = self.mixing @ manifold
        batch, size, sources = manifold.shape
        fields = manifold.mT.reshape(batch, sources, *self.gains.shape[-2:])
        received = self.gains[..., None, :, :] * self._couple(fields)
        return received.reshape(batch, sources, size).mT

    def effective(self, weights: Complex) -> Complex:
        """(G·C·M)ᴴw: the weights that give the same response without them; (..., N_v, N_h)."""
        rows = self._couple(self.gains * weights.conj())
        if self.mixing is not None:
            rows = (rows.reshape(-1, len(self.mixing)) @ self.mixing).reshape(rows.shape)
        return rows.conj()

    def _couple(self, fields: Complex) -> Complex:
        if not self.leak_h:
            return fields
        coupled = fields.copy()
        coupled[..., :, 1:] += self.leak_h * fields[..., :, :-1]
        coupled[..., :, :-1] += self.leak_h * fields[..., :, 1:]
        coupled[..., 1:, :] += self.leak_v * fields[..., :-1, :]
        coupled[..., :-1, :] += self.leak_v * fields[..., 1:, :]
        return coupled


def quantise_phases(weights: Complex, bits: int | None) -> Complex:
    """Weights of any shape, each phase rounded to a multiple of 360°/2^bits; None keeps it."""
    if bits is None:
        return weights
    step = 2 * np.pi / 2**bits
    return np.abs(weights) * np.exp(1j * step * np.round(np.angle(weights) / step))
