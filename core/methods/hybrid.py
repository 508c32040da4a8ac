"""Hybrid beamforming: a phase shifter on each element, and one RF chain for each column.

W[v, h] = F[v, h]·d[h]. The analogue stage F holds phases of `shifter_bits` bits, and the digital
stage d is the MMSE filter of the N_h column outputs. An extension: the paper leaves this open.

F comes from a local search, so it is not always the best that the hardware allows. The search
carries two starts along an axis S, after the batch's B.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kronbeam.core.design import flops
from kronbeam.core.design.cost import COMPLEX_MEGABYTES, Cost, solve_cost
from kronbeam.core.design.filters import Filter, Method, Problem, Tuning, shortage_note
from kronbeam.core.design.ridge import ridge
from kronbeam.core.design.shifters import improve_phases, improvement_flops, nearest_phases
from kronbeam.core.design.statistics import Statistics
from kronbeam.core.methods.mmse import MMSE
from kronbeam.core.numeric import TINY, Complex, Index, hermitian, power

STARTS = 2
FIRST_BITS = 3  # finer shifters refine the phases found for these, one bit at a time
MOST_ITERATIONS = 30  # for each number of bits
NULLING_ITERATIONS = 2  # of the second start, while d only steers
SHARED_MOVES = 200
OWN_MOVES = 25  # fewer will do, since the other columns can make up for this one
SWEEPS = 4  # over the columns
_BLOCK = 8  # scenes searched at once, so that their candidates fit in the processor's cache

Search = Callable[[Statistics, int], tuple[Complex, Index]]


def design(statistics: Statistics, tuning: Tuning) -> Filter:
    """Each column has its own phases. Its error is never above that of `design_separable`.

    The result is a batch of B filters without factors.
    """
    return _design(statistics, tuning.shifter_bits, _own_phases)


def design_separable(statistics: Statistics, tuning: Tuning) -> Filter:
    """All columns share their phases f, so that w = f ⊗ d.

    The result is a batch of B filters with factors (B, 1, N_h) and (B, 1, N_v).
    """
    found = _design(statistics, tuning.shifter_bits, _shared_phases)
    assert found.analogue is not None
    assert found.digital is not None
    return replace(found, factors_h=found.digital[:, None], factors_v=found.analogue.mT[:, :1])


def _design(statistics: Statistics, bits: int, search: Search) -> Filter:
    blocks = np.split(np.arange(len(statistics)), range(_BLOCK, len(statistics), _BLOCK))
    found = (search(statistics[each] if len(blocks) > 1 else statistics, bits) for each in blocks)
    analogue, iterations = map(np.concatenate, zip(*found, strict=True))
    digital = _digital(statistics, _outputs(statistics, analogue[:, None]))
    note = shortage_note(statistics, statistics.n_h)
    return Filter(
        analogue * digital,
        iterations=iterations,
        note=note,
        analogue=analogue,
        digital=digital[:, 0],
    )


def _shared_phases(statistics: Statistics, bits: int) -> tuple[Complex, Index]:
    """F (B, N_v, N_h) with equal columns, and the iterations (B,) that it took.

    Each iteration solves for d, holds it, and improves f. One start steers at the desired source
    and leaves the nulls to d. The other first asks f for them, as a source near the same p needs.
    """
    w_h, w_v = (side[:, None] for side in statistics.matched())
    first_bits = min(bits, FIRST_BITS)
    steering = nulling = nearest_phases(w_v, first_bits)
    for _ in range(NULLING_ITERATIONS):
        nulling = _improve_shared(statistics, nulling, w_h, first_bits)
    phases = np.concatenate([steering, nulling], axis=1)
    iterations = np.full(len(statistics), NULLING_ITERATIONS)
    for level in range(first_bits, bits + 1):
        moving = np.ones(phases.shape[:2], dtype=bool)
        for _ in range(MOST_ITERATIONS):
            outputs = statistics.horizontal_input(phases).reshape(*moving.shape, statistics.n_h, -1)
            better = _improve_shared(statistics, phases, _digital(statistics, outputs), level)
            iterations += moving.sum(axis=1)
            moving, phases = (better != phases).any(axis=2), better
            if not moving.any():
                break
    return _best_start(statistics, phases[..., None].repeat(statistics.n_h, axis=3)), iterations


def _improve_shared(
    statistics: Statistics, phases: Complex, digital: Complex, bits: int
) -> Complex:
    rows = statistics.vertical_input(digital).reshape(*phases.shape, -1)
    noise = statistics.penalty[:, None] * power(digital).sum(axis=2)
    covariance = rows @ hermitian(rows) + noise[..., None, None] * np.eye(statistics.n_v)
    cross = (rows @ statistics.target[:, None, :, None])[..., 0]
    return improve_phases(phases, covariance, cross, bits, SHARED_MOVES)


def _own_phases(statistics: Statistics, bits: int) -> tuple[Complex, Index]:
    """F (B, N_v, N_h), and the iterations (B,) of the shared phases that it starts from.

    The other start is MMSE's phases. Each column in turn is then improved against what the other
    columns cannot do, which is the same as solving for d anew with every candidate.
    """
    shared, iterations = _shared_phases(statistics, bits)
    phases = np.stack([shared, nearest_phases(statistics.wiener(), bits)], axis=1)
    columns, outputs = _columns(statistics), _outputs(statistics, phases)
    target = statistics.target.conj()[:, None, None]
    # A little noise keeps the columns' covariance invertible, however few the snapshots are.
    least_noise = 1e-12 * power(columns).sum(axis=(1, 2, 3, 4)) + TINY
    noise = np.maximum(statistics.penalty, least_noise)[:, None, None, None]
    chain_noise, element_noise = noise * statistics.n_v, noise * np.eye(statistics.n_v)
    loading = chain_noise * np.eye(statistics.n_h)
    for _ in range(SWEEPS):
        before = phases.copy()
        for h in range(statistics.n_h):
            # Take from this column's signals, and from the symbols, what the others predict.
            outputs[:, :, h] = 0
            signals, others = np.concatenate([columns[:, :, h], target], axis=2), hermitian(outputs)
            fit = np.linalg.solve((outputs @ others + loading).mT, (signals @ others).mT).mT
            rest = signals - fit @ outputs
            moments = rest @ hermitian(rest) + chain_noise * (fit @ hermitian(fit))
            covariance, cross = moments[..., :-1, :-1] + element_noise, moments[..., :-1, -1]
            phases[..., h] = improve_phases(phases[..., h], covariance, cross, bits, OWN_MOVES)
            outputs[:, :, h] = (phases[:, :, None, :, h].conj() @ columns[:, :, h])[:, :, 0]
        if (phases == before).all():
            break
    return _best_start(statistics, phases), iterations


def _columns(statistics: Statistics) -> Complex:
    """D, column by column: (B, 1, N_h, N_v, M)."""
    grid = statistics.data().reshape(len(statistics), 1, statistics.n_v, statistics.n_h, -1)
    return grid.swapaxes(2, 3)


def _outputs(statistics: Statistics, analogue: Complex) -> Complex:
    """D at the RF chains: (B, S, N_v, N_h) → (B, S, N_h, M)."""
    return (hermitian(analogue)[..., None, :] @ _columns(statistics))[..., 0, :]


def _digital(statistics: Statistics, outputs: Complex) -> Complex:
    """d (B, S, N_h) for those outputs. Each chain carries the noise of N_v elements."""
    starts = outputs.shape[1]
    target, noise = statistics.target.repeat(starts, axis=0), statistics.penalty.repeat(starts)
    flat = outputs.reshape(-1, *outputs.shape[2:])
    return ridge(flat, target, noise * statistics.n_v).reshape(outputs.shape[:3])


def _best_start(statistics: Statistics, analogue: Complex) -> Complex:
    """Of two analogue stages (B, 2, N_v, N_h), the first, unless the second is clearly better."""
    weights = analogue * _digital(statistics, _outputs(statistics, analogue))[:, :, None]
    first, second = (statistics.mse(weights[:, start]) for start in range(STARTS))
    wins = second < first * (1 - 1e-9) - 1e-14 * power(statistics.target).sum(axis=1)
    return np.where(wins[:, None, None], analogue[:, 1], analogue[:, 0])


def count_separable_flops(problem: Problem) -> float:
    """Each iteration combines both ways, solves for d, and tries the moves of f."""
    n_h, n_v = problem.n_h, problem.n_v
    if problem.snapshots is None:
        combining = 3.0 * (n_h + n_v) * problem.sources
    else:
        combining = problem.snapshots * (flops.product(n_h, n_v, 1) + flops.product(n_v, n_h, 1))
    trying = improvement_flops(n_v, problem.tuning.shifter_bits, SHARED_MOVES)
    iteration = combining + flops.wiener(n_h, problem) + flops.covariance(n_v, problem) + trying
    return problem.iterations * iteration + problem.size


def count_flops(problem: Problem) -> float:
    """Both starts, and then every sweep of each over the columns."""
    n_h, n_v = problem.n_h, problem.n_v
    predicting = flops.inverse(n_h) + flops.product(n_v + 1, n_h, n_h + n_v + 1)
    trying = improvement_flops(n_v, problem.tuning.shifter_bits, OWN_MOVES)
    combining = flops.product(1, n_v, problem.columns)
    column = flops.covariance(n_h + n_v + 1, problem) + predicting + trying + combining
    return count_separable_flops(problem) + MMSE.flops(problem) + STARTS * SWEEPS * n_h * column


def separable_cost(problem: Problem) -> Cost:
    """About ten iterations for each number of bits, and twice that with snapshots."""
    bits, samples = problem.tuning.shifter_bits, problem.size * problem.columns
    iterations = (20 if problem.snapshots else 10) * (1 + max(bits - FIRST_BITS, 0))
    trying = 5e-5 + 1e-10 * improvement_flops(problem.n_v, bits, SHARED_MOVES)
    solving = solve_cost(problem, problem.n_h + problem.n_v).seconds + 2e-9 * samples
    return Cost(iterations * (trying + solving), 10 + 2 * samples * COMPLEX_MEGABYTES)


def cost(problem: Problem) -> Cost:
    """As `count_flops` adds them up."""
    starts, side = (separable_cost(problem), MMSE.cost(problem)), problem.n_h + problem.n_v
    column = 3.5e-5 + 2e-10 * side**2 * (side + problem.columns)
    seconds = sum(start.seconds for start in starts) + STARTS * SWEEPS * problem.n_h * column
    return Cost(seconds, max(start.megabytes for start in starts))


HYBRID = Method(
    "hybrid",
    "Hybrid",
    "extension",
    "One RF chain a column, own phases",
    design,
    count_flops,
    settings=("shifter_bits",),
    cost=cost,
)
HYBRID_SEPARABLE = Method(
    "hybrid_separable",
    "Separable hybrid",
    "extension",
    "One RF chain a column, shared phases",
    design_separable,
    count_separable_flops,
    settings=("shifter_bits",),
    cost=separable_cost,
)
