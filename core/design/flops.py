"""The one rule by which every method's design is counted, in floating-point operations (flops).

- A complex addition or multiplication is one flop, and an inverse costs what Minka's Lightspeed
  toolbox says. These are the paper's units.
- A method forms each covariance that it needs and inverts it at full size, as it must when it has
  only snapshots.
- No product with a structural zero is counted: the sources' covariance and the noise's are
  diagonal, and a Kronecker product with either is never written out.

The counts describe textbook algorithms, not the shortcuts that this package takes.
"""

from collections.abc import Callable

from kronbeam.core.design.filters import Problem


def product(rows: float, inner: float, columns: float) -> float:
    """Flops to multiply a rows × inner matrix by an inner × columns one."""
    return rows * columns * (2 * inner - 1)


def inverse(n: float) -> float:
    """Flops to invert an n × n matrix: 3n³ + 12.5n² + 0.5n − 8."""
    return 3 * n**3 + 12.5 * n**2 + 0.5 * n - 8


def solve(n: float) -> float:
    """Flops to invert an n × n matrix and apply it to a vector."""
    return inverse(n) + product(n, n, 1)


def covariance(n: int, problem: Problem) -> float:
    """Flops to form the covariance of n elements: A·R_ss·Aᴴ + σ²I, or XXᴴ/K from snapshots."""
    if problem.snapshots is not None:
        return product(n, problem.snapshots, n) + n * n
    return n * problem.sources + product(n, problem.sources, n) + n


def wiener(n: int, problem: Problem) -> float:
    """Flops to form R_xx and p_xs for n elements, and then R_xx⁻¹·p_xs."""
    # With exact statistics p_xs is a column of A, as the covariance has already scaled it.
    cross = 0 if problem.snapshots is None else product(n, problem.snapshots, 1) + n
    return covariance(n, problem) + cross + solve(n)


def from_directions(problem: Problem) -> float:
    """Flops for A(AᴴA)⁻¹e_d, which needs every direction and inverts only an R × R matrix."""
    size, sources = problem.size, problem.sources
    return product(sources, size, sources) + inverse(sources) + product(size, sources, 1)


def alternation(
    problem: Problem, rank: int, half: Callable[[Problem, int, int, int], float]
) -> float:
    """Flops for an alternating design of `rank` terms.

    `half(problem, free, fixed, rank)` counts a half-iteration from the lengths of the two sides.
    """
    n_h, n_v = problem.n_h, problem.n_v
    rank = min(rank, n_h, n_v)
    iteration = half(problem, n_h, n_v, rank) + half(problem, n_v, n_h, rank)
    return problem.iterations * iteration + product(n_v, rank, n_h)
