"""Send symbols through a beamformer and count the bit errors."""

from dataclasses import dataclass

import numpy as np

from kronbeam.core.analysis.evaluation import result_in
from kronbeam.core.analysis.weights import Weights
from kronbeam.core.limits import Number
from kronbeam.core.numeric import Complex
from kronbeam.core.scenario.records import Scenario
from kronbeam.core.seeds import Stream, complex_normal, generator, qpsk


@dataclass(frozen=True)
class Transmission:
    """Symbols before and after the array.

    Attributes:
        sent: (K,), the desired source's QPSK symbols.
        received: (K,), the output y, with the desired signal's common phase removed.
    """

    sent: Complex
    received: Complex

    @property
    def bits(self) -> int:
        """How many were sent."""
        return 2 * len(self.sent)

    @property
    def wrong_bits(self) -> np.ndarray:
        """0, 1 or 2 for each symbol."""
        in_phase = self.sent.real * self.received.real <= 0
        return in_phase.astype(int) + (self.sent.imag * self.received.imag <= 0)


def transmit(scenario: Scenario, result: Weights, symbols: int = 2000) -> Transmission:
    """Send fresh QPSK symbols, not the training ones, through a filter to a coherent receiver.

    Args:
        scenario: The scene. Its seed draws the symbols and noise, the same for every method.
        result: A `Result`, a `Filter`, or weights (N,) or (N_v, N_h).
        symbols: How many, K.

    Returns:
        `sent` and `received`, both (K,); `wrong_bits` for each symbol; and the number of `bits`.
    """
    scored = result_in(scenario, result)
    symbols = Number(1, 10**8, whole=True).check("symbols", symbols)
    rng = generator(scenario.seed, Stream.PAYLOAD)
    noise = np.sqrt(scored.noise_power) * complex_normal(rng, symbols)
    sent = qpsk(rng, len(scenario.sources), symbols)
    turn = np.exp(-1j * np.angle(scored.gains[0]))
    return Transmission(sent[0], turn * (scored.gains @ sent + noise))
