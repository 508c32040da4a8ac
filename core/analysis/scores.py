"""How well weights do on the real array, under the true statistics."""

from dataclasses import dataclass
from functools import cached_property

from kronbeam.core.analysis.ber import coherent_ber
from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.hardware import Hardware, quantise_phases
from kronbeam.core.numeric import TINY, Complex, Real, power, to_db


@dataclass(frozen=True)
class Scores:
    """For a batch of B scenes: y = Σ_r gains[r]·s_r + noise of power `noise_power`."""

    applied: Complex  # (B, N_v, N_h), the weights after phase quantisation
    effective: Complex  # (B, N_v, N_h), the same with the array's faults folded in
    gains: Complex  # (B, R)
    noise_power: Real  # (B,)

    @property
    def disturbance(self) -> Real:
        """Interference plus noise at the output."""
        return power(self.gains[:, 1:]).sum(axis=1) + self.noise_power

    @property
    def sinr_db(self) -> Real:
        """The desired output power over the disturbance."""
        return to_db(power(self.gains[:, 0]) / (self.disturbance + TINY))

    @property
    def mse(self) -> Real:
        """E|s − y|², with no correction of gain or phase after the filter."""
        return power(1 - self.gains[:, 0]) + self.disturbance

    @cached_property
    def ber(self) -> Real:
        """Of QPSK at a coherent receiver."""
        return coherent_ber(self.gains, self.noise_power)


def score(weights: Complex, scenes: Scenes, hardware: Hardware) -> Scores:
    """Score weight matrices (B, N_v, N_h), one for each scene, or all in a single scene."""
    applied = quantise_phases(weights, scenes.array.phase_bits)
    effective = hardware.effective(applied)
    noise_power = scenes.noise * power(applied).sum(axis=(1, 2))
    return Scores(applied, effective, scenes.gains(effective), noise_power)
