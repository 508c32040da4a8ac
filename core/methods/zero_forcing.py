"""Zero-forcing, w = A(AᴴA)⁻¹e_d: LCMV with gain 1 on the desired source and 0 on the others."""

from dataclasses import replace

import numpy as np

from kronbeam.core.design import flops
from kronbeam.core.design.cost import solve_cost
from kronbeam.core.design.filters import Filter, Method, Problem, Tuning
from kronbeam.core.design.ridge import ridge
from kronbeam.core.design.statistics import ExactStatistics, Statistics
from kronbeam.core.limits import InputError


def design(statistics: Statistics, tuning: Tuning) -> Filter:
    """w = A(AᴴA)⁻¹e_d, where A holds the steering vectors and e_d picks the desired source.

    It raises InputError if `statistics` has no directions. The result is a batch of B filters
    without factors. `tuning` is not read.
    """
    scenes = statistics.scenes
    if scenes is None:
        raise InputError("directions must be given for zf: snapshots do not say where to put nulls")
    manifold = scenes.array.known_manifold(scenes.p, scenes.q)
    wanted = ExactStatistics(scenes).target
    weights = ridge(manifold, wanted, np.zeros(len(scenes)))
    note = ""
    if np.abs(weights.conj()[:, None] @ manifold - wanted[:, None]).max() > 1e-6:
        note = "The constraints contradict each other, so this is their least-squares compromise."
    weights /= scenes.amplitude[:, :1]
    return Filter(weights.reshape(-1, statistics.n_v, statistics.n_h), note=note)


def count_flops(problem: Problem) -> float:
    """Only an R × R inverse: the reward for being told every direction."""
    return flops.from_directions(problem)


ZERO_FORCING = Method(
    "zf",
    "Zero-forcing",
    "baseline",
    "Exact nulls; must know every direction",
    design,
    count_flops,
    needs="every direction",
    cost=lambda problem: solve_cost(replace(problem, snapshots=None), problem.size),
)
