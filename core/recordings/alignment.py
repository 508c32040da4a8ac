"""Put the symbols in step with the snapshots: their lag, a carrier offset, each frame's phase.

The model is x_f[k] = a·s[k − lag]·exp(j(2πνk + φ_f)) + interference, in frame f. The search runs
on the strongest principal components, each scaled to unit power, so a weak source counts as much as
a jammer. A correction is made only if it explains clearly more than chance would.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from kronbeam.core.numeric import TINY, Complex, Index, Real, power
from kronbeam.core.recordings.moments import covariance, explained, mean_power

MOST_COMPONENTS = 32
MARGIN = 12  # in log-likelihood: chance gains this much less than once in 10⁵ times


@dataclass(frozen=True)
class Frames:
    """The lengths (F,) of the frames that lie end to end in a recording of T samples."""

    lengths: Index

    @property
    def starts(self) -> Index:
        return np.cumsum(self.lengths) - self.lengths

    @property
    def times(self) -> Index:
        """Each sample's number within its frame: (T,)."""
        return np.arange(self.lengths.sum()) - self.spread(self.starts)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """One value for each frame → one for each sample."""
        return np.repeat(values, self.lengths)

    def sums(self, values: np.ndarray) -> np.ndarray:
        """(..., T) → (..., F)."""
        return np.add.reduceat(values, self.starts, axis=-1)


@dataclass(frozen=True)
class Pilot:
    """Symbols that run through all the frames, or start again in each, and repeat if short."""

    symbols: Complex
    frames: Frames
    is_preamble: bool = False  # short, but sent only once

    @property
    def repeats(self) -> bool:
        return not self.is_preamble and bool(2 * len(self.symbols) <= self.frames.lengths.max())

    @property
    def runs_through(self) -> bool:
        lengths = self.frames.lengths
        return bool(len(lengths) > 1 and 2 * len(self.symbols) > lengths.sum() + lengths.max())

    def at(self, times: Index, frame: Index) -> Complex:
        """The symbols at these times of these frames; NaN where there is none."""
        if self.repeats:
            return self.symbols[times % len(self.symbols)]
        places = times + self.runs_through * self.frames.starts[frame]
        exists = (places >= 0) & (places < len(self.symbols))
        return np.where(exists, self.symbols.take(places, mode="clip"), np.nan)

    def delayed(self, lags: Index) -> Complex:
        """One symbol for each sample, (T,), given each frame's lag."""
        frame = self.frames.spread(np.arange(len(lags)))
        return self.at(self.frames.times - lags[frame], frame)


@dataclass(frozen=True)
class Alignment:
    """The fitted model. `pilot` says how the symbols turned out to be laid over the frames."""

    pilot: Pilot
    lags: Index  # (F,), by how many samples x is later than s
    offset: float  # ν, in cycles a sample
    phases: Real  # (F,), radians
    found: bool  # whether the symbols are in the data at all

    def turns(self, frames: Frames) -> Complex:
        """What the carrier did to each sample: (T,)."""
        return np.exp(1j * (2 * np.pi * self.offset * frames.times + frames.spread(self.phases)))


def align(
    x: Complex, whole: np.ndarray, pilot: Pilot, lag: int | None, progress: Callable[[str], None]
) -> Alignment:
    """Fit the model to x (N, T), which is zero where `whole` is false. `lag` fixes the lag."""
    progress("Finding the lag")
    search = _Search(x, whole, pilot)
    best = search.best_guess(lag)
    if pilot.repeats and best.merit < whole.sum() / 2:
        once = _Search(x, whole, replace(pilot, is_preamble=True))
        if (guess := once.best_guess(lag)).merit > 1.2 * max(best.merit, 0):
            search, best = once, guess
    if best.merit <= 0:
        none = np.zeros(len(pilot.frames.lengths), dtype=int)
        return Alignment(pilot, none + (lag or 0), 0, none * 0.0, found=False)
    progress("Finding the carrier")
    return Alignment(search.pilot, best.lags, *search.carrier(best), found=True)


