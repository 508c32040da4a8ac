"""Send symbols through a beamformer and count the bit errors."""

from dataclasses import dataclass

import numpy as np

from kronbeam.core.analysis.evaluation import Result
from kronbeam.core.numeric import Complex
from kronbeam.core.scenario.records import Scenario
from kronbeam.core.seeds import Stream, complex_normal, generator, qpsk


@dataclass(frozen=True)
class Transmission:
    sent: Complex  # (K,), the desired source's symbols
    received: Complex  # (K,), the output y

    @property
    def bits(self) -> int:
        return 2 * len(self.sent)

    @property
    def wrong_bits(self) -> np.ndarray:
        """0, 1 or 2 for each symbol."""
        in_phase = self.sent.real * self.received.real <= 0
        return in_phase.astype(int) + (self.sent.imag * self.received.imag <= 0)


def transmit(scenario: Scenario, result: Result, symbols: int = 2000) -> Transmission:
    """Fresh symbols, not the training ones, and the same for every method."""
    rng = generator(scenario.seed, Stream.PAYLOAD)
    noise = np.sqrt(result.noise_power) * complex_normal(rng, symbols)
    sent = qpsk(rng, len(scenario.sources), symbols)
    return Transmission(sent[0], result.gains @ sent + noise)
