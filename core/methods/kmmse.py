"""Kronecker MMSE (Algorithm 2): w_m = (R_m + ρI)⁻¹·p_m for the first row and the first column."""

from kronbeam.core.design import flops
from kronbeam.core.design.cost import solve_cost
from kronbeam.core.design.filters import Filter, Method, Problem, Tuning, shortage_note
from kronbeam.core.design.ridge import ridge
from kronbeam.core.design.statistics import Statistics
from kronbeam.core.numeric import TINY


def design(statistics: Statistics, tuning: Tuning) -> Filter:
    """w = w_v ⊗ w_h with w_m = (R_m + ρI)⁻¹·p_m, scaled to an output power of 1.

    R_m and p_m are the covariance and cross-covariance of the first row (m = h) or the first
    column (m = v), and ρ is `tuning.rho`. The result is a batch of B filters with factors
    (B, 1, N_h) and (B, 1, N_v).
    """
    penalty = statistics.penalty + tuning.rho
    w_h, w_v = (
        ridge(data, statistics.target, penalty)[:, None] for data in statistics.sub_arrays()
    )
    # The paper's gain control, σ_s/σ_p, shared equally between the factors.
    scale = (statistics.output_power(w_v.mT @ w_h)[:, None, None] + TINY) ** -0.25
    return Filter.from_factors(w_h * scale, w_v * scale, _note(statistics, tuning.rho))


def _note(statistics: Statistics, rho: float) -> str:
    longest = max(statistics.n_h, statistics.n_v)
    note = shortage_note(statistics, longest)
    if note and rho:
        return (
            f"K = {statistics.snapshots} snapshots cannot determine {longest} weights: the "
            "sample covariance is singular, and only ρ makes it invertible."
        )
    return note


def count_flops(problem: Problem) -> float:
    """Both sub-filters with ρI added, and their Kronecker product."""
    return sum(flops.wiener(n, problem) + n for n in (problem.n_h, problem.n_v)) + problem.size


KMMSE = Method(
    "kmmse",
    "KMMSE",
    "paper",
    "Row × column, designed apart",
    design,
    count_flops,
    settings=("rho",),
    cost=lambda problem: solve_cost(problem, problem.n_h + problem.n_v),
)
