"""Independent random streams from one seed, so that changing one setting redraws nothing else."""

from enum import IntEnum

import numpy as np

from kronbeam.core.numeric import Complex


class Stream(IntEnum):
    """Stored scenarios depend on these numbers: add to them, never renumber."""

    START = 0
    HARDWARE = 1
    TRAINING_SYMBOLS = 2
    TRAINING_NOISE = 3
    PAYLOAD = 4
    TRIALS = 5


def generator(seed: int, stream: Stream, *part: int) -> np.random.Generator:
    return np.random.default_rng([seed, int(stream), *part])


def complex_normal(rng: np.random.Generator, *shape: int) -> Complex:
    """Circular Gaussian values of variance 1."""
    pairs = rng.standard_normal((*shape, 2))
    pairs *= np.sqrt(0.5)
    return pairs.view(np.complex128)[..., 0]


def qpsk(rng: np.random.Generator, *shape: int) -> Complex:
    """Gray-coded QPSK symbols of power 1: one bit is the sign of each part."""
    pairs = np.where(rng.random((*shape, 2)) < 0.5, np.sqrt(0.5), -np.sqrt(0.5))
    return pairs.view(np.complex128)[..., 0]
