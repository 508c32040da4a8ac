"""The size of a design, and the time and memory that it takes on a real machine.

The constants were measured on the machine of docs/performance.md. `benchmarks.forecasts` checks
them. They decide when and whether work runs, never what comes out.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from kronbeam.core.design.ridge import CONDITION_LIMIT
from kronbeam.core.design.tuning import Tuning

COMPLEX_MEGABYTES = 16e-6


@dataclass(frozen=True)
class Problem:
    """What a design's flops and cost depend on.

    n_h, n_v, sources: the elements in a row and in a column, and the number of sources R.
    snapshots: K, or None for exact statistics.
    iterations: those that an alternating design took. A forecast does not know them, and has 0.
    rank: the low-rank filter's terms.
    tuning: all the methods' settings.
    calibrated: whether the design uses measured responses.
    condition: an upper bound on the covariance's condition number.
    """

    n_h: int
    n_v: int
    sources: int
    snapshots: int | None = None
    iterations: float = 0
    rank: int = 1
    tuning: Tuning = field(default_factory=Tuning)
    calibrated: bool = False
    condition: float = 1

    @property
    def size(self) -> int:
        """The number of elements, N = N_h·N_v."""
        return self.n_h * self.n_v

    @property
    def columns(self) -> int:
        """Of the data that a design fits: one for each snapshot, or else for each source."""
        return self.snapshots or self.sources


class Cost(NamedTuple):
    """Seconds of one core for each scene of a large batch, and the peak megabytes for one scene."""

    seconds: float
    megabytes: float = 0


def solve_cost(problem: Problem, unknowns: int) -> Cost:
    """The cost of one `ridge` solve for so many weights."""
    entries, side = unknowns * problem.columns, min(unknowns, problem.columns)
    seconds = 1e-6 + entries * (1e-8 + 2e-10 * side) + 1.5e-10 * side**3
    if problem.condition > CONDITION_LIMIT:  # `ridge` then takes the SVD
        return Cost(7 * seconds, (4 * entries + 5 * side**2) * COMPLEX_MEGABYTES)
    return Cost(seconds, (entries + 2 * side**2) * COMPLEX_MEGABYTES)
