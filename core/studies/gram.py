"""The paper's three methods for many trials at once, without ever forming a weight vector.

With phases taken at the array's centre, G = AᴴA is real. Each filter is a combination of steering
vectors, w ∝ A·(1, −y) with (G_II + diag(d))·y = G_I0, where I are the interferers and d_r is the
noise over the power that source r arrives with. Trials lie along the last axis, so the R × R
algebra becomes a few dozen NumPy operations on long vectors.

The results equal those of `kronbeam.core.methods`, which the tests hold them to.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from kronbeam.core.analysis.ber import sign_patterns
from kronbeam.core.design.ridge import CONDITION_LIMIT
from kronbeam.core.design.statistics import ExactStatistics
from kronbeam.core.methods.alternating import MAX_ITERATIONS, TOLERANCE, starting_point
from kronbeam.core.numeric import TINY, Real, from_db, hermitian, power
from kronbeam.core.studies.sampling import Trials
from kronbeam.core.studies.settings import Study

MOST_SOURCES = 6


@dataclass(frozen=True)
class Geometry:
    """All that the kernels need to know of T trials with R sources.

    gram_h, gram_v: AᴴA of a row and of a column, (R, R, T).
    start: the size of the starting vertical filter's gains, (R, T).
    turn: |cos| and |sin| of each interferer's phase, times its amplitude, (2, R − 1, T).
    """

    gram_h: Real
    gram_v: Real
    start: Real
    turn: Real

    @classmethod
    def of(cls, trials: Trials) -> "Geometry":
        """That of a chunk of trials."""
        scenes, study = trials.scenes, trials.study
        centre_h = np.exp(-1j * np.pi * scenes.array.d_h * (study.n_h - 1) * scenes.p)
        centre_v = np.exp(-1j * np.pi * scenes.array.d_v * (study.n_v - 1) * scenes.q)
        centred = scenes.a_h * centre_h[:, None], scenes.a_v * centre_v[:, None]
        gram_h, gram_v = ((hermitian(a) @ a).real.transpose(1, 2, 0).copy() for a in centred)
        w_v = starting_point(ExactStatistics(scenes), study, rank=1)[1]
        start = np.sqrt(power(w_v.conj() @ scenes.a_v)[:, 0] / power(w_v).sum(axis=2))
        phase = (centre_h * centre_v).T
        turn = phase[1:] * phase[0].conj() * scenes.amplitude.T[1:]
        return cls(gram_h, gram_v, start.T.copy(), np.abs([turn.real, turn.imag]))


def applies(study: Study, method: str, design_snr_db: float) -> bool:
    """Whether a kernel serves `method` in this study, and is accurate at that SNR, in dB."""
    if method == "tmmse" and study.starts > 1:
        return False
    condition = float(study.array.size * from_db(study.powers_db).sum() * from_db(design_snr_db))
    return method in KERNELS and 1 < study.sources <= MOST_SOURCES and condition < CONDITION_LIMIT


def _filter(gram: Real, diagonal: Real | float) -> tuple[Real, Real]:
    """The coefficients (R, T) of the unit-norm filter, and its gains (R, T)."""
    size = len(gram) - 1
    diagonal = np.broadcast_to(diagonal, (size, gram.shape[2]))
    # Gaussian elimination on the upper triangle; positive definiteness makes pivoting needless.
    rows = [[gram[i + 1, j + 1] for j in range(size)] for i in range(size)]
    right = [gram[0, i + 1] for i in range(size)]
    for i in range(size):
        rows[i][i] = rows[i][i] + diagonal[i]
    for i in range(size):
        for j in range(i + 1, size):
            factor = rows[i][j] / rows[i][i]
            right[j] = right[j] - factor * right[i]
            for k in range(j, size):
                rows[j][k] = rows[j][k] - factor * rows[i][k]
    coefficients, gains = np.empty((2, *gram.shape[1:]))
    y = coefficients[1:]
    for i in reversed(range(size)):
        for j in range(i + 1, size):
            right[i] = right[i] - rows[i][j] * y[j]
        np.divide(right[i], rows[i][i], out=y[i])

    np.multiply(diagonal, y, out=gains[1:])
    gains[0] = gram[0, 0] - np.einsum("rt,rt->t", gram[0, 1:], y)
    coefficients[0] = -1
    scale = 1 / np.sqrt(np.maximum(-np.einsum("rt,rt->t", coefficients, gains), TINY))
    coefficients *= -scale
    gains *= scale
    return coefficients, gains


def _mmse(geometry: Geometry, noise: float, rho: float) -> Real:
    return _filter(geometry.gram_h * geometry.gram_v, noise)[1]


def _kmmse(geometry: Geometry, noise: float, rho: float) -> Real:
    return _filter(geometry.gram_h, noise + rho)[1] * _filter(geometry.gram_v, noise + rho)[1]


def _tmmse(geometry: Geometry, noise: float, rho: float) -> Real:
    gram_h, gram_v, gains_v = geometry.gram_h, geometry.gram_v, geometry.start
    gains_h = np.zeros_like(gains_v)
    final, running = np.empty_like(gains_v), np.arange(gains_v.shape[1])
    for _ in range(MAX_ITERATIONS):
        mixture_h, new_h = _filter(gram_h, noise / (gains_v[1:] ** 2 + 1e-100))
        mixture_v, new_v = _filter(gram_v, noise / (new_h[1:] ** 2 + 1e-100))
        overlap = np.einsum("rt,rt->t", mixture_h, gains_h)
        overlap *= np.einsum("rt,rt->t", mixture_v, gains_v)
        gains_h, gains_v = new_h, new_v
        moving = np.flatnonzero(overlap < 1 - TOLERANCE**2 / 2)
        if moving.size < running.size:
            final[:, running] = gains_h * gains_v
            running = running[moving]
            gram_h, gram_v, gains_h, gains_v = (
                part.take(moving, axis=-1) for part in (gram_h, gram_v, gains_h, gains_v)
            )
        if not running.size:
            break
    final[:, running] = gains_h * gains_v
    return final


# Each gives the real gains (R, T) of its unit-norm filter, from noise and ρ over interferer power.
KERNELS: dict[str, Callable[[Geometry, float, float], Real]] = {
    "mmse": _mmse,
    "tmmse": _tmmse,
    "kmmse": _kmmse,
}


def sampled_ber(geometry: Geometry, gains: Real, noise: float, signs: Real | None) -> Real:
    """An unbiased estimate of each trial's BER; exact when `signs` is None.

    Where the interferers' symbols hardly matter, or the BER is negligible whatever they are, one
    random pattern `signs` (2R − 2, T) and its opposite stand in for all 4^(R−1).
    """
    gains = gains / np.sqrt(noise)
    margin = gains[0]
    terms = (np.abs(gains[1:]) * geometry.turn).reshape(-1, len(margin))
    errors, hard = np.empty(len(margin)), np.arange(len(margin))
    if signs is not None:
        spread, drawn = terms.sum(axis=0), np.einsum("it,it->t", terms, signs)
        errors = (ndtr(drawn - margin) + ndtr(-drawn - margin)) / 2
        hard = np.flatnonzero((spread * (margin + 1) > 1.5) & (margin - spread < 7.5))
    patterns = sign_patterns(len(terms))
    errors[hard] = ndtr(patterns.T @ terms[:, hard] - margin[hard]).mean(axis=0)
    return errors
