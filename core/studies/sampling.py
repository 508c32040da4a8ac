"""Random scenes for Monte Carlo trials.

At high SNR nearly all errors come from the rare draws that put an interferer on top of the desired
source. Importance sampling draws those often, and weights every trial by (true density)/(density
used), which leaves the mean unbiased.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from kronbeam.core.array.batch import Scenes
from kronbeam.core.numeric import Real, from_db
from kronbeam.core.seeds import Stream, generator
from kronbeam.core.studies.settings import Study

REACH = 0.9
PLAIN_SHARE = 0.5  # so that no weight exceeds 2


@dataclass(frozen=True)
class Trials:
    """A chunk of T random scenes.

    study: the settings, with a seed of this chunk's own for the random starts.
    scenes: the batch, at the study's `snr_db`.
    weights: (T,), the importance weights, whose expectation is 1.
    rng: the chunk's stream, for whatever else its trials draw.
    """

    study: Study
    scenes: Scenes
    weights: Real
    rng: np.random.Generator

    def at(self, snr_db: float) -> Scenes:
        """The same scenes at another SNR, in dB."""
        return replace(self.scenes, noise=np.full(len(self.scenes), 1 / from_db(snr_db)))


def trials_per_chunk(elements: int, sources: int) -> int:
    """Enough to repay NumPy's overhead, and few enough for the steering vectors to fit in 64 MB.

    Results for a given seed depend on this rule.
    """
    return min(5000, 80_000 // sources**2, 4_000_000 // (elements * sources))


def draw_trials(study: Study, chunk: int, count: int, crowd_for_db: float | None = None) -> Trials:
    """Chunk number `chunk` of a study: `count` scenes, with p and q uniform within ±0.9.

    `crowd_for_db` asks for importance sampling that serves SNRs up to that one, in dB.
    """
    rng = generator(study.seed, Stream.TRIALS, chunk)
    cosines = rng.uniform(-REACH, REACH, (2, count, study.sources))
    weights: Real = np.ones(count)
    if crowd_for_db is not None and study.importance and study.sources > 1:
        weights = _crowd(cosines, _boxes(study, crowd_for_db), rng)
    scenes = Scenes.build(study.array, cosines[0], cosines[1], study.powers_db, study.snr_db)
    seeded = replace(study, seed=int(rng.integers(2**32)))
    return Trials(seeded, replace(scenes, independent=True), weights, rng)


def _boxes(study: Study, snr_db: float) -> Real:
    """Half-widths (2, boxes), halving from a beamwidth to below what MMSE can still resolve."""
    resolution = math.sqrt(study.array.size * from_db(snr_db + max(study.power_db, 0)))
    halvings = np.arange(np.clip(math.ceil(math.log2(resolution)) + 1, 2, 20))
    widths = np.array([[2 / study.n_h], [2 / study.n_v]]) * 0.5**halvings
    # An axis with one element cannot tell directions apart, so nearness on it means nothing.
    return np.where([[study.n_h == 1], [study.n_v == 1]], REACH, np.minimum(widths, REACH))


def _crowd(cosines: Real, boxes: Real, rng: np.random.Generator) -> Real:
    """Move one interferer of some trials into a box around the desired source; return weights."""
    _, count, sources = cosines.shape
    moved = np.flatnonzero(rng.random(count) >= PLAIN_SHARE)
    which = rng.integers(1, sources, len(moved))
    half_widths = boxes[:, rng.integers(boxes.shape[1], size=len(moved))]
    cosines[:, moved, which] = _wrap(cosines[:, moved, 0] + rng.uniform(-half_widths, half_widths))

    offsets = np.abs(_wrap(cosines[:, :, 1:] - cosines[:, :, :1]))
    inside = (offsets[..., None] <= boxes[:, None, None, :]).all(axis=0)
    density_ratio = (inside * (REACH**2 / boxes.prod(axis=0))).mean(axis=(1, 2))
    return 1 / (PLAIN_SHARE + (1 - PLAIN_SHARE) * density_ratio)


def _wrap(cosines: Real) -> Real:
    """Boxes wrap around the square's edges, so that each keeps its area."""
    return (cosines + REACH) % (2 * REACH) - REACH
