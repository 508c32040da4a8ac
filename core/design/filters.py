"""What a beamforming method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kronbeam.core.design.statistics import Statistics
from kronbeam.core.limits import Choice, Number, check_fields, limited
from kronbeam.core.numeric import Complex, Index, Real

_ANY_POWER = Number(0, 1e300)  # recorded data may come in any unit
_RHO = "KMMSE's regularisation: it is added to the diagonal of both sub-array covariances."
_LOADING = "Added to the diagonal of MVDR's covariance."


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The methods' own settings. `Method.settings` names the ones that each method reads.

    rho: KMMSE's ρ, in the units of the data's power per element.
    rank: how many Kronecker products the low-rank filter adds up.
    seed: draws the random starts.
    start: "random" or "matched", where TMMSE and low-rank begin.
    starts: from how many starts they run, keeping the best. The paper has one.
    taper, sidelobe_db: delay-and-sum's window, and its sidelobes' depth below the beam in dB.
    loading: MVDR's δ, in the same units as ρ.
    pointing_error_deg: by how many degrees MVDR looks past the desired source.
    """

    rho: float = limited(_ANY_POWER, _RHO, default=0.5)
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
    starts: int = limited(
        Number(1, 16, whole=True),
        "TMMSE and low-rank run from this many starts, and keep the best. The paper has one.",
        default=1,
    )
    taper: str = limited(
        Choice(("none", "chebyshev", "taylor")),
        "Delay-and-sum's window: lower sidelobes for a wider beam.",
        default="none",
    )
    sidelobe_db: float = limited(
        Number(15, 80), "How far below the beam the taper holds the sidelobes.", default=30.0
    )
    loading: float = limited(_ANY_POWER, _LOADING, default=0.0)
    pointing_error_deg: float = limited(
        Number(-20, 20), "By how much MVDR looks past its source.", default=0.0
    )

    def __post_init__(self) -> None:
        check_fields(self)


@dataclass(frozen=True, kw_only=True)
class SceneTuning(Tuning):
    """`Tuning` for simulated scenes. The desired source has power 1, so ρ and δ have a range."""

    rho: float = limited(Number(0, 100), _RHO, default=0.5)
    loading: float = limited(Number(0, 1000), _LOADING, default=0.0)


@dataclass(frozen=True)
class Step:
    """An alternating design of L terms after one half-iteration.

    updated: which side was just solved for: "horizontal", "vertical", or "start" for neither.
    factors_h, factors_v: the two sides, (L, N_h) and (L, N_v).
    mse: the mean square error, under the statistics that the design used.
    """

    updated: str
    factors_h: Complex
    factors_v: Complex
    mse: float

    @property
    def matrix(self) -> Complex:
        """The weights on the element grid, (N_v, N_h)."""
        return self.factors_v.T @ self.factors_h


@dataclass(frozen=True)
class Filter:
    """Weights for y = wᴴx. In a batch every array has a leading axis B.

    matrix: the weights on the element grid, (N_v, N_h), with row 0 at the bottom of the array.
    factors_h, factors_v: (L, N_h) and (L, N_v) with w = Σ_l factors_v[l] ⊗ factors_h[l], or None
        if w is not built that way.
    iterations: of an alternating design, over all its starts; 0 for the others.
    history: every `Step` from the winning start. It is kept only for a batch of one.
    note: why this design may disappoint, in a sentence; otherwise empty.
    """

    matrix: Complex
    factors_h: Complex | None = None
    factors_v: Complex | None = None
    iterations: Index | int = 0
    history: tuple[Step, ...] = ()
    note: str = ""

    @classmethod
    def from_factors(cls, factors_h: Complex, factors_v: Complex, note: str = "") -> "Filter":
        """The filter Σ_l factors_v[l] ⊗ factors_h[l], from factors (…, L, N_h) and (…, L, N_v)."""
        return cls(factors_v.mT @ factors_h, factors_h, factors_v, note=note)

    @property
    def weights(self) -> Complex:
        """w, (N,), horizontal index fastest."""
        return self.matrix.reshape(*self.matrix.shape[:-2], -1)

    @property
    def w_h(self) -> Complex | None:
        """The horizontal factor (N_h,) of w = w_v ⊗ w_h, or None if w is not built that way."""
        return _only(self.factors_h)

    @property
    def w_v(self) -> Complex | None:
        """The vertical factor (N_v,) of w = w_v ⊗ w_h, or None if w is not built that way."""
        return _only(self.factors_v)

    @property
    def singular_values(self) -> Real:
        """Of the weight matrix, largest first. A separable filter has just one above zero."""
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
    """The sizes that a flop count depends on.

    They are the elements in a row and in a column, the number of sources R, the snapshots K (None
    for exact statistics), the iterations of an alternating design, and the low-rank filter's terms.
    """

    n_h: int
    n_v: int
    sources: int
    snapshots: int | None = None
    iterations: float = 0
    rank: int = 1

    @property
    def size(self) -> int:
        """The number of elements, N = N_h·N_v."""
        return self.n_h * self.n_v


@dataclass(frozen=True)
class Method:
    """A beamformer, as `METHODS` lists it.

    key, label, summary: its name in code, its name on screen, and a few words on how it works.
    origin: "paper", "extension" or "baseline".
    design: from `Statistics` of B scenes and a `Tuning` to a batch of B filters.
    flops: what one design costs, by the rule of `kronbeam.core.design.flops`.
    settings: the fields of `Tuning` that `design` reads, apart from the seed.
    needs: what it must be told that snapshots and training symbols do not give; otherwise empty.
    """

    key: str
    label: str
    origin: str
    summary: str
    design: Callable[[Statistics, Tuning], Filter]
    flops: Callable[[Problem], float]
    settings: tuple[str, ...] = ()
    needs: str = ""


def shortage_note(statistics: Statistics, unknowns: int) -> str:
    """Explain a design that had fewer snapshots than unknowns; empty if it had enough."""
    if statistics.snapshots is None or statistics.snapshots >= unknowns:
        return ""
    return (
        f"K = {statistics.snapshots} snapshots cannot determine {unknowns} weights: the sample "
        "covariance is singular, so this is the shortest filter that fits them."
    )
