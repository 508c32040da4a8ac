"""How a recording's frames lie end to end, and the symbols over them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from kronbeam.core.numeric import Complex, Index, Real
from kronbeam.core.recordings.moments import explained

TERMS = 12  # of Taylor's series: within three quarters of a sample its error is below −80 dB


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

    @property
    def is_tone(self) -> bool:
        """Whether it is one frequency, so that it has no lag, and any tone in the data fits it."""
        known = np.nan_to_num(self.symbols)
        return len(known) == 1 or explained(known[1:], known[:-1]) > 0.999

    @property
    def constant_share(self) -> float:
        """The share of its power that is at zero frequency."""
        known = self.symbols[np.isfinite(self.symbols)]
        return explained(known, np.ones_like(known))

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

    def between(self, lags: Index, fractions: Real) -> tuple[Complex, Complex]:
        """`delayed` by a further fraction of a sample in each frame, and its slope in that delay.

        The symbols are interpolated as one period of a band-limited signal. Where there are none,
        both are zero.
        """
        spectrum = fft.fft(np.nan_to_num(self.symbols))
        delays = self.frames.spread(fractions)
        value, slope = np.zeros((2, len(delays)), dtype=complex)
        factor = np.ones(len(delays))
        derivative = np.nan_to_num(self.delayed(lags))
        for order in range(1, TERMS + 1 if fractions.any() else 2):
            value += factor * derivative
            spectrum *= -2j * np.pi * fft.fftfreq(len(spectrum))
            derivative = np.nan_to_num(replace(self, symbols=fft.ifft(spectrum)).delayed(lags))
            slope += factor * derivative
            factor *= delays / order
        return value, slope
