"""Operation counts in the paper's convention, that of Minka's Lightspeed toolbox.

A complex operation counts as one. The counts describe the textbook algorithms, not the shortcuts
that this package takes.
"""

from kronbeam.core.design.filters import Problem


def product(rows: float, inner: float, columns: float) -> float:
    return rows * columns * (2 * inner - 1)


def inverse(n: float) -> float:
    return n * (n - 0.5) * (n - 1) + 8 * (n - 1) + n * (2 * n**2 + 6 * n)


def solve(n: float) -> float:
    """Invert a matrix and apply it to a vector."""
    return inverse(n) + product(n, n, 1)


def covariance(n: int, problem: Problem) -> float:
    """A·R_ss·Aᴴ + σ_b²I for n elements, or XXᴴ/K."""
    if problem.snapshots is not None:
        return product(n, problem.snapshots, n) + n * n
    sources = problem.sources
    return product(n, sources, sources) + product(n, sources, n) + n


def wiener(n: int, problem: Problem) -> float:
    """Form R and p for n elements, then R⁻¹p."""
    if problem.snapshots is None:
        cross_covariance = product(n, problem.sources, 1)
    else:
        cross_covariance = product(n, problem.snapshots, 1) + n
    return covariance(n, problem) + cross_covariance + solve(n)
