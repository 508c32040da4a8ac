"""What a beamforming method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kronbeam.core.design.cost import Cost, solve_cost
from kronbeam.core.design.cost import Problem as Problem
from kronbeam.core.design.statistics import Statistics
from kronbeam.core.design.tuning import SceneTuning as SceneTuning  # released here
from kronbeam.core.design.tuning import Tuning as Tuning
from kronbeam.core.numeric import Complex, Index, Real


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
    analogue, digital: a hybrid design's phases (N_v, N_h) and column weights (N_h,), whose product
        is the matrix; None for the others.
    """

    matrix: Complex
    factors_h: Complex | None = None
    factors_v: Complex | None = None
    iterations: Index | int = 0
    history: tuple[Step, ...] = ()
    note: str = ""
    analogue: Complex | None = None
    digital: Complex | None = None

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

    @property
    def rf_chains(self) -> int:
        """The receivers that it needs: one for each digital weight."""
        return (self.weights if self.digital is None else self.digital).shape[-1]

    def first(self) -> "Filter":
        """The first filter of a batch."""
        parts = {name: part[0] for name, part in vars(self).items() if isinstance(part, np.ndarray)}
        parts["iterations"] = int(np.ravel(self.iterations)[0])
        return replace(self, **parts)


def _only(factors: Complex | None) -> Complex | None:
    return factors[..., 0, :] if factors is not None and factors.shape[-2] == 1 else None


@dataclass(frozen=True)
class Method:
    """A beamformer, as `METHODS` lists it.

    key, label, summary: its name in code, its name on screen, and a few words on how it works.
    origin: "paper", "extension" or "baseline".
    design: from `Statistics` of B scenes and a `Tuning` to a batch of B filters.
    flops: what one design costs, by the rule of `kronbeam.core.design.flops`.
    settings: the fields of `Tuning` that `design` reads, apart from the seed. Controls, captions
        and studies show them while the method is chosen.
    needs: what it must be told that snapshots and training symbols do not give; otherwise empty.
    cost: the time and memory of one design, for forecasts. The default is that of solving for all
        N weights at once.
    """

    key: str
    label: str
    origin: str
    summary: str
    design: Callable[[Statistics, Tuning], Filter]
    flops: Callable[[Problem], float]
    settings: tuple[str, ...] = ()
    needs: str = ""
    cost: Callable[[Problem], Cost] = lambda problem: solve_cost(problem, problem.size)


def shortage_note(statistics: Statistics, unknowns: int) -> str:
    """Explain a design that had fewer snapshots than unknowns; empty if it had enough."""
    if statistics.snapshots is None or statistics.snapshots >= unknowns:
        return ""
    return (
        f"K = {statistics.snapshots} snapshots cannot determine {unknowns} weights: the sample "
        "covariance is singular, so this is the shortest filter that fits them."
    )
