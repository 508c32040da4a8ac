"""What a beamforming method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kronbeam.core.design.statistics import Statistics
from kronbeam.core.limits import Choice, Number, check_fields, limited
from kronbeam.core.numeric import Complex, Index, Real


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The methods' own settings. Each method reads the ones that concern it."""

    rho: float = limited(
        Number(0, 100),
        "KMMSE's regularisation: it is added to the diagonal of both sub-array covariances.",
        default=0.5,
    )
    rank: int = limited(
        Number(1, 64, whole=True),
        "How many Kronecker products the low-rank filter adds up.",
        default=2,
    )
    seed: int = limited(
        Number(0, 2**32 - 1, whole=True),
        "Draws TMMSE's start, the snapshots and the faults.",
        default=0,
    )
    start: str = limited(
        Choice(("random", "matched")),
        "Where TMMSE begins: at a random filter, or at the matched filter.",
        default="random",
    )
    taper: str = limited(
        Choice(("none", "chebyshev", "taylor")),
        "Delay-and-sum's window: lower sidelobes for a wider beam.",
        default="none",
    )
    sidelobe_db: float = limited(
        Number(15, 80), "How far below the beam the taper holds the sidelobes.", default=30.0
    )
    loading: float = limited(
        Number(0, 1000), "Added to the diagonal of MVDR's covariance.", default=0.0
    )
    pointing_error_deg: float = limited(
        Number(-20, 20), "By how much MVDR looks past its source.", default=0.0
    )

    def __post_init__(self) -> None:
        check_fields(self)


@dataclass(frozen=True)
class Step:
    """An alternating design after one half-iteration."""

    updated: str  # "start", "horizontal" or "vertical"
    factors_h: Complex  # (L, N_h)
    factors_v: Complex  # (L, N_v)
    mse: float  # under the statistics that the design used

    @property
    def matrix(self) -> Complex:
        return self.factors_v.T @ self.factors_h


@dataclass(frozen=True)
class Filter:
    """Weights for y = wᴴx. In a batch every array has a leading axis B.

    A filter with factors is w = Σ_l factors_v[l] ⊗ factors_h[l].
    """

    matrix: Complex  # (N_v, N_h), row 0 at the bottom of the array
    factors_h: Complex | None = None  # (L, N_h)
    factors_v: Complex | None = None  # (L, N_v)
    iterations: Index | int = 0
    history: tuple[Step, ...] = ()  # kept for a batch of one
    note: str = ""  # why this design may disappoint, in a sentence

    @classmethod
    def from_factors(cls, factors_h: Complex, factors_v: Complex, note: str = "") -> "Filter":
        return cls(factors_v.mT @ factors_h, factors_h, factors_v, note=note)

    @property
    def weights(self) -> Complex:
        """w, (N,), horizontal index fastest."""
        return self.matrix.reshape(*self.matrix.shape[:-2], -1)

    @property
    def w_h(self) -> Complex | None:
        """The horizontal factor of w = w_v ⊗ w_h, or None if w is not built that way."""
        return _only(self.factors_h)

    @property
    def w_v(self) -> Complex | None:
        return _only(self.factors_v)

    @property
    def singular_values(self) -> Real:
        """Of the weight matrix. A separable filter has only one that is not zero."""
        return np.linalg.svd(self.matrix, compute_uv=False)

    def first(self) -> "Filter":
        """The first filter of a batch."""
        return replace(
            self,
            matrix=self.matrix[0],
            factors_h=None if self.factors_h is None else self.factors_h[0],
            factors_v=None if self.factors_v is None else self.factors_v[0],
            iterations=int(np.ravel(self.iterations)[0]),
        )


def _only(factors: Complex | None) -> Complex | None:
    return factors[..., 0, :] if factors is not None and factors.shape[-2] == 1 else None


@dataclass(frozen=True)
class Problem:
    """The sizes that a flop count depends on."""

    n_h: int
    n_v: int
    sources: int
    snapshots: int | None = None
    iterations: float = 0
    rank: int = 1

    @property
    def size(self) -> int:
        return self.n_h * self.n_v


@dataclass(frozen=True)
class Method:
    key: str
    label: str
    origin: str  # "paper", "extension" or "baseline"
    summary: str
    design: Callable[[Statistics, Tuning], Filter]
    flops: Callable[[Problem], float]


def shortage_note(statistics: Statistics, unknowns: int) -> str:
    """Explain a design that had fewer snapshots than unknowns; empty if it had enough."""
    if statistics.snapshots is None or statistics.snapshots >= unknowns:
        return ""
    return (
        f"K = {statistics.snapshots} snapshots cannot determine {unknowns} weights: the sample "
        "covariance is singular, so this is the shortest filter that fits them."
    )
