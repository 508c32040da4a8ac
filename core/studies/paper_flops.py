"""The accounting of the paper's Fig. 2, for that figure alone. Elsewhere `design.flops` rules.

MMSE and KMMSE leave out the few additions on the diagonal. TMMSE evaluates Theorem 1 as written,
products with Kronecker zeros included, which makes it several times dearer than it need be.
"""

from kronbeam.core.design import flops
from kronbeam.core.design.filters import Problem
from kronbeam.core.methods import METHODS


def paper_flops(method: str, problem: Problem) -> float:
    """Flops to design `method`, a key of METHODS, from exact statistics, as the paper counts.

    With W(n) for forming AAᴴ of n elements, inverting it and applying it to a vector, MMSE costs
    W(N), and KMMSE costs W(N_h) + W(N_v) + N. Low-rank is counted in TMMSE's manner. The
    baselines, which the paper does not have, keep their usual counts.
    """
    match method:
        case "mmse":
            return _wiener(problem.size, problem)
        case "kmmse":
            return _wiener(problem.n_h, problem) + _wiener(problem.n_v, problem) + problem.size
        case "tmmse" | "lowrank":
            return flops.alternation(problem, 1 if method == "tmmse" else problem.rank, _theorem_1)
    return METHODS[method].flops(problem)


def _wiener(n: int, problem: Problem) -> float:
    return flops.product(n, problem.sources, n) + flops.solve(n)


def _theorem_1(problem: Problem, free: int, fixed: int, rank: int) -> float:
    """Once for each pair of terms: unfolding·(R_ss ⊗ w*wᵀ)·unfoldingᴴ + σ²‖w‖²I."""
    width = fixed * problem.sources
    kronecker, noise = fixed**2 + width**2, 2 * fixed + free
    block = kronecker + flops.product(free, width, width) + flops.product(free, width, free) + noise
    cross_covariance = width + flops.product(free, width, 1)
    return rank**2 * block + rank * cross_covariance + flops.solve(rank * free)
