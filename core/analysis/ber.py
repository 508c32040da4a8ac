"""The bit error ratio of Gray-coded QPSK behind a beamformer, without simulated symbols.

The receiver is coherent: it turns y = Σ_r g_r·s_r + noise until g_0 is positive, and then slices.
By symmetry one bit is wrong when m + Σ_i ±c_i + n < 0: m is the desired amplitude, each c_i the
real or imaginary part of another turned gain, and n standard Gaussian. Interference is not
Gaussian, so Q(√SINR) can be wrong by many orders of magnitude.

Few terms are enumerated. Many go through a contour integral, or, where the noise is too weak to
smooth its integrand, through a pruned convolution.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from kronbeam.core.limits import Flag, InputError, broadcast, complex_numbers, real_numbers
from kronbeam.core.numeric import TINY, Complex, Real

MOST_ENUMERATED_TERMS = 10  # six sources
MOST_NODES = 2048
BINS = 4096
WORKSPACE = 2**20  # numbers held at once


def qpsk_ber(gains: ArrayLike, noise_power: ArrayLike, coherent: bool = True) -> Real:
    """The bit error ratio of Gray-coded QPSK at a coherent receiver.

    It is the mean, over the interferers' symbols, of Q((|g_0| + Σ_i ±c_i)/σ). The c_i are the real
    and imaginary parts of the other gains, once the phase of g_0 is removed from all.

    Args:
        gains: (..., R), each source's complex amplitude at the output, the desired one first.
        noise_power: (...), the variance σ² of the complex noise at the output, not in dB.
        coherent: With False the receiver slices the output as it comes, and the phase of g_0
            causes errors too. That is the first release's result, which removed no phase.

    Returns:
        (...), from 0 to 0.5; up to 1 if not `coherent`.

    >>> round(float(qpsk_ber([1], 0.25)), 5)  # Q(2)
    0.02275
    """
    amplitudes = np.atleast_1d(complex_numbers("gains", gains))
    noise = real_numbers("noise_power", noise_power)
    if (noise < 0).any():
        raise InputError(f"noise_power must be a power of at least 0, not {noise.min():g}")
    if not amplitudes.shape[-1]:
        raise InputError("gains must hold at least the desired source's amplitude")
    broadcast(gains=amplitudes[..., 0], noise_power=noise)
    if Flag().check("coherent", coherent):
        return coherent_ber(amplitudes, noise)
    # The imaginary part of g_0 leaks the other bit in, as one more interferer would.
    desired = amplitudes[..., :1]
    turned = np.concatenate([abs(desired.real), desired.imag, amplitudes[..., 1:]], axis=-1)
    errors = coherent_ber(turned, noise)
    return np.where(desired[..., 0].real < 0, 1 - errors, errors)


def coherent_ber(gains: Complex, noise_power: Real) -> Real:
    """`qpsk_ber` without its checks, for inner loops."""
    scaled = gains / np.sqrt(noise_power + TINY)[..., None]
    flat = scaled.reshape(-1, scaled.shape[-1])
    turned = flat[:, 1:] * np.exp(-1j * np.angle(flat[:, :1]))
    terms = np.abs(np.concatenate([turned.real, turned.imag], axis=1))
    terms = terms[:, (terms > 1e-9).any(axis=0)]  # smaller ones change no digit
    tail = _enumerate if terms.shape[1] <= MOST_ENUMERATED_TERMS else _without_enumerating
    return tail(np.abs(flat[:, 0]), terms).reshape(scaled.shape[:-1])


def is_enumerated(sources: int) -> bool:
    """Whether the BER is exact. If not, its last digits depend on what else is in the batch."""
    return 2 * (sources - 1) <= MOST_ENUMERATED_TERMS


def _blocks(count: int, cost_each: int) -> list[slice]:
    step = max(1, WORKSPACE // cost_each)
    return [slice(start, start + step) for start in range(0, count, step)]


@cache
def sign_patterns(count: int) -> Real:
    """Every choice of `count` signs, one in each column."""
    return 1.0 - 2 * (np.arange(2**count) >> np.arange(count)[:, None] & 1)


def _enumerate(margin: Real, terms: Real) -> Real:
    count = terms.shape[1]
    signs = sign_patterns(count)
    errors = np.empty(len(margin))
    for block in _blocks(len(margin), 2**count):
        errors[block] = ndtr(terms[block] @ signs - margin[block, None]).mean(axis=1)
    return errors


def _without_enumerating(margin: Real, terms: Real) -> Real:
    """P = (1/2πj)∫ M(s)/s ds along the vertical line through the saddle point of M(s)/s.

    M(s) = exp(−s·m + s²/2)·Π cosh(s·c_i). The trapezoid rule with step 2π/T adds copies of P with
    the margin moved by multiples of T; Chernoff bounds give the T that makes them negligible.
    """
    saddle, curvature = _saddle(margin, terms)
    log_peak = _log_mgf(saddle, margin, terms)
    log_estimate = log_peak - np.log(saddle) - np.log(2 * np.pi * curvature) / 2
    period = (np.maximum(_log_mgf(2 * saddle, margin, terms), 0) - log_estimate + 20) / saddle
    # exp(−ω²/2) ends the integral at ω = 7.
    nodes = 2 ** np.ceil(np.log2(7 * period / (2 * np.pi) + 8))

    errors = np.zeros(len(margin))
    representable = log_peak > np.log(TINY)
    for count in np.unique(nodes[representable]):
        rows = np.flatnonzero(representable & (nodes == count))
        if count > MOST_NODES:
            errors[rows] = [_convolve(margin[row], terms[row]) for row in rows]
            continue
        for block in _blocks(len(rows), int(count) * terms.shape[1]):
            at = rows[block]
            integral = _trapezoid(saddle[at], margin[at], terms[at], int(count))
            errors[at] = np.exp(log_peak[at]) * integral
    return np.clip(errors, 0, 0.5)


def _log_mgf(s: Real, margin: Real, terms: Real) -> Real:
    exponent = s[:, None] * terms
    log_cosh = np.logaddexp(exponent, -exponent) - np.log(2)
    return s * (s / 2 - margin) + log_cosh.sum(axis=1)


def _saddle(margin: Real, terms: Real) -> tuple[Real, Real]:
    """The slope of log(M(s)/s) is concave, so Newton's method climbs to its root from the left."""
    variance = 1 + (terms**2).sum(axis=1)
    s = (margin + np.sqrt(margin**2 + 4 * variance)) / (2 * variance)
    for _ in range(60):
        tilt = np.tanh(s[:, None] * terms)
        slope = s - margin - 1 / s + (terms * tilt).sum(axis=1)
        curvature = 1 + 1 / s**2 + (terms**2 * (1 - tilt**2)).sum(axis=1)
        s = s - slope / curvature
        if (slope**2 < 1e-4 * curvature).all():
            break
    return s, curvature


