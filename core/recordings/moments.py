"""Second moments of snapshots x (N, K) and symbols s (K,), and what they say of the source."""

from typing import Any

import numpy as np
from scipy.special import betainc

from kronbeam.core.numeric import TINY, Complex, Index, Real, power

PIECE = 2**14  # snapshots at a time, so that no copy of x is made
CHANCE = 1e-3
MARGIN = 12  # in log-likelihood: chance gains this much less than once in 10⁵ times
NEARLY = 0.7  # of the best fit: a reading above this is its rival
SNAPSHOTS_AN_ELEMENT = 32  # assumed to be behind a covariance matrix that comes without them
LEAST_EXPLAINED = 0.05
FEWEST_TO_JUDGE = 16


def mean_power(x: Complex) -> float:
    """The mean of |x|²."""
    return float(np.vdot(x, x).real / x.size)


def covariance(x: Complex) -> Complex:
    """R = xxᴴ/K: (N, N)."""
    pieces = (x[:, start : start + PIECE] for start in range(0, x.shape[1], PIECE))
    return sum(piece @ piece.conj().T for piece in pieces) / x.shape[1]  # type: ignore[return-value]


def coherence(covariance: Complex) -> Complex:
    """The covariance of rows scaled to unit power, loaded just enough to have an inverse."""
    sizes = np.sqrt(covariance.diagonal().real) + TINY
    return np.asarray(covariance / sizes / sizes[:, None] + 1e-9 * np.eye(len(sizes)))


def rivals(levels: Real, share: float = NEARLY) -> Index:
    """The places of the highest level and of the peaks that reach `share` of it, highest first."""
    is_rival = (levels >= np.roll(levels, 1)) & (levels > np.roll(levels, -1))
    is_rival &= levels >= share * levels.max()
    is_rival[levels.argmax()] = True
    places = np.flatnonzero(is_rival)
    return places[np.argsort(-levels[places])]


def independent_count(x: Complex, covariance: Complex) -> int:
    """How many independent snapshots x is worth: fewer than K if its noise is oversampled."""
    quiet = np.linalg.eigh(covariance)[1][:, np.count_nonzero(covariance.diagonal() == 0)]
    spectrum = power(np.fft.fft(quiet.conj() @ x[:, :PIECE]))
    # White noise has a periodogram whose mean square is twice its squared mean.
    share = 2 / np.mean((spectrum / spectrum.mean()) ** 2) if spectrum.any() else 1
    return max(1, round(x.shape[1] * min(share, 1)))


def signal_count(values: Real, count: int) -> int:
    """How many of a covariance's eigenvalues, ascending, stand above its noise.

    From `count` snapshots, those of noise reach (1 + √(N/K))² times their mean. A quarter more
    allows for elements whose noise is not quite equal.
    """
    few, many = sorted((len(values), count))
    values = np.maximum(values[-few:], 1e-8 * values[-1])
    means = np.cumsum(values) / np.arange(1, few + 1)
    stands_out = values > 1.25 * (1 + np.sqrt(few / many)) ** 2 * means
    return few - int(stands_out.argmax()) if stands_out.any() else 0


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
