"""Find the samples that were lost, the elements that are faulty, and a constant offset."""

from dataclasses import dataclass

import numpy as np

from kronbeam.core.limits import InputError
from kronbeam.core.numeric import TINY, Complex, Real, from_db, power
from kronbeam.core.recordings.late_channels import find_delays, undo_delays
from kronbeam.core.recordings.moments import MARGIN, PIECE, coherence, covariance
from kronbeam.core.recordings.pilot import Frames
from kronbeam.core.recordings.receiver import check_level

QUIET_DB, NOISY_DB, DROWNED_DB = -15, 6, 20  # against the median element
FEWEST_SAMPLES = 8
MANY_ELEMENTS = 7  # among fewer, a few sources can cancel in all of one element's correlations


@dataclass(frozen=True)
class Faults:
    """What is wrong with each element: (N,) each."""

    unused: np.ndarray  # dead, or so noisy that nothing else is heard
    noisy: np.ndarray
    delays: Real  # in samples
    are_undone: bool = False  # the delays


def clean(x: Complex, frames: Frames) -> tuple[np.ndarray, Faults]:
    """Zero the lost samples and the unused elements of x (N, T), and move late ones, in place.

    Also returns which samples are whole, (T,) booleans. A sample is lost if a working element has
    NaN or infinity in it, or if all have zero.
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
    delays, are_undone = find_delays(x, whole, frames)
    if are_undone:
        undo_delays(x, whole, delays, frames)
    if (count := int(whole.sum())) < FEWEST_SAMPLES:
        raise InputError(f"x's channels are up to {np.ptp(delays):.0f} samples apart: too far")
    mean = x.sum(axis=1) / count
    spread = covariance(x) * (x.shape[1] / count) - np.outer(mean, mean.conj())
    is_stuck = spread.diagonal().real <= 1e-9 * power(mean)
    if is_stuck.all():
        raise InputError("x must change from sample to sample")
    unused, noisy = faulty_elements(spread * np.outer(~is_stuck, ~is_stuck), count)
    x[unused] = 0
    return whole, Faults(unused, noisy & (are_undone | (delays == 0)), delays * ~unused, are_undone)


def faulty_elements(spread: Complex, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Which elements to leave out and which are noisy, from the covariance of `count` snapshots.

    A dead one is unrelated to the others, or far quieter and not clearly related. In a noisy one,
    far more than usual is its own: the others do not explain it.
    """
    live = spread.diagonal().real > 0
    unused, noisy = ~live, np.zeros_like(live)
    if (size := int(live.sum())) < 3:
        return unused, noisy
    levels = spread.diagonal().real[live] / np.median(spread.diagonal().real[live])
    related = coherence(spread[np.ix_(live, live)])
    shared = (power(related).sum(axis=1) - 1) / (size - 1)  # 1/K by chance
    usual, is_loud, is_many = np.median(shared), levels > 1.5, size >= MANY_ELEMENTS
    is_unrelated = (shared < 8 / count) & (usual > 40 / count)
    is_quiet = (levels < from_db(QUIET_DB)) & (shared < max(usual / 4, 8 / count))
    is_dead = is_quiet | (is_unrelated & ~is_loud & (is_many | (levels < 1 / 1.5)))
    is_drowned = is_unrelated & (levels > from_db(DROWNED_DB))
    is_noisy = is_unrelated & is_loud
    if count > 2 * size + 16:
        own = 1 / np.linalg.inv(related).diagonal().real  # a share of each element's power
        # More gain raises an element's noise too, but not against what it hears.
        noises = own * levels, own / np.maximum(1 - own - size / count, 1 / count)
        is_high = np.all([each > from_db(NOISY_DB) * np.median(each) for each in noises], axis=0)
        is_noisy |= is_high & ~is_dead & (is_many | is_loud)
    unused[live], noisy[live] = is_dead | is_drowned, is_noisy
    return unused, noisy


def constant_offset(x: Complex, whole: np.ndarray, sent: Complex | None = None) -> Complex:
    """The constant in each row of x (N, T) beside a multiple of `sent`; zeros if there is none.

    It must stand out from the frequencies next to it, as a signal that covers zero does not.
    """
    count, times = int(whole.sum()), np.arange(len(whole)) / len(whole)
    sent = np.zeros(len(whole), dtype=complex) if sent is None else sent * whole
    sent = sent / (np.linalg.norm(sent) + TINY)
    steady = whole - sent * sent.sum().conj()
    if (weight := power(steady).sum()) < 0.05 * count:  # the symbols are constant themselves
        return np.zeros(len(x), dtype=complex)
    offset = x @ steady.conj() / weight
    fitted = np.column_stack([x @ sent.conj() - offset * sent.sum().conj(), offset])
    some = np.flatnonzero(whole)[:: count // PIECE + 1]
    rest = covariance(x[:, some] - fitted @ [sent[some], whole[some]])
    loading = (1 if count < 4 * len(x) else 1e-8) * rest.diagonal().real.mean() + TINY
    waves = (np.exp(2j * np.pi * cycles * times) * whole for cycles in (-2, -1, 1, 2))
    beside = [(x @ wave - fitted @ [sent @ wave, wave.sum()]) / count for wave in waves]
    lines = np.column_stack([offset, *beside])
    levels = (lines.conj() * np.linalg.solve(rest + loading * np.eye(len(x)), lines)).real.sum(
        axis=0
    )
    is_clear = weight * levels[0] > 2 * (len(x) + MARGIN) and levels[0] > 4 * levels[1:].mean()
    return offset * is_clear