def _trapezoid(s: Real, margin: Real, terms: Real, nodes: int) -> Real:
    step = 7 / nodes
    omega = step * np.arange(nodes)
    angle = terms[:, :, None] * omega
    tilt = np.tanh(s[:, None] * terms)[:, :, None]
    interference = (np.cos(angle) + 1j * tilt * np.sin(angle)).prod(axis=1)
    gaussian = np.exp(1j * (s - margin)[:, None] * omega - omega**2 / 2)
    integrand = (interference * gaussian / (s[:, None] + 1j * omega)).real
    return (integrand.sum(axis=1) - integrand[:, 0] / 2) * step / np.pi


def _convolve(margin: float, terms: Real) -> float:
    """Add the terms from the largest down, following only the sums whose sign is still open.

    When those grow too many, close ones merge into a Gaussian with their mean and variance.
    """
    terms = np.sort(terms)[::-1]
    still_to_come = np.append(np.cumsum(terms[::-1])[-2::-1], 0)
    # Beyond this many deviations a sum adds nothing, even against the single worst pattern.
    reach = np.hypot(max(margin - float(terms.sum()), 0), 11)
    mean: Real = np.array([margin])
    variance: Real = np.ones(1)
    weight: Real = np.ones(1)
    certain = 0.0
    for term, rest in zip(terms, still_to_come, strict=True):
        mean = np.concatenate([mean - term, mean + term])
        variance, weight = np.tile(variance, 2), np.tile(weight / 2, 2)
        is_open = np.abs(mean) < rest + reach * np.sqrt(variance)
        certain += weight[~is_open & (mean < 0)].sum()
        mean, variance, weight = mean[is_open], variance[is_open], weight[is_open]
        if len(mean) > BINS:
            mean, variance, weight = _merge(mean, variance, weight)
    return float(certain + weight @ ndtr(-mean / np.sqrt(variance)))


def _merge(mean: Real, variance: Real, weight: Real) -> tuple[Real, Real, Real]:
    bins = ((mean - mean.min()) * (BINS / 2 / (np.ptp(mean) + 1))).astype(int)
    total = np.bincount(bins, weight).astype(float)
    used = total > 0
    centre = np.bincount(bins, weight * mean) / np.where(used, total, 1)
    spread = np.bincount(bins, weight * (variance + (mean - centre[bins]) ** 2))
    return centre[used], spread[used] / total[used], total[used]
