"""MVDR (Capon): w = (R_xx + δI)⁻¹â / âᴴ(R_xx + δI)⁻¹â, with loading δ and look direction â.

R_xx contains the desired signal. When â misses it, the filter treats it as interference and
nulls it; loading holds that back.
"""

import numpy as np

from kronbeam.core.design import flops
from kronbeam.core.design.filters import Filter, Method, Problem, Tuning, shortage_note
from kronbeam.core.design.ridge import ridge
from kronbeam.core.design.statistics import Statistics
from kronbeam.core.numeric import TINY, Complex


def design(statistics: Statistics, tuning: Tuning) -> Filter:
    """w = (R_xx + δI)⁻¹â, scaled so that wᴴâ = 1, with δ = `tuning.loading`.

    â is the steering vector `tuning.pointing_error_deg` past the desired source. Where directions
    are unknown it is the estimate of p_xs. The result is a batch of B filters without factors.
    """
    data = statistics.data()
    look = _look_vector(statistics, data, tuning.pointing_error_deg)
    # Adding ââᴴ to R_xx only rescales R_xx⁻¹â, and turns it into a ridge problem.
    columns = np.concatenate([look, data], axis=2)
    target = np.zeros((len(data), columns.shape[2]), dtype=complex)
    target[:, 0] = 1
    weights = ridge(columns, target, statistics.penalty + tuning.loading)
    weights /= np.vecdot(look[..., 0], weights)[:, None] + TINY
    note = "" if tuning.loading else shortage_note(statistics, data.shape[1])
    return Filter(weights.reshape(-1, statistics.n_v, statistics.n_h), note=note)


def _look_vector(statistics: Statistics, data: Complex, error_deg: float) -> Complex:
    scenes = statistics.scenes
    if scenes is None:
        return data @ statistics.target[..., None]
    # The error turns the angle from the x-z plane, which exists for every p.
    p = np.sin(np.arcsin(scenes.p[:, :1]) + np.radians(error_deg)) if error_deg else scenes.p[:, :1]
    return scenes.array.known_manifold(p, scenes.q[:, :1]) * scenes.amplitude[:, None, :1]


def count_flops(problem: Problem) -> float:
    """Form and load the N × N covariance, invert it, apply it and scale the result."""
    size = problem.size
    normalise = flops.product(1, size, 1) + size
    return flops.covariance(size, problem) + size + flops.solve(size) + normalise


MVDR = Method(
    "mvdr",
    "MVDR",
    "baseline",
    "Least power, gain 1 where it looks",
    design,
    count_flops,
    settings=("loading", "pointing_error_deg"),
)
