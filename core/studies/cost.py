"""What designs cost: by array size (the paper's Fig. 2), and against the quality they buy."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg

from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.design.filters import Problem
from kronbeam.core.design.statistics import ExactStatistics
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Real
from kronbeam.core.studies.error_ratio import RUN, SCENE, exact_scores, interference_free_ber
from kronbeam.core.studies.sampling import draw_trials
from kronbeam.core.studies.settings import Study
from kronbeam.core.studies.tally import Curve, Kind, Tallies, Tally

SIDES = (4, 8, 12, 16, 24, 32, 48, 64)
SIZES = np.square(SIDES)
DENSE = "mmse dense"
RANKS = (2, 3, 4)


def _flops(study: Study, method: str, iterations: Real, rank: int) -> Real:
    counts, place = np.unique(iterations, return_inverse=True)
    problems = (Problem(study.n_h, study.n_v, study.sources, None, n, rank) for n in counts)
    return np.array([METHODS[method].flops(problem) for problem in problems], dtype=float)[place]


def _by_size(study: Study, chunk: int, count: int) -> Tallies:
    rows: dict[str, list[Real]] = {method: [] for method in study.methods}
    for side in SIDES:
        trials = draw_trials(replace(study, n_h=side, n_v=side), chunk, count)
        for method, row in rows.items():
            iterations = exact_scores(trials, method, study.snr_db)[1]
            row.append(_flops(trials.study, method, iterations, study.rank))
    return {("flops", method): Tally.of(SIZES, row) for method, row in rows.items()}


def _fastest(work: Callable[[], object]) -> float:
    """The best of up to 20 runs within 0.05 s."""
    times: list[float] = []
    while len(times) < 20 and sum(times) < 0.05:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _dense_mmse(statistics: ExactStatistics) -> None:
    """Form the N × N covariance and solve it, as one must when only snapshots are known."""
    data = statistics.data()[0]
    covariance = (data.conj() @ data.T).T  # column-major, so that LAPACK works in place
    covariance[np.diag_indices(len(data))] += statistics.penalty[0]
    factor = linalg.lu_factor(covariance, overwrite_a=True, check_finite=False)
    linalg.lu_solve(factor, data[:, 0], check_finite=False)


def _time_designs(study: Study, side: int) -> Tallies:
    known = ExactStatistics(draw_trials(replace(study, n_h=side, n_v=side), 0, 1).scenes)
    designs: dict[str, Callable[[], object]] = {
        key: partial(METHODS[key].design, known, study) for key in study.methods
    }
    designs[DENSE] = partial(_dense_mmse, known)
    return {
        ("seconds", key): Tally.of(
            SIZES, np.where(side**2 == SIZES, _fastest(work), np.nan)[:, None]
        )
        for key, work in designs.items()
    }


def _quality(study: Study, chunk: int, count: int) -> Tallies:
    plain = draw_trials(study, chunk, count)
    crowded = draw_trials(study, chunk, count, crowd_for_db=study.snr_db)
    tallies = {}
    for method in METHODS:
        ranks = sorted({min(rank, study.n_h, study.n_v) for rank in RANKS})
        ranks = ranks if method == "lowrank" else [1]
        runs = [exact_scores(plain, method, study.snr_db, rank=rank) for rank in ranks]
        flops = [_flops(study, method, run[1], rank) for run, rank in zip(runs, ranks, strict=True)]
        errors = [exact_scores(crowded, method, study.snr_db, rank=rank)[0].ber for rank in ranks]
        baseline = interference_free_ber(study, np.array(study.snr_db))
        tallies["flops", method] = Tally.of(ranks, flops)
        tallies["sinr_db", method] = Tally.of(ranks, [run[0].sinr_db for run in runs])
        tallies["ber", method] = Tally.of(ranks, errors, crowded.weights, baseline)
    return tallies


def _against_flops(curves: list[Curve]) -> list[Curve]:
    flops = {curve.series: curve.mean for curve in curves if curve.measure == "flops"}
    return [replace(curve, x=flops[curve.series]) for curve in curves if curve.measure != "flops"]


FLOPS = Kind(
    "flops",
    "Cost by array size",
    "Elements N",
    ("sources", "snr_db", "methods", "rank", *RUN),
    _by_size,
    lambda study: sum(seconds_per_scene(replace(study, n_h=n, n_v=n).like()) for n in SIDES),
    figure=2,
    defaults={"trials": 1000},
    extra_tasks=lambda study: [partial(_time_designs, study, side) for side in SIDES],
    note=(
        "Flops follow each textbook algorithm, in which MMSE inverts an N×N matrix. Kronbeam’s "
        "own MMSE is fast because it solves an R×R system, and that shortcut exists only when "
        "the R directions are known. The dense curve is what a receiver with only snapshots "
        "faces."
    ),
)

QUALITY = Kind(
    "quality",
    "Quality against flops",
    "Design flops",
    (*SCENE, "snr_db", "rho", *RUN),
    _quality,
    lambda study: (
        4 * seconds_per_scene(replace(study, methods=tuple(METHODS), rank=3).like(), True)
    ),
    defaults={"trials": 4000, "n_h": 16, "n_v": 16},
    arrange=_against_flops,
    note=(
        "Up and to the left is better for SINR. Low-rank is an extension, not in the paper; its"
        " three points are ranks 2, 3 and 4. It iterates, so on a small array it costs more "
        "than MMSE."
    ),
)
