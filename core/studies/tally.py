"""Running sums over trials, and the curves that follow from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.numeric import Real
from kronbeam.core.studies.settings import Study

Key = tuple[str, str]  # the measure, and the series


@dataclass(frozen=True)
class Curve:
    measure: str  # "ber", "sinr_db", "condition", "flops" or "seconds"
    series: str
    x: Real
    mean: Real
    stderr: Real
    spread: Real  # the standard deviation of one plainly drawn trial


@dataclass
class Tally:
    """Per point: trials, Σw·d, Σ(w·d)² and Σw·d², for weights w and d = value − baseline.

    The weights average 1, so any baseline leaves the mean unbiased; a good one removes the noise
    that the weights alone would add.
    """

    x: Real
    baseline: Real
    sums: Real  # (4, points)

    @classmethod
    def of(
        cls, x: ArrayLike, values: ArrayLike, weights: ArrayLike = 1, baseline: ArrayLike = 0
    ) -> "Tally":
        """From values (points, trials). NaN marks a point that this piece of work leaves out."""
        x = np.asarray(x, dtype=float)
        baseline = np.broadcast_to(baseline, x.shape)
        excess = np.asarray(values) - baseline[:, None]
        weighted = excess * weights
        parts = [np.isfinite(excess), weighted, weighted**2, weighted * excess]
        sums = np.array([part.sum(axis=1) for part in parts])
        return cls(x, baseline, np.where(sums[0] > 0, sums, 0))

    def curve(self, key: Key) -> Curve:
        done = self.sums[0] > 0
        count = self.sums[0, done]
        mean, square, plain_square = self.sums[1:, done] / count
        # A difference at rounding level means that all trials gave the same value.
        variance = np.where(square > mean**2 * (1 + 1e-12), square - mean**2, 0)
        stderr = np.sqrt(variance / np.maximum(count - 1, 1))
        spread = np.sqrt(np.maximum(plain_square - mean**2, 0))
        return Curve(*key, self.x[done], self.baseline[done] + mean, stderr, spread)


Tallies = dict[Key, Tally]


@dataclass(frozen=True)
class Kind:
    """One study: which settings it reads, and how to run a chunk of its trials."""

    key: str
    title: str
    x_label: str
    reads: tuple[str, ...]
    run_chunk: Callable[[Study, int, int], Tallies]  # study, chunk number, trials
    seconds_per_trial: Callable[[Study], float]
    figure: int | None = None  # in the paper
    defaults: dict[str, Any] = field(default_factory=dict)
    extra_tasks: Callable[[Study], list[Callable[[], Tallies]]] = lambda study: []
    arrange: Callable[[list[Curve]], list[Curve]] = lambda curves: curves
    note: str = ""  # how to read the result, in a few sentences of plain text
