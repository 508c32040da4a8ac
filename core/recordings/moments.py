"""Second moments of snapshots x (N, K) and symbols s (K,), and what they say of the source."""

from typing import Any

import numpy as np
from scipy.special import betainc

from kronbeam.core.numeric import TINY, Complex, Real, power

PIECE = 2**14  # snapshots at a time, so that no copy of x is made
CHANCE = 1e-3
LEAST_EXPLAINED = 0.05
FEWEST_TO_JUDGE = 16


def mean_power(x: Complex) -> float:
    """The mean of |x|²."""
    return float(np.vdot(x, x).real / x.size)


def covariance(x: Complex) -> Complex:
    """R = xxᴴ/K: (N, N)."""
    pieces = (x[:, start : start + PIECE] for start in range(0, x.shape[1], PIECE))
    return sum(piece @ piece.conj().T for piece in pieces) / x.shape[1]  # type: ignore[return-value]


def condensed(x: Complex, s: Complex) -> tuple[Complex, Complex]:
    """N + 1 snapshots and symbols with the same second moments, and so the same filters.

    They come from a QR factorisation, which unlike xxᴴ loses no digits.
    """
    factor: Any = np.empty((0, len(x) + 1), dtype=complex)
    for start in range(0, len(s), PIECE):
        piece = np.vstack([x[:, start : start + PIECE], s[start : start + PIECE]])
        factor = np.linalg.qr(np.vstack([factor, piece.T]), mode="r")
    columns = factor.T * np.sqrt(len(factor) / len(s))
    return np.ascontiguousarray(columns[:-1]), columns[-1]


def signature(x: Complex, s: Complex) -> Complex:
    """â = x·conj(s)/(K·rms(s)), the desired source's amplitude at each element: (N,)."""
    return x @ s.conj() / (len(s) * np.sqrt(mean_power(s)) + TINY)


def signature_errors(x: Complex, estimate: Complex) -> tuple[Real, Complex]:
    """The variances (N,), ascending, and directions (N, N) of the error in a `signature`.

    Each interferer leaves 1/K of its power in the estimate, along its own steering vector.
    """
    values, vectors = np.linalg.eigh(covariance(x) - np.outer(estimate, estimate.conj()))
    return np.maximum(values, 0) / x.shape[1], vectors


def desired_power(x: Complex, s: Complex) -> float:
    """The desired source's power per element, in x's unit squared.

    It is the mean of |â|², but for the directions in which interferers drown â: the likelihood is
    maximised over P for a source CN(0, P·I), by expectation-maximisation.
    """
    estimate = signature(x, s)
    errors, directions = signature_errors(x, estimate)
    seen = power(estimate.conj() @ directions)
    level = seen.mean()
    for _ in range(50):
        trust = level / (level + errors + TINY)
        level = (trust**2 * seen + trust * errors).mean()
    return float(level)


def explained(y: Complex, s: Complex) -> float:
    """The share of y's power that is a multiple of s, from 0 to 1."""
    return float(abs(np.vdot(s, y) / len(s)) ** 2 / (mean_power(y) * mean_power(s) + TINY))


def is_chance(x: Complex, s: Complex) -> bool:
    """Whether unrelated symbols would fit x as well as s does, by two tests of significance.

    For unrelated s, the share that least squares on n elements explains is Beta(n, K − n).
    """
    size, count = x.shape

    def could_be_luck(share: float, unknowns: int) -> bool:
        return bool(1 - betainc(unknowns, count - unknowns, min(share, 1)) > CHANCE)

    if count < FEWEST_TO_JUDGE or not could_be_luck(mean_power(signature(x, s)) / mean_power(x), 1):
        return False
    some = x[np.linspace(0, size - 1, min(size, count // 2, 64)).astype(int)]
    weights = np.linalg.lstsq(covariance(some), some @ s.conj())[0]
    return could_be_luck(explained(weights.conj() @ some, s), len(some))
