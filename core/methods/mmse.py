"""The Wiener filter, w = R_xx⁻¹·p_xs."""

from kronbeam.core.design import flops
from kronbeam.core.design.cost import Cost, solve_cost
from kronbeam.core.design.filters import Filter, Method, Problem, Tuning, shortage_note
from kronbeam.core.design.statistics import Statistics


def design(statistics: Statistics, tuning: Tuning) -> Filter:
    """w = R_xx⁻¹·p_xs, the N weights with the least mean square error under `statistics`.

    The result is a batch of B filters without factors. `tuning` is not read.
    """
    note = shortage_note(statistics, statistics.n_h * statistics.n_v)
    return Filter(statistics.wiener(), note=note)


def count_flops(problem: Problem) -> float:
    """Form the N × N covariance, invert it and apply it."""
    return flops.wiener(problem.size, problem)


def shortcut_flops(problem: Problem) -> float:
    """The same filter as A(AᴴA + σ²R_ss⁻¹)⁻¹e_d, which needs every direction and power."""
    return flops.from_directions(problem) + 2 * problem.sources


def cost(problem: Problem) -> Cost:
    """With exact statistics of an ideal array, only an R × R system is solved."""
    is_dense = problem.snapshots or problem.calibrated
    return solve_cost(problem, problem.size if is_dense else problem.sources)


MMSE = Method("mmse", "MMSE", "paper", "Every weight free", design, count_flops, cost=cost)
