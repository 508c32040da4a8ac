"""The Wiener filter, w = R_xx⁻¹·p_xs."""

from kronbeam.core.design import flops
from kronbeam.core.design.filters import Filter, Method, Problem, Tuning, shortage_note
from kronbeam.core.design.statistics import Statistics


def design(statistics: Statistics, tuning: Tuning) -> Filter:
    note = shortage_note(statistics, statistics.n_h * statistics.n_v)
    return Filter(statistics.wiener(), note=note)


def count_flops(problem: Problem) -> float:
    return flops.wiener(problem.size, problem)


MMSE = Method("mmse", "MMSE", "paper", "The optimum: all weights free", design, count_flops)
