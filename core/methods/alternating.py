"""Alternating MMSE over w = Σ_l w_v,l ⊗ w_h,l (Algorithm 1 and Theorem 1 when L = 1).

The fixed side is made orthonormal before each half-iteration. The other side absorbs the change,
so w is the same as in the paper, while the noise stays white and the factors cannot drift in scale.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from kronbeam.core.design import flops
from kronbeam.core.design.cost import Cost, solve_cost
from kronbeam.core.design.filters import Filter, Problem, Step, Tuning, shortage_note
from kronbeam.core.design.ridge import ridge
from kronbeam.core.design.statistics import Statistics
from kronbeam.core.numeric import TINY, Complex, Index, power
from kronbeam.core.seeds import Stream, complex_normal, generator

TOLERANCE = 1e-3  # the paper's ε, on the change of w/‖w‖ over one iteration
MAX_ITERATIONS = 100
SETTINGS = ("start", "starts")
# A later start must win by more than the stopping rule leaves undone, so that ties keep the first.
_WINNING_SHARE = 1 - 1e-4


def alternate(statistics: Statistics, tuning: Tuning, rank: int) -> Filter:
    """Minimise the mean square error over sums of `rank` Kronecker products.

    Each half-iteration holds one side and solves w = R_uu⁻¹·p_us for the other, where u is the
    array's signal after the held side. The error never rises, but it can end in a local minimum.
    So the descent runs from `tuning.starts` starts, and each scene keeps the filter whose error
    under `statistics` is least. Each scene of the batch stops exactly as it would alone.

    `rank` is cut to min(N_h, N_v). The result is a batch of B filters with factors (B, rank, N_h)
    and (B, rank, N_v). Its `iterations` are those of all starts together.
    """
    rank = min(rank, statistics.n_h, statistics.n_v)
    tries = [
        _descend(statistics, *starting_point(statistics, tuning, rank, number))
        for number in range(tuning.starts)
    ]
    best, iterations = _best_of(statistics, tries), sum(each.iterations for each in tries)
    note = shortage_note(statistics, rank * max(statistics.n_h, statistics.n_v))
    if not note and np.max(best.iterations) == MAX_ITERATIONS:
        note = f"Stopped at the cap of {MAX_ITERATIONS} iterations, while still improving."
    return replace(best, iterations=iterations, note=note)


def starting_point(
    statistics: Statistics, tuning: Tuning, rank: int, number: int = 0
) -> tuple[Complex, Complex]:
    """The factors w_h (B, rank, N_h) and w_v (B, rank, N_v) that start `number` begins with.

    Start 0 is of the kind that `tuning.start` names, start 1 of the other kind, and the rest are
    random. A matched start has the desired source's signature as its first term.
    """
    batch, sizes = len(statistics), (rank, statistics.n_h, statistics.n_v)
    independent = statistics.scenes is not None and statistics.scenes.independent
    draw = _random_factors if independent else _shared_random_factors
    w_h, w_v = (
        np.repeat(side, batch // len(side), axis=0)
        for side in draw(tuning.seed, max(number - 1, 0), batch if independent else 1, *sizes)
    )
    if number == (0 if tuning.start == "matched" else 1):
        w_h[:, 0], w_v[:, 0] = statistics.matched()
    # Scaled like a matched filter, whose gain toward its source is 1.
    return _orthonormal(w_h), _orthonormal(w_v) / math.sqrt(math.prod(sizes))


def _random_factors(
    seed: int, part: int, count: int, rank: int, n_h: int, n_v: int
) -> tuple[Complex, Complex]:
    rng = generator(seed, Stream.START, part) if part else generator(seed, Stream.START)
    w_v = complex_normal(rng, count, rank, n_v)
    return complex_normal(rng, count, rank, n_h), w_v


_shared_random_factors = lru_cache(maxsize=64)(_random_factors)  # a drag asks on every frame


def _descend(statistics: Statistics, w_h: Complex, w_v: Complex) -> Filter:
    batch = len(statistics)
    final_h, final_v = np.empty_like(w_h), np.empty_like(w_v)
    iterations = np.zeros(batch, dtype=int)
    halves = [("start", w_h, w_v)]
    running, remaining = np.arange(batch), statistics

    for iteration in range(1, MAX_ITERATIONS + 1):
        basis_v = _orthonormal(w_v)
        fitted_h = _fit(remaining, remaining.horizontal_input(basis_v)).reshape(w_h.shape)
        basis_h = _orthonormal(fitted_h)
        fitted_v = _fit(remaining, remaining.vertical_input(basis_h)).reshape(w_v.shape)
        if batch == 1:
            halves += [("horizontal", fitted_h, basis_v), ("vertical", basis_h, fitted_v)]
        moving = _still_moving(w_h, w_v, basis_h, fitted_v)
        w_h, w_v = basis_h, fitted_v
        if moving.size < running.size or iteration == MAX_ITERATIONS:
            final_h[running], final_v[running], iterations[running] = w_h, w_v, iteration
            if not moving.size:
                break
            running, remaining = running[moving], remaining[moving]
            w_h, w_v = w_h[moving], w_v[moving]

    history = _history(statistics, halves) if batch == 1 else ()
    return Filter(final_v.mT @ final_h, final_h, final_v, iterations, history)


def _best_of(statistics: Statistics, tries: list[Filter]) -> Filter:
    if len(tries) == 1:
        return tries[0]
    least, winners = np.full(len(statistics), np.inf), np.zeros(len(statistics), dtype=int)
    for number, each in enumerate(tries):
        errors = statistics.mse(each.matrix)
        # The SINR is 1/MSE − 1, so near MSE = 1 it is the distance from 1 that must grow.
        odds = errors / np.maximum(1 - errors, TINY**0.5)
        wins = odds < _WINNING_SHARE * least
        least[wins], winners[wins] = odds[wins], number
    chosen = {
        name: np.array([getattr(each, name) for each in tries])[winners, np.arange(len(winners))]
        for name in ("matrix", "factors_h", "factors_v", "iterations")
    }
    return replace(tries[winners[0]], **chosen)


def _fit(statistics: Statistics, data: Complex) -> Complex:
    return ridge(data, statistics.target, statistics.penalty)


def _orthonormal(factors: Complex) -> Complex:
    if factors.shape[:2] == (1, 1):
        return factors / math.sqrt(np.vdot(factors, factors).real + TINY)
    if factors.shape[1] == 1:
        return factors / np.sqrt(np.vecdot(factors, factors).real + TINY)[..., None]
    return np.linalg.qr(factors.mT).Q.mT.copy()


def _still_moving(old_h: Complex, old_v: Complex, new_h: Complex, new_v: Complex) -> Index:
    """Where ‖w/‖w‖ − w'/‖w'‖‖ ≥ ε. Both horizontal sides are orthonormal."""
    if old_h.shape[:2] == (1, 1):  # scalars spare a drag most of NumPy's overhead
        overlap = (np.vdot(old_h, new_h) * np.vdot(old_v, new_v)).real
        norm = math.sqrt(np.vdot(old_v, old_v).real * np.vdot(new_v, new_v).real)
        return np.arange(int(2 * (norm - overlap) > TOLERANCE**2 * norm))
    overlaps = ((old_h.conj() @ new_h.mT) * (old_v.conj() @ new_v.mT)).real.sum(axis=(1, 2))
    norms = np.sqrt(power(old_v).sum(axis=(1, 2)) * power(new_v).sum(axis=(1, 2)))
    return np.flatnonzero(2 * (norms - overlaps) > TOLERANCE**2 * norms)


def _history(
    statistics: Statistics, halves: list[tuple[str, Complex, Complex]]
) -> tuple[Step, ...]:
    sides, each_h, each_v = zip(*halves, strict=True)
    all_h, all_v = np.concatenate(each_h), np.concatenate(each_v)
    return tuple(map(Step, sides, all_h, all_v, statistics.mse(all_v.mT @ all_h).tolist()))


def count_flops(problem: Problem, rank: int) -> float:
    """Both halves of each of `problem.iterations`, and then the sum of the Kronecker products."""
    return flops.alternation(problem, rank, _half_iteration)


def _half_iteration(problem: Problem, free: int, fixed: int, rank: int) -> float:
    wiener = flops.wiener(rank * free, problem)
    if problem.snapshots is not None:
        return problem.snapshots * flops.product(free, fixed, rank) + wiener
    # The held side turns each source into `rank` gains, which scale its steering vector, and
    # turns the noise into a rank × rank covariance, which fills the diagonal of every block.
    gains = flops.product(rank, fixed, problem.sources) + rank * problem.sources
    noise = flops.product(rank, fixed, rank) + rank**2 + (rank**2 - rank) * free
    return gains + noise + wiener


def cost(problem: Problem, rank: int) -> Cost:
    """Each iteration of each start combines the data with the held side, and solves both sides."""
    rank = min(rank, problem.n_h, problem.n_v)
    halves = [solve_cost(problem, rank * side) for side in (problem.n_h, problem.n_v)]
    is_factored = not (problem.snapshots or problem.calibrated)
    combining = 0 if is_factored else 4e-9 * problem.size * problem.columns * (1 + rank / 8)
    iterations = problem.tuning.starts * _likely_iterations(problem, rank)
    seconds = iterations * (combining + sum(half.seconds for half in halves))
    return Cost(seconds, max(half.megabytes for half in halves))


def _likely_iterations(problem: Problem, rank: int) -> int:
    """The least sure part of a forecast: the true number is anything from 2 to 100."""
    if rank == min(problem.n_h, problem.n_v):
        return 2
    if problem.snapshots is None:
        return MAX_ITERATIONS if problem.calibrated else 6 if rank == 1 else 30
    if problem.snapshots <= rank * max(problem.n_h, problem.n_v):
        return 3  # one side alone fits every snapshot
    if problem.snapshots >= 2 * problem.size:
        return 10 if rank == 1 else 25
    return 35 if rank == 1 else 100