@dataclass(frozen=True)
class _Guess:
    lags: Index
    offset: float
    merit: float  # the symbols' energy that the data explain, beyond what chance would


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

    def side_by_side(self, values: Complex) -> Complex:
        return (values[self.places] * self.inside).astype(np.complex64)

    def symbols(self, lags: Index) -> Complex:
        return np.nan_to_num(self.pilot.delayed(lags)) * self.whole

    def coherent(self, offset: float) -> tuple[Index, Index]:
        steady = np.exp(-2j * np.pi * offset * self.frames.times)
        return self.peaks((row * steady for row in self.z), self.window)

    def differential(self) -> tuple[Index, Index]:
        """Products of neighbouring samples turn a carrier offset into a constant phase."""
        heard = np.zeros(self.z.shape[1], dtype=complex)
        for weight, row in zip(self.promise, self.z, strict=True):
            heard += weight * row * np.roll(row, 1).conj()
        sent = self.window * np.roll(self.window, 1, axis=1).conj()
        return self.peaks([heard - heard.mean() * self.whole], sent)

    def peaks(self, rows: Iterable[Complex], window: Complex) -> tuple[Index, Index]:
        """The lags that correlate best: one for all frames, and each frame's own."""
        size = fft.next_fast_len(window.shape[1])
        sent = fft.fft((window / np.sqrt(mean_power(window) + TINY)).astype(np.complex64), size)
        levels = np.zeros((len(window), len(self.lags)))
        for row in rows:
            matched = fft.ifft(fft.fft(self.side_by_side(row), size).conj() * sent)
            levels += power(matched[:, len(self.lags) - 1 :: -1])
        levels *= 1 - 0.01 * abs(self.lags) / len(self.lags)  # of equal peaks, the nearest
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
        top = merits.argmax()
        return _Guess(lags, float(fft.fftfreq(size)[top]), float(merits[top]))

    def best_guess(self, lag: int | None) -> _Guess:
        best = self.rated(np.full(len(self.frames.lengths), lag or 0))
        if lag is None:
            best = self.best_of(best, *self.differential(), *self.coherent(0))
            if best.offset:
                best = self.best_of(best, *self.coherent(best.offset))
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

    def carrier(self, guess: _Guess) -> tuple[float, Real]:
        """The offset and phases of the simplest model that no fuller one clearly beats."""
        known = np.isfinite(self.pilot.delayed(guess.lags)) & self.whole
        self.z[:, ~known] = 0
        symbols, count = self.symbols(guess.lags), len(guess.lags)
        inverse = np.linalg.pinv(covariance(self.z), hermitian=True)

        def fit(has_offset: bool, has_phases: bool) -> tuple[float, float, Real]:
            offset, phases = guess.offset * has_offset, np.zeros(count)
            for _ in range(4 if has_offset else 1):
                sent = symbols * np.exp(2j * np.pi * offset * self.frames.times)
                heard = np.array([self.frames.sums(row * sent.conj()) for row in self.z])
                if has_phases:
                    main = np.linalg.eigh(covariance(heard))[1][:, -1]
                    for _ in range(3):
                        phases = np.angle(main.conj() @ inverse @ heard)
                        main = heard @ np.exp(-1j * phases)
                y = (inverse @ heard @ np.exp(-1j * phases)).conj() @ self.z
                sent *= self.frames.spread(np.exp(1j * phases))
                misfit = max(1 - explained(y, sent), 1e-13)
                fitted = offset
                if has_offset:
                    offset += self.drift(y * sent.conj(), power(symbols))
            cost = has_offset * MARGIN + has_phases * (count + MARGIN)
            return known.sum() * np.log(misfit) + cost, fitted, phases - phases[0]

        models = [(o, p) for o in (False, True) for p in (False, True)[: min(count, 2)]]
        _, offset, phases = min((fit(*model) for model in models), key=lambda fit: fit[0])
        return offset, phases

    def drift(self, errors: Complex, weights: Real) -> float:
        """The slope of the errors' phase within the frames, in cycles a sample."""
        frames = self.frames
        middles = frames.sums(weights * frames.times) / (frames.sums(weights) + TINY)
        times, sums = frames.times - frames.spread(middles), frames.sums(errors)
        across = (errors * frames.spread(np.exp(-1j * np.angle(sums)))).imag
        gain = abs(sums).sum() / weights.sum()
        return float(across @ times / (2 * np.pi * gain * (weights @ times**2) + TINY))
