"""Find the channels that are out of step with the others, and put them back."""

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar

from kronbeam.core.numeric import TINY, Complex, Real, power
from kronbeam.core.recordings.moments import MARGIN, coherence, covariance, rivals
from kronbeam.core.recordings.pilot import Frames

MOST_SAMPLES = 2**14
MOST_REFERENCES = 8


def find_delays(x: Complex, whole: np.ndarray, frames: Frames) -> tuple[Real, bool]:
    """By how many samples each row of x (N, T) is later than most, and whether to undo that.

    A delay is zero where it is in doubt. If all differ by about a sample or less, they are best
    left: a filter uses them as an equaliser's taps, and on real captures gains by it.
    """
    first = int(whole.argmax())
    part, known = x[:, first:][:, :MOST_SAMPLES], whole[first:][:MOST_SAMPLES]
    live, delays = np.flatnonzero((part[:, known] != part[:, :1]).any(axis=1)), np.zeros(len(x))
    if len(live) < 2 or (count := int(known.sum())) < 2 * len(live) + 32:
        return delays, False
    part = (part[live] - part[live].sum(axis=1, keepdims=True) / count) * known
    spectra = fft.fft(part / (np.linalg.norm(part, axis=1, keepdims=True) + TINY), norm="ortho")
    turns = 2j * np.pi * fft.fftfreq(part.shape[1])
    before, reach = coherence(covariance(spectra)), min(count, int(frames.lengths.max())) / 2
    # Those that the others explain best are in step, and serve as references for the rest.
    references, *rest = np.argsort(-np.linalg.inv(before).diagonal().real)[:, None]
    basis = spectra[references].conj()
    fitted = np.zeros(len(live))
    for (row,) in rest:
        fitted[row], is_clear = _delay(spectra[row] * basis, count, reach)
        delays[live[row]] = fitted[row] * is_clear
        spectra[row] *= np.exp(turns * delays[live[row]])
        if len(references) < MOST_REFERENCES:
            references = np.append(references, row)
            basis = np.linalg.qr(spectra[references].T)[0].conj().T
    gain = np.linalg.slogdet(before)[1] - np.linalg.slogdet(coherence(covariance(spectra)))[1]
    if not delays.any() or count * gain < MARGIN * np.count_nonzero(delays):
        return 0 * delays, False
    near = abs(delays[live] - delays[live, None]) < 0.03
    delays[live] -= min(delays[live][near.sum(axis=1) == near.sum(axis=1).max()])
    delays = np.where(abs(delays - delays.round()) < 0.03, delays.round(), delays)
    in_step = (abs(fitted - fitted[:, None]) < 0.05).sum(axis=1).max()
    return delays, bool(2 * in_step >= len(live) or np.ptp(delays) > 1.5)


def _delay(cross: Complex, count: int, reach: float) -> tuple[float, bool]:
    """From one row's cross-spectra with orthonormal references: its delay, and if it beats none."""
    length = cross.shape[1]
    lags, turns = fft.fftfreq(length, 1 / length), 2j * np.pi * fft.fftfreq(length)
    shares = power(fft.ifft(cross, norm="forward")).sum(axis=0)  # of the row, at each lag
    lag = min(lags[rivals(shares * (abs(lags) <= reach))], key=abs)
    peak = minimize_scalar(
        lambda delay: -power(cross @ np.exp(turns * delay)).sum(),
        bounds=(lag - 0.6, lag + 0.6),
        options={"xatol": 1e-3},
    )
    best, plain = -peak.fun, shares[0]
    gain = count * np.log(max(1 - plain, 1e-9) / max(1 - best, 1e-9))
    is_clear = (
        gain > MARGIN + np.log(length) + len(cross) and best - plain > min(1 - plain, best) / 5
    )
    is_sharp = best > 5 * np.median(shares)  # tones fit at any delay
    return float(peak.x), bool(is_clear and is_sharp)


def undo_delays(x: Complex, whole: np.ndarray, delays: Real, frames: Frames) -> None:
    """Move the late rows of x earlier, in place. Samples that one of them then lacks are lost."""
    present, times, lengths = whole.copy(), frames.times, frames.spread(frames.lengths)
    for row in np.flatnonzero(delays):
        lag = round(delays[row])
        whole &= np.roll(present, -lag) & (times + lag >= 0) & (times + lag < lengths)
        for length in np.unique(frames.lengths):
            turns = np.exp(2j * np.pi * fft.fftfreq(length) * delays[row])
            alike = x[row, lengths == length].reshape(-1, length)
            x[row, lengths == length] = fft.ifft(fft.fft(alike) * turns).ravel()
    x[:, ~whole] = 0
