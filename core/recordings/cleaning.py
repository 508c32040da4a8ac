"""Find the elements that hear nothing, and the samples that were lost."""

import numpy as np

from kronbeam.core.limits import InputError
from kronbeam.core.numeric import TINY, Complex, Index, from_db, power
from kronbeam.core.recordings.moments import covariance
from kronbeam.core.recordings.receiver import check_level

QUIET_DB = -15  # against the median element
FEWEST_SAMPLES = 8


def clean(x: Complex) -> tuple[np.ndarray, Index]:
    """Zero the dead elements and the lost samples of x (N, K), in place.

    Returns which samples are whole, (K,) booleans, and the dead elements' numbers. A sample is lost
    if a working element has NaN or infinity in it, or if all have zero.
    """
    finite = np.isfinite(x)
    counts = finite.sum(axis=1)
    absent = counts < counts.max() / 2
    x[absent] = 0
    whole = finite[~absent].all(axis=0)
    x[:, ~whole] = 0
    if whole.any():
        check_level("x", x)
    whole &= x.any(axis=0)
    if whole.sum() < FEWEST_SAMPLES:
        raise InputError(
            f"x must have at least {FEWEST_SAMPLES} samples without NaN, not {whole.sum()}"
        )
    dead = np.flatnonzero(_is_deaf(x, int(whole.sum())))
    if len(dead) == len(x):
        raise InputError("x must change from sample to sample")
    x[dead] = 0
    return whole, dead


def _is_deaf(x: Complex, count: int) -> np.ndarray:
    """Stuck at one value, or unrelated to the others, or far quieter and not clearly related."""
    mean = x.sum(axis=1) / count
    raw = covariance(x) * (x.shape[1] / count)
    spread = raw - np.outer(mean, mean.conj())
    levels = spread.diagonal().real
    stuck = levels <= 1e-9 * raw.diagonal().real
    if (~stuck).sum() < 3:
        return stuck
    levels = np.where(stuck, np.inf, levels)
    coherence = power(spread / np.sqrt(np.outer(levels, levels) + TINY))
    shared = (coherence.sum(axis=1) - 1) / ((~stuck).sum() - 1)  # 1/K by chance
    usual = np.median(shared[~stuck])
    is_quiet = levels < from_db(QUIET_DB) * np.median(levels[~stuck])
    is_unrelated = (shared < 8 / count) & (usual > 40 / count)
    return stuck | is_unrelated | (is_quiet & (shared < max(usual / 4, 8 / count)))
