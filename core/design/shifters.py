"""The search for the settings of a column's b-bit phase shifters.

Phases are unit complex numbers. Arrays lead with B scenes and then S starts of the search.
"""

import math
from functools import lru_cache

import numpy as np

from kronbeam.core.array.hardware import quantise_phases
from kronbeam.core.design import flops
from kronbeam.core.numeric import TINY, Complex, power

# Symmetric scenes have exact ties. Rounding must not settle them, or a scene's filter would depend
# on the order of the arithmetic.
_TIE = 1e-13
_TIE_RADIANS = 1e-6


def nearest_phases(weights: Complex, bits: int) -> Complex:
    """The shifter settings that are closest to the phases of `weights`."""
    return quantise_phases(np.exp(1j * (np.angle(weights) + _TIE_RADIANS)), bits)


def improve_phases(
    phases: Complex, covariance: Complex, cross: Complex, bits: int, moves: int
) -> Complex:
    """Phases f (B, S, n) with a higher |fᴴp|²/fᴴRf, or the same ones if none nearby are better.

    That ratio is the error that the column's output removes, given its best digital weight. R is
    `covariance` (B, S, n, n), and p is `cross` (B, S, n).

    A null survives only if several shifters change together, so one at a time is not enough. Each
    half of the column has its `moves` smallest changes, and every pair of those is tried.
    """
    covariance = phases.conj()[..., None] * covariance * phases[..., None, :]
    cross = phases.conj() * cross
    ratio = power(cross.sum(axis=-1)) / (covariance.sum(axis=(-2, -1)).real + TINY)
    # A change m raises the ratio exactly when mᴴ·form·m > 0 (Dinkelbach's method).
    form = cross[..., None] * cross.conj()[..., None, :] - ratio[..., None, None] * covariance
    tie = _TIE * (ratio * np.einsum("...ii", covariance).real)[..., None]

    half = phases.shape[-1] // 2
    lower, upper = (_smallest_moves(n, bits, moves) for n in (half, phases.shape[-1] - half))
    own_lower = np.vecdot(lower, lower @ form[..., :half, :half].mT).real
    own_upper = np.vecdot(upper, upper @ form[..., half:, half:].mT).real
    own_lower -= tie * np.arange(len(lower))
    own_upper -= tie * np.arange(len(upper)) * math.sqrt(2)
    # One real matrix product adds the halves' own terms to the term that they share.
    shared = (2 * lower @ form[..., :half, half:].conj()).view(float)
    left = np.concatenate([shared, (own_lower + 1j)[..., None].view(float)], axis=-1)
    right = np.empty((*own_upper.shape, upper.shape[1] + 1), dtype=complex)
    right[..., :-1], right[..., -1] = upper, 1 + 1j * own_upper
    gains = left @ right.view(float).mT

    i, j = np.divmod(gains.reshape(*ratio.shape, -1).argmax(axis=-1), len(upper))
    return phases * np.concatenate([lower[i], upper[j]], axis=-1)


def improvement_flops(shifters: int, bits: int, moves: int) -> float:
    """Flops of one `improve_phases`."""
    half = shifters // 2
    rest = shifters - half
    lower, upper = (min(moves, 2 ** (bits * n)) for n in (half, rest))
    own = sum(2 * count * n * (n + 1) for count, n in ((lower, half), (upper, rest)))
    return 6 * shifters**2 + own + 2 * lower * half * rest + flops.product(lower, rest + 1, upper)


@lru_cache(maxsize=64)
def _smallest_moves(shifters: int, bits: int, count: int) -> Complex:
    """Up to `count` turns of so many shifters, by their sum of squared steps. The first is none."""
    levels = 2**bits
    steps = np.arange(1 - levels // 2, levels // 2 + 1)
    moves = np.zeros((1, 0), dtype=int)
    for _ in range(shifters):
        moves = np.column_stack([moves.repeat(levels, axis=0), np.tile(steps, len(moves))])
        moves = moves[np.argsort((moves**2).sum(axis=1), kind="stable")[:count]]
    return np.exp(2j * np.pi / levels * moves)
