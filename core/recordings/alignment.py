"""Put the symbols in step with the snapshots: their lag, a carrier offset, each frame's phase.

The model is x_f[k] = a·s[k − lag]·exp(j(2πνk + φ_f)) + interference, in frame f. The search runs
on the strongest principal components, each scaled to unit power, so a weak source counts as much as
a jammer. A correction is made only if it explains clearly more than chance would. Of readings that
fit about equally, the one nearest to no correction is taken, and the others are reported.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from kronbeam.core.numeric import TINY, Complex, Index, Real, power
from kronbeam.core.recordings.moments import (
    MARGIN,
    NEARLY,
    covariance,
    explained,
    mean_power,
    rivals,
)
from kronbeam.core.recordings.pilot import Pilot
from kronbeam.core.recordings.tracking import Tracker

MOST_COMPONENTS = 32
ANY_TONE = 0.15  # NEARLY, for a pilot that is a tone: just above the best fit's sidelobes
MOST_RIVALS = 4


@dataclass(frozen=True)
class Alignment:
    """The fitted model. `pilot` says how the symbols turned out to be laid over the frames."""

    pilot: Pilot
    lags: Index  # (F,), by how many whole samples x is later than s
    fractions: Real  # (F,), and by what part of a sample more
    phases: Real  # (F,), radians
    offset: float = 0  # ν, in cycles a sample
    wander: Real | float = 0  # (T,), the phase noise in radians
    unsteadiness: float = 0  # see `Tracker.unsteadiness`
    found: bool = False  # whether the symbols are in the data at all
    other_lags: tuple[int, ...] = ()  # that fit nearly as well
    other_offsets: tuple[float, ...] = ()

    @property
    def symbols(self) -> Complex:
        """One for each sample, (T,); NaN where there is none."""
        whole = self.pilot.delayed(self.lags)
        if not self.fractions.any():
            return whole
        return np.where(np.isnan(whole), np.nan, self.pilot.between(self.lags, self.fractions)[0])

    @property
    def turns(self) -> Complex:
        """What the carrier did to each sample: (T,)."""
        frames = self.pilot.frames
        steady = 2 * np.pi * self.offset * frames.times + frames.spread(self.phases)
        return np.exp(1j * (steady + self.wander))


def align(
    x: Complex, whole: np.ndarray, pilot: Pilot, lag: int | None, progress: Callable[[str], None]
) -> Alignment:
    """Fit the model to x (N, T), which is zero where `whole` is false. `lag` fixes the lag."""
    progress("Finding the lag")
    lag = 0 if lag is None and pilot.is_tone else lag
    search = _Search(x, whole, pilot)
    best = search.best_guess(lag)
    if pilot.repeats and best.merit < whole.sum() / 2:
        once = _Search(x, whole, replace(pilot, is_preamble=True))
        if (guess := once.best_guess(lag)).merit > 1.2 * max(best.merit, 0):
            search, best = once, guess
    zeros = np.zeros(len(pilot.frames.lengths))
    if best.merit <= 0:
        return Alignment(pilot, zeros.astype(int) + (lag or 0), zeros, zeros)
    best, other_lags = search.plainest_lag(best) if lag is None else (best, ())
    progress("Finding the carrier")
    fit = Alignment(search.pilot, best.lags, zeros, zeros, best.offset, found=True)
    fit = _tracked(fit, Tracker(search.z, whole & np.isfinite(fit.symbols), pilot.frames))
    return replace(fit, other_lags=other_lags, other_offsets=best.other_offsets)


def _tracked(fit: Alignment, tracker: Tracker) -> Alignment:
    def with_carrier(fit: Alignment) -> Alignment:
        offset, phases = tracker.carrier(np.nan_to_num(fit.symbols), start)
        return replace(fit, offset=offset, phases=phases, wander=0)

    def with_wander(fit: Alignment) -> Alignment:
        return replace(fit, wander=tracker.wander(np.nan_to_num(fit.symbols) * fit.turns))

    start = fit.offset
    fit = with_wander(with_carrier(fit))
    if not fit.pilot.is_tone:
        fractions = tracker.fractions(fit.pilot, fit.lags, fit.turns)
        if fractions.any():  # the delay's error had blurred the carrier
            fit = with_wander(with_carrier(replace(fit, fractions=fractions)))
    sent, slope = (part * fit.turns for part in fit.pilot.between(fit.lags, fit.fractions))
    return replace(fit, unsteadiness=tracker.unsteadiness(sent, slope))


@dataclass(frozen=True)
class _Guess:
    lags: Index
    offset: float
    merit: float  # the symbols' energy that the data explain, beyond what chance would
    other_offsets: tuple[float, ...]


class _Search:
    def __init__(self, x: Complex, whole: np.ndarray, pilot: Pilot) -> None:
        self.pilot, self.frames, self.whole = pilot, pilot.frames, whole
        values, vectors = np.linalg.eigh(covariance(x) / whole.mean())
        count = min(MOST_COMPONENTS, whole.sum() // 4, (values > 1e-12 * values[-1]).sum())
        self.z = (vectors[:, -count:] / np.sqrt(values[-count:])).conj().T @ x
        # Components at the noise level count little where their noises would multiply.
        self.promise = np.maximum(1 - np.median(values) / values[-count:], 0.2)

        # Frames are searched side by side. Padding much shorter ones would waste memory.
        lengths = self.frames.lengths
        self.longest = int(lengths.max())
        self.searched = np.flatnonzero(4 * lengths >= self.longest)
        self.times = np.arange(self.longest)
        self.inside = self.times < lengths[self.searched, None]
        self.places = np.where(self.inside, self.frames.starts[self.searched, None] + self.times, 0)
        period = len(pilot.symbols)
        if pilot.repeats:
            self.lags = np.arange(period) - (period - 1) // 2
        else:
            reach = period if len(lengths) == 1 else min(period, self.longest)
            self.lags = np.arange(1 - reach, self.longest)
        window = np.arange(-self.lags[-1], self.longest - self.lags[0])
        self.window = np.nan_to_num(pilot.at(window, self.searched[:, None]))
        self.window = np.broadcast_to(self.window, (len(self.searched), len(window)))
        self.correlations: dict[float, Real] = {}  # by offset

    def side_by_side(self, values: Complex) -> Complex:
        return (values[self.places] * self.inside).astype(np.complex64)

    def symbols(self, lags: Index) -> Complex:
        return np.nan_to_num(self.pilot.delayed(lags)) * self.whole

    def coherent(self, offset: float) -> Real:
        if offset not in self.correlations:
            steady = np.exp(-2j * np.pi * offset * self.frames.times)
            self.correlations[offset] = self.correlate((r * steady for r in self.z), self.window)
        return self.correlations[offset]

    def differential(self) -> Real:
        """Products of neighbouring samples turn a carrier offset into a constant phase."""
        heard = np.zeros(self.z.shape[1], dtype=complex)
        for weight, row in zip(self.promise, self.z, strict=True):
            heard += weight * row * np.roll(row, 1).conj()
        sent = self.window * np.roll(self.window, 1, axis=1).conj()
        return self.correlate([heard - heard.mean() * self.whole], sent)

    def correlate(self, rows: Iterable[Complex], window: Complex) -> Real:
        """The squared correlation in each searched frame, at each lag."""
        size = fft.next_fast_len(window.shape[1])
        sent = fft.fft((window / np.sqrt(mean_power(window) + TINY)).astype(np.complex64), size)
        levels = np.zeros((len(window), len(self.lags)))
        for row in rows:
            matched = fft.ifft(fft.fft(self.side_by_side(row), size).conj() * sent)
            levels += power(matched[:, len(self.lags) - 1 :: -1])
        return levels * (1 - 0.01 * abs(self.lags) / len(self.lags))  # of equal peaks, the nearest

    def peaks(self, levels: Real) -> tuple[Index, Index]:
        """The lags that correlate best: one for all frames, and each frame's own."""
        common = np.full(len(self.frames.lengths), self.lags[levels.sum(axis=0).argmax()])
        own = common.copy()
        own[self.searched] = np.where(
            levels.any(axis=1), self.lags[levels.argmax(axis=1)], common[0]
        )
        return common, own

    def rated(self, lags: Index) -> _Guess:
        """With the carrier offset that suits these lags best, to a quarter cycle per frame."""
        symbols = self.symbols(lags)
        sent = self.side_by_side(symbols.conj() / np.sqrt(mean_power(symbols) + TINY))
        energy = power(sent).sum(axis=1, keepdims=True)
        sent /= np.sqrt(energy + 1e-20)
        size = fft.next_fast_len(2 * self.longest)
        levels = sum(power(fft.fft(self.side_by_side(r) * sent, size)).sum(axis=0) for r in self.z)
        # By chance a level is Gamma(terms); this bounds the highest of all that were tried.
        terms = len(self.z) * np.count_nonzero(energy)
        choices = len(self.searched) if np.ptp(lags) else int(lags.any())
        tries = choices * np.log(len(self.lags)) + np.log(size) + MARGIN / 2
        merits = levels - (terms + np.sqrt(2 * terms * tries) + tries)
        merits[1:] *= 0.98  # a chirp's lag can pass for an offset
        places = rivals(merits, ANY_TONE if self.pilot.is_tone else NEARLY)
        offsets = fft.fftfreq(size)[places].tolist()
        offset, *others = sorted(offsets, key=abs)
        return _Guess(lags, offset, float(merits.max()), tuple(others[:MOST_RIVALS]))

    def best_guess(self, lag: int | None) -> _Guess:
        best = self.rated(np.full(len(self.frames.lengths), lag or 0))
        if lag is None:
            best = self.best_of(
                best, *self.peaks(self.differential()), *self.peaks(self.coherent(0))
            )
            if best.offset:
                best = self.best_of(best, *self.peaks(self.coherent(best.offset)))
        return best

    def best_of(self, best: _Guess, *others: Index) -> _Guess:
        tried = {best.lags.tobytes()}
        for lags in others:
            if lags.tobytes() not in tried:
                tried.add(lags.tobytes())
                guess = self.rated(lags)
                if guess.merit > best.merit + (0.2 * abs(best.merit) if np.ptp(lags) else 0):
                    best = guess
        return best

    def plainest_lag(self, guess: _Guess) -> tuple[_Guess, tuple[int, ...]]:
        """Of the lags that fit about equally, as an echo's does, the smallest; and the others."""
        if np.ptp(guess.lags):
            return guess, ()
        levels = self.coherent(guess.offset).sum(axis=0)
        distinct = {int(guess.lags[0]): self.symbols(guess.lags)}
        for lag in self.lags[rivals(levels - np.median(levels))][: 4 * MOST_RIVALS].tolist():
            symbols = self.symbols(np.full_like(guess.lags, lag))
            # A period on, a pilot is the same reading again; so is the other side of half a sample.
            if all(abs(lag - n) > 1 and explained(symbols, distinct[n]) < 0.3 for n in distinct):
                distinct[lag] = symbols
            if len(distinct) > MOST_RIVALS:
                break
        lag, *others = sorted(distinct, key=abs)
        if lag != guess.lags[0]:
            guess = self.rated(np.full_like(guess.lags, lag))
        return guess, tuple(others)
