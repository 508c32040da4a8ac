"""Running sums over trials, and the curves that follow from them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.design.tuning import SETTINGS
from kronbeam.core.methods import settings_of
from kronbeam.core.numeric import Real
from kronbeam.core.studies.sampling import trials_per_chunk
from kronbeam.core.studies.settings import Study

Key = tuple[str, str]  # the measure, and the series


@dataclass(frozen=True)
class Curve:
    """One line of a study's result. The four arrays have one entry for each point.

    measure: "ber", "sinr_db", "condition", "flops" or "seconds".
    series: a method's key, alone or with a word such as " trained" or " calibrated"; or "rho=0.5".
    x: what the study varies, in the unit of its `Kind.x_label`.
    mean, stderr: the measure's mean over the trials, and that mean's standard error.
    spread: the standard deviation of one plainly drawn trial.
    """

    measure: str
    series: str
    x: Real
    mean: Real
    stderr: Real
    spread: Real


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
        """The means so far, at the points that have any trials."""
        done = self.sums[0] > 0
        count = self.sums[0, done]
        mean, square, plain_square = self.sums[1:, done] / count
        # A difference at rounding level means that all trials gave the same value.
        variance = np.where(square > mean**2 * (1 + 1e-12), square - mean**2, 0)
        stderr = np.sqrt(variance / np.maximum(count - 1, 1))
        spread = np.sqrt(np.maximum(plain_square - mean**2, 0))
        return Curve(*key, self.x[done], self.baseline[done] + mean, stderr, spread)


Tallies = dict[Key, Tally]
RunChunk = Callable[[Study, int, int], Tallies]  # from the study, the chunk's number and its trials


@dataclass(frozen=True)
class Kind:
    """One study: which settings it reads, and how to run a chunk of its trials.

    key, title, x_label, note: its name in code and on screen, what it varies, and how to read it.
    reads: the fields of `Study` that the page offers for it. `also_reads` names any others.
        With "methods" come the chosen methods' own settings.
    run_chunk: from the study, a chunk's number and its count of trials to that chunk's tallies.
    seconds_per_trial: a forecast, which must never decide what is drawn.
    figure: its number in the paper, if it has one.
    defaults: settings that differ from `Study`'s.
    extra_tasks: work that is done once, such as timing.
    arrange: turns the tallied curves into the ones to show.
    chunk_trials: how many trials share a random stream. It must not depend on the methods.
    divide: from the study and a number to about that many `run_chunk`s, each for some points.
    """

    key: str
    title: str
    x_label: str
    reads: tuple[str, ...]
    run_chunk: RunChunk
    seconds_per_trial: Callable[[Study], float]
    figure: int | None = None
    defaults: dict[str, Any] = field(default_factory=dict)
    extra_tasks: Callable[[Study], list[Callable[[], Tallies]]] = lambda study: []
    arrange: Callable[[list[Curve]], list[Curve]] = lambda curves: curves
    note: str = ""
    also_reads: tuple[str, ...] = ()
    chunk_trials: Callable[[Study], int] = lambda study: trials_per_chunk(
        study.array.size, study.sources
    )
    divide: Callable[[Study, int], list[RunChunk]] | None = None

    def offers(self, methods: Iterable[str]) -> tuple[str, ...]:
        """`reads`, where a study that compares `methods` has just the settings that those read."""
        if "methods" not in self.reads:
            return self.reads
        return *(name for name in self.reads if name not in SETTINGS), *settings_of(methods)

    def heeds(self, study: Study) -> tuple[str, ...]:
        """All the settings that it reads when run as `study` says."""
        hidden = settings_of(study.methods) if "methods" in self.also_reads else ()
        return tuple(dict.fromkeys([*self.offers(study.methods), *self.also_reads, *hidden]))

    def parts(self, study: Study, wanted: int) -> list[RunChunk]:
        """Functions whose tallies add up to exactly those of `run_chunk`."""
        return self.divide(study, wanted) if self.divide and wanted > 1 else [self.run_chunk]
