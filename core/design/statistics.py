"""What a designer knows about the signal: exact statistics, or K training snapshots.

Both state the mean square error as ‖t − Dᴴw‖² + λ‖w‖², so each method is written once:

==========  =================  ==========  ======
statistics  D                  t           λ
==========  =================  ==========  ======
exact       A·diag(amplitude)  (1, 0, …)   σ_b²
sample      X/√K               conj(s)/√K  0
==========  =================  ==========  ======

Every array has a leading batch axis B. Weight matrices are (B, N_v, N_h).
"""

from abc import ABC, abstractmethod

import numpy as np

from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.hardware import Hardware
from kronbeam.core.design.ridge import add_penalty, ridge
from kronbeam.core.numeric import Complex, Index, Real, hermitian, power


class Statistics(ABC):
    """The mean square error of B scenes, ‖t − Dᴴw‖² + λ‖w‖², and the parts that methods need.

    D has M columns: one for each source, or one for each snapshot. Indexing picks scenes.

    n_h, n_v: the elements in a row and in a column.
    target, penalty: t (B, M) and λ (B,).
    snapshots: K, or None when the statistics are exact.
    scenes: the sources' directions, where the designer knows them; otherwise None.
    """

    n_h: int
    n_v: int
    target: Complex
    penalty: Real
    snapshots: int | None
    scenes: Scenes | None

    def __len__(self) -> int:
        return len(self.penalty)

    @abstractmethod
    def __getitem__(self, chosen: Index) -> "Statistics": ...

    @abstractmethod
    def data(self) -> Complex:
        """D of the whole array: (B, N, M)."""

    @abstractmethod
    def sub_arrays(self) -> tuple[Complex, Complex]:
        """D of the first row, (B, N_h, M), and of the first column, (B, N_v, M)."""

    @abstractmethod
    def horizontal_input(self, w_v: Complex) -> Complex:
        """D of u_h = X·conj(w_v) for L vertical filters: (B, L, N_v) → (B, L·N_h, M)."""

    @abstractmethod
    def vertical_input(self, w_h: Complex) -> Complex:
        """D of u_v = Xᵀ·conj(w_h) for L horizontal filters: (B, L, N_h) → (B, L·N_v, M)."""

    @abstractmethod
    def output(self, weights: Complex) -> Complex:
        """wᴴD, (B, M), for weights (B, N_v, N_h)."""

    @abstractmethod
    def matched(self) -> tuple[Complex, Complex]:
        """The desired source's row and column signatures, up to scale: (B, N_h), (B, N_v)."""

    def wiener(self) -> Complex:
        """The unconstrained minimiser R_xx⁻¹·p_xs: (B, N_v, N_h)."""
        return ridge(self.data(), self.target, self.penalty).reshape(-1, self.n_v, self.n_h)

    def output_power(self, weights: Complex) -> Real:
        """wᴴR_xx·w, (B,), for weights (B, N_v, N_h)."""
        return power(self.output(weights)).sum(axis=1) + self._noise_power(weights)

    def mse(self, weights: Complex) -> Real:
        """E|s_d − wᴴx|², (B,), for weights (B, N_v, N_h). One scene takes any number of them."""
        misfit = power(self.output(weights) - self.target.conj()).sum(axis=1)
        return misfit + self._noise_power(weights)

    def _noise_power(self, weights: Complex) -> Real:
        return self.penalty * power(weights).sum(axis=(1, 2))


class ExactStatistics(Statistics):
    """R_xx = A·R_ss·Aᴴ + σ²I and p_xs of the ideal array, for a batch of `Scenes`.

    They need every source's direction and power, and the noise power σ².
    """

    scenes: Scenes

    def __init__(self, scenes: Scenes) -> None:
        self.scenes = scenes.ideal()
        self.n_h, self.n_v = scenes.array.n_h, scenes.array.n_v
        self.target = np.zeros(scenes.amplitude.shape, dtype=complex)
        self.target[:, 0] = 1
        self.penalty = scenes.noise
        self.snapshots = None
        self._row = scenes.a_h * scenes.amplitude[:, None, :]

    def __getitem__(self, chosen: Index) -> "ExactStatistics":
        return ExactStatistics(self.scenes[chosen])

    def data(self) -> Complex:
        return self.scenes.arrivals()

    def sub_arrays(self) -> tuple[Complex, Complex]:
        return self._row, self.scenes.a_v * self.scenes.amplitude[:, None, :]

    def horizontal_input(self, w_v: Complex) -> Complex:
        return _stack_scaled(self._row, w_v.conj() @ self.scenes.a_v)

    def vertical_input(self, w_h: Complex) -> Complex:
        return _stack_scaled(self.scenes.a_v, w_h.conj() @ self._row)

    def output(self, weights: Complex) -> Complex:
        return self.scenes.gains(weights)

    def matched(self) -> tuple[Complex, Complex]:
        return self.scenes.a_h[:, :, 0], self.scenes.a_v[:, :, 0]

    def wiener(self) -> Complex:
        # AᴴA = (A_hᴴA_h) ∘ (A_vᴴA_v), so nothing of size N × R need be formed.
        a_v = self.scenes.a_v
        gram = (hermitian(self._row) @ self._row) * (hermitian(a_v) @ a_v)
        if not add_penalty(gram, self.penalty).all():
            return super().wiener()
        mixture = np.linalg.solve(gram, self.target[..., None])
        return a_v @ (mixture * self._row.mT)


