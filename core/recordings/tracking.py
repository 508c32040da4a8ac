"""The fine part of alignment: the carrier, a fraction of a sample, and phase noise.

Each is fitted, and kept only if it clearly beats the plainer model without it.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from kronbeam.core.numeric import TINY, Complex, Index, Real, power
from kronbeam.core.recordings.moments import MARGIN, covariance, explained
from kronbeam.core.recordings.pilot import Frames, Pilot

STRETCHES = 8
WINDOWS = (9, 27, 81, 243, 729, 6561)  # samples over which a wandering phase is averaged


class Tracker:
    """Fits symbols to the components z (M, T), on the samples that are `known`."""

    def __init__(self, z: Complex, known: np.ndarray, frames: Frames) -> None:
        z[:, ~known] = 0
        self.z, self.known, self.frames = z, known, frames
        self.inverse = np.linalg.pinv(covariance(z), hermitian=True)

    def output(self, sent: Complex) -> Complex:
        """Of the least-squares filter for these symbols."""
        return (self.inverse @ (self.z @ sent.conj())).conj() @ self.z

    def misfit(self, sent: Complex) -> float:
        """The share of the symbols' power that no filter reproduces."""
        return max(1 - explained(self.output(sent), sent * self.known), 1e-13)

    def beats(self, misfit: float, plainer: float, unknowns: int, share: float) -> bool:
        """Whether `misfit` is below `share` of the plainer model's, and not by chance."""
        gain = (self.known.sum() - len(self.z)) * np.log(plainer / misfit)
        return bool(misfit < share * plainer and gain > unknowns + MARGIN)

    def carrier(self, symbols: Complex, start: float) -> tuple[float, Real]:
        """The offset near `start` and each frame's phase, or zeros where those fit as well."""
        count, known, inverse = len(self.frames.lengths), self.known, self.inverse
        symbols = symbols * known

        def fit(has_offset: bool, has_phases: bool) -> tuple[float, float, Real]:
            offset, phases = start * has_offset, np.zeros(count)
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

    def fractions(self, pilot: Pilot, lags: Index, turns: Complex) -> Real:
        """Each frame's delay beyond its whole lag: none, one for all frames, or its own."""
        count, turns = len(lags), turns * self.known
        best, plain = np.zeros(count), np.nan_to_num(pilot.delayed(lags)) * turns
        for unknowns in sorted({1, count}):
            delays = best
            for _ in range(6):
                sent, slope = (part * turns for part in pilot.between(lags, delays))
                step = self.delay_step(sent, slope, pooled=unknowns == 1)
                if abs(step).max() < 1e-4:
                    break
                delays = np.clip(delays + step, -0.75, 0.75)
            else:
                sent = pilot.between(lags, delays)[0] * turns
            # Frames that were timed apart differ widely. Small differences may be the channels'
            # own jitter, which would suit one filter at the cost of another.
            is_real = unknowns == 1 or np.ptp(delays) > 0.25
            if is_real and self.beats(self.misfit(sent), self.misfit(plain), unknowns, 0.95):
                best, plain = delays, sent
        return best

    def delay_step(self, sent: Complex, slope: Complex, pooled: bool) -> Real:
        """One Gauss–Newton step for one delay, or for each frame's. The gains are left free."""
        sums, y = self.frames.sums, self.output(sent)
        energy = sums(power(sent)) + TINY
        slope = slope - sent * self.frames.spread(sums(slope * sent.conj()) / energy)
        gains = sums(y * sent.conj()) / energy
        pull = (sums(y * slope.conj()) * gains.conj()).real
        stiffness = power(gains) * sums(power(slope))
        return pull.sum() / (stiffness.sum() + TINY) if pooled else pull / (stiffness + TINY)

    def wander(self, sent: Complex) -> Real:
        """The phase that is left at each sample, (T,), from its neighbours alone; or zeros.

        A sample's own noise must not steer its correction, or the SINR would come out too high.
        """
        sent = sent * self.known
        best, plain = np.zeros(len(sent)), self.misfit(sent)
        for _ in range(3):
            y = self.output(sent * np.exp(1j * best))
            errors = y * sent.conj()
            tracks = (
                np.angle(n * uniform_filter1d(errors, n, mode="constant") - errors) for n in WINDOWS
            )
            best = max(tracks, key=lambda track: (errors * np.exp(-1j * track)).real.sum())
            if not self.beats(self.misfit(sent * np.exp(1j * best)), plain, 1, 0.8):
                return 0 * best
        return best

    def unsteadiness(self, sent: Complex, slope: Complex) -> float:
        """The share of the remainder that a gain and a delay for each stretch would explain."""
        sent, slope = sent * self.known, slope * self.known
        y = self.output(sent)
        rest = y - sent * np.vdot(sent, y) / (np.vdot(sent, sent) + TINY)
        fitted = 0.0
        for part in np.array_split(np.column_stack([sent, slope, rest])[self.known], STRETCHES):
            fit = part[:, :2] @ np.linalg.lstsq(part[:, :2], part[:, 2], 1e-6)[0]
            fitted += float(power(fit).sum())
        # Each unknown explains 1/K by chance, or more if both signals share a narrow band.
        own, theirs = (power(fft.fft(each)) for each in (rest, sent))
        chance = own @ theirs / (own.sum() * theirs.sum() + TINY) / self.known.mean()
        return float(
            fitted / (power(rest).sum() + 1e-9 * power(y).sum() + TINY) - 4 * STRETCHES * chance
        )
