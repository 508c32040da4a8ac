"""Alternating MMSE over w = Σ_l w_v,l ⊗ w_h,l (Algorithm 1 and Theorem 1 when L = 1).

The fixed side is made orthonormal before each half-iteration. The other side absorbs the change,
so w is the same as in the paper, while the noise stays white and the factors cannot drift in scale.
"""

from dataclasses import replace

import numpy as np

from kronbeam.core.design import flops
from kronbeam.core.design.filters import Filter, Problem, Step, Tuning, shortage_note
from kronbeam.core.design.ridge import ridge
from kronbeam.core.design.statistics import Statistics
from kronbeam.core.numeric import TINY, Complex, power
from kronbeam.core.seeds import Stream, complex_normal, generator

TOLERANCE = 1e-3  # the paper's ε, on the change of w/‖w‖ over one iteration
MAX_ITERATIONS = 100


def alternate(statistics: Statistics, tuning: Tuning, rank: int) -> Filter:
    """Each scene of the batch stops by its own rule, exactly as it would alone."""
    batch, n_h, n_v = len(statistics), statistics.n_h, statistics.n_v
    rank = min(rank, n_h, n_v)
    w_h, w_v = starting_point(statistics, tuning, rank)
    final_h, final_v = np.empty_like(w_h), np.empty_like(w_v)
    iterations = np.zeros(batch, dtype=int)
    halves = [("start", w_h, w_v)]
    running, remaining = np.arange(batch), statistics

    for iteration in range(1, MAX_ITERATIONS + 1):
        basis_v = _orthonormal(w_v)
        fitted_h = _fit(remaining, remaining.horizontal_input(basis_v), rank)
        basis_h = _orthonormal(fitted_h)
        fitted_v = _fit(remaining, remaining.vertical_input(basis_h), rank)
        if batch == 1:
            halves += [("horizontal", fitted_h, basis_v), ("vertical", basis_h, fitted_v)]
        moving = _still_moving(w_h, w_v, basis_h, fitted_v)
        w_h, w_v = basis_h, fitted_v
        final_h[running], final_v[running], iterations[running] = w_h, w_v, iteration
        if not moving.size:
            break
        if moving.size < running.size:
            running, remaining = running[moving], remaining[moving]
            w_h, w_v = w_h[moving], w_v[moving]

    note = shortage_note(statistics, rank * max(n_h, n_v))
    if moving.size and not note:
        note = f"Stopped at the cap of {MAX_ITERATIONS} iterations, while still improving."
    return replace(
        Filter.from_factors(final_h, final_v, note),
        iterations=iterations,
        history=_history(statistics, halves) if batch == 1 else (),
    )


def starting_point(statistics: Statistics, tuning: Tuning, rank: int) -> tuple[Complex, Complex]:
    rng, batch = generator(tuning.seed, Stream.START), len(statistics)
    draws = batch if statistics.scenes is not None and statistics.scenes.independent else 1
    w_v, w_h = (
        np.repeat(complex_normal(rng, draws, rank, n), batch // draws, axis=0)
        for n in (statistics.n_v, statistics.n_h)
    )
    if tuning.start == "matched":
        w_h[:, 0], w_v[:, 0] = statistics.matched()
    # Scaled like a matched filter, whose gain toward its source is 1.
    size = statistics.n_h * statistics.n_v
    return _orthonormal(w_h), _orthonormal(w_v) / np.sqrt(size * rank)


def _fit(statistics: Statistics, data: Complex, rank: int) -> Complex:
    return ridge(data, statistics.target, statistics.penalty).reshape(len(data), rank, -1)


def _orthonormal(factors: Complex) -> Complex:
    if factors.shape[1] == 1:
        return factors / np.sqrt(np.vecdot(factors, factors).real + TINY)[..., None]
    return np.linalg.qr(factors.mT).Q.mT.copy()


def _still_moving(old_h: Complex, old_v: Complex, new_h: Complex, new_v: Complex) -> np.ndarray:
    """Where ‖w/‖w‖ − w'/‖w'‖‖ ≥ ε. Both horizontal sides are orthonormal."""
    overlap = ((old_h.conj() @ new_h.mT) * (old_v.conj() @ new_v.mT)).real.sum(axis=(1, 2))
    norms = np.sqrt(power(old_v).sum(axis=(1, 2)) * power(new_v).sum(axis=(1, 2)))
    return np.flatnonzero(2 * (norms - overlap) > TOLERANCE**2 * norms)


def _history(
    statistics: Statistics, halves: list[tuple[str, Complex, Complex]]
) -> tuple[Step, ...]:
    sides, all_h, all_v = zip(*halves, strict=True)
    errors = statistics.mse(np.concatenate(all_v).mT @ np.concatenate(all_h))
    return tuple(
        Step(side, w_h[0], w_v[0], float(mse))
        for side, w_h, w_v, mse in zip(sides, all_h, all_v, errors, strict=True)
    )


def count_flops(problem: Problem, rank: int) -> float:
    rank = min(rank, problem.n_h, problem.n_v)
    iteration = _half_iteration(problem, problem.n_h, problem.n_v, rank)
    iteration += _half_iteration(problem, problem.n_v, problem.n_h, rank)
    return problem.iterations * iteration + flops.product(problem.n_v, rank, problem.n_h)


def _half_iteration(problem: Problem, free: int, fixed: int, rank: int) -> float:
    unknowns = rank * free
    if problem.snapshots is not None:
        inputs = problem.snapshots * flops.product(free, fixed, rank)
        return inputs + flops.wiener(unknowns, problem)
    # Theorem 1 as written, once for each pair of terms: unfolding·(R_ss ⊗ w*wᵀ)·unfoldingᴴ.
    width = fixed * problem.sources
    block = (
        fixed**2
        + width**2
        + flops.product(free, width, width)
        + flops.product(free, width, free)
        + 2 * fixed
        + free
    )
    cross_covariance = width + flops.product(free, width, 1)
    return rank**2 * block + rank * cross_covariance + flops.solve(unknowns)