def _stack_scaled(steering: Complex, gains: Complex) -> Complex:
    """One copy of `steering` (B, n, R) for each row of `gains` (B, L, R), scaled by it."""
    if gains.shape[1] == 1:
        return gains * steering
    return (gains[:, :, None, :] * steering[:, None]).reshape(len(gains), -1, gains.shape[2])


class SampleStatistics(Statistics):
    """R_xx ≈ XXᴴ/K and p_xs ≈ X·conj(s)/K, from snapshots x (B, N_v, N_h, K) and symbols s (B, K).

    `scenes` gives the baselines their directions. The MMSE methods never look at it.
    """

    def __init__(self, x: Complex, s: Complex, scenes: Scenes | None = None) -> None:
        batch, self.n_v, self.n_h, count = x.shape
        self._x, self._s = x, s
        self._scale = 1 / np.sqrt(count)
        self.target = s.conj() * self._scale
        self.penalty = np.zeros(batch)
        self.snapshots = count
        self.scenes = scenes

    @classmethod
    def record(
        cls, scenes: Scenes, hardware: Hardware, symbols: Complex, unit_noise: Complex
    ) -> "SampleStatistics":
        """Listen with the real array. Symbols are (R, K) and noise (N, K), or one per scene."""
        x = hardware.receive(scenes.arrivals()) @ symbols
        x += np.sqrt(scenes.noise)[:, None, None] * unit_noise
        desired = np.broadcast_to(symbols[..., 0, :], (len(x), x.shape[2]))
        return cls(x.reshape(len(x), scenes.array.n_v, scenes.array.n_h, -1), desired, scenes)

    def __getitem__(self, chosen: Index) -> "SampleStatistics":
        scenes = None if self.scenes is None else self.scenes[chosen]
        return SampleStatistics(self._x[chosen], self._s[chosen], scenes)

    def data(self) -> Complex:
        return self._x.reshape(len(self), self.n_v * self.n_h, -1) * self._scale

    def sub_arrays(self) -> tuple[Complex, Complex]:
        return self._x[:, 0] * self._scale, self._x[:, :, 0] * self._scale

    def horizontal_input(self, w_v: Complex) -> Complex:
        combined = (w_v.conj() * self._scale) @ self._x.reshape(len(self), self.n_v, -1)
        return combined.reshape(len(self), -1, self._x.shape[3])

    def vertical_input(self, w_h: Complex) -> Complex:
        combined = (w_h.conj() * self._scale)[:, None] @ self._x
        return combined.swapaxes(1, 2).reshape(len(self), -1, self._x.shape[3])

    def output(self, weights: Complex) -> Complex:
        flat = self._x.reshape(len(self), self.n_v * self.n_h, -1)
        return (weights.conj().reshape(len(weights), 1, -1) @ flat)[:, 0] * self._scale

    def matched(self) -> tuple[Complex, Complex]:
        row, column = self.sub_arrays()
        target = self.target[..., None]
        return (row @ target)[..., 0], (column @ target)[..., 0]


class CalibratedStatistics(SampleStatistics):
    """The true covariances of an array whose measured responses the designer knows.

    Such responses are no Kronecker products, so D is held whole, as R noiseless snapshots.
    """

    def __init__(self, scenes: Scenes, signatures: Complex) -> None:
        batch, _, sources = signatures.shape
        symbols = np.zeros((batch, sources), dtype=complex)
        symbols[:, 0] = 1
        super().__init__(signatures.reshape(batch, scenes.array.n_v, -1, sources), symbols, scenes)
        self._scale, self.target = 1.0, symbols
        self.penalty, self.snapshots = scenes.noise, None

    def __getitem__(self, chosen: Index) -> "CalibratedStatistics":
        assert self.scenes is not None
        return CalibratedStatistics(self.scenes[chosen], self.data()[chosen])

    def matched(self) -> tuple[Complex, Complex]:
        """The Kronecker product nearest to the desired source's signature."""
        left, _, right = np.linalg.svd(self._x[..., 0], full_matrices=False)
        return right[:, 0], left[:, :, 0]


def exact_statistics(scenes: Scenes) -> Statistics:
    """The covariances of the array's `responses` if it is calibrated, or else of the ideal one."""
    if scenes.array.knows_responses:
        return CalibratedStatistics(scenes, scenes.measured)
    return ExactStatistics(scenes)
