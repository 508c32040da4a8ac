"""The conventional beamformer: steer at the desired source, with an optional taper."""

import warnings
from functools import lru_cache

import numpy as np

from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.cost import Cost
from kronbeam.core.design.filters import Filter, Method, Problem, Tuning
from kronbeam.core.design.statistics import ExactStatistics, Statistics
from kronbeam.core.numeric import TINY, Complex, Real


def design(statistics: Statistics, tuning: Tuning) -> Filter:
    """w ∝ taper ∘ a_d, the desired source's steering vector under a window, with gain 1 toward it.

    The window is `tuning.taper`, with sidelobes `tuning.sidelobe_db` down. Where directions are
    unknown, a_d is estimated from the training symbols. The result is a batch of B filters with
    factors (B, 1, N_h) and (B, 1, N_v), unless a_d comes from a calibrated array's responses.
    """
    if statistics.scenes is not None and statistics.scenes.array.knows_responses:
        return _calibrated(statistics.scenes, tuning)
    if statistics.scenes is not None:
        statistics = ExactStatistics(statistics.scenes)
    w_h, w_v = (_tapered(signature, tuning) for signature in statistics.matched())
    gain = np.vecdot(statistics.target.conj(), statistics.output(w_v.mT @ w_h))
    return Filter.from_factors(w_h, w_v / (gain.conj()[:, None, None] + TINY))


def _calibrated(scenes: Scenes, tuning: Tuning) -> Filter:
    """Measured responses do not split into a row and a column, and so neither does this filter."""
    n_h, n_v = scenes.array.n_h, scenes.array.n_v
    signature = scenes.measured[:, :, 0].reshape(-1, n_v, n_h)
    weights = signature * np.outer(
        *(_taper(n, tuning.taper, tuning.sidelobe_db) for n in (n_v, n_h))
    )
    return Filter(weights / ((weights * signature.conj()).sum(axis=(1, 2), keepdims=True) + TINY))


def _tapered(signature: Complex, tuning: Tuning) -> Complex:
    return (signature * _taper(signature.shape[1], tuning.taper, tuning.sidelobe_db))[:, None]


@lru_cache(maxsize=32)
def _taper(n: int, kind: str, sidelobe_db: float) -> Real:
    if kind == "none":
        return np.ones(n)
    from scipy.signal import windows  # slow to import, and rarely needed

    if kind == "taylor":
        # Taylor's rule for the least n̄ that keeps the taper monotonic: n̄ ≥ 2A² + ½.
        a = np.arccosh(10 ** (sidelobe_db / 20)) / np.pi
        return windows.taylor(n, nbar=int(np.ceil(2 * a**2 + 0.5)), sll=sidelobe_db)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about spectral analysis, not arrays
        return windows.chebwin(n, sidelobe_db)


def count_flops(problem: Problem) -> float:
    """Taper and scale both steering vectors, then take their Kronecker product."""
    return 2 * (problem.n_h + problem.n_v) + problem.size


DELAY_AND_SUM = Method(
    "das",
    "Delay-and-sum",
    "baseline",
    "Steers, and ignores interferers",
    design,
    count_flops,
    settings=("taper", "sidelobe_db"),
    cost=lambda problem: Cost(1e-8 * problem.size),
)
