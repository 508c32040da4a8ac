"""What designs cost: by array size (the paper's Fig. 2), and against the quality they buy."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg

from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.design.filters import Problem
from kronbeam.core.design.statistics import ExactStatistics, SampleStatistics
from kronbeam.core.design.tuning import SETTINGS
from kronbeam.core.methods import METHODS
from kronbeam.core.methods.mmse import shortcut_flops
from kronbeam.core.numeric import Real
from kronbeam.core.studies.error_ratio import exact_scores, interference_free_ber
from kronbeam.core.studies.paper_flops import paper_flops
from kronbeam.core.studies.sampling import draw_trials, trials_per_chunk
from kronbeam.core.studies.settings import RUN, SCENE, Study
from kronbeam.core.studies.tally import Curve, Kind, Tallies, Tally
from kronbeam.core.studies.trained import TRAINED, hardware_for, signals_for

SIDES = (4, 8, 12, 16, 24, 32, 48, 64)
SIZES = np.square(SIDES)
LONGEST_TRAINED_SIDE = 32  # beyond it, one trained MMSE takes many seconds
DENSE = "mmse dense"
SHORTCUT = "mmse shortcut"
RANKS = (2, 3, 4)


def _flops(study: Study, count: Callable[[Problem], float], iterations: Real, rank: int) -> Real:
    counts, place = np.unique(iterations, return_inverse=True)
    problems = (Problem(study.n_h, study.n_v, study.sources, None, n, rank, study) for n in counts)
    return np.array([count(problem) for problem in problems], dtype=float)[place]


def _by_size(study: Study, chunk: int, count: int) -> Tallies:
    rows: dict[str, list[Real]] = {}
    for side in SIDES:
        trials = draw_trials(replace(study, n_h=side, n_v=side), chunk, count)
        for method in study.methods:
            iterations = exact_scores(trials, method, study.snr_db)[1]
            flops = _flops(trials.study, partial(paper_flops, method), iterations, study.rank)
            rows.setdefault(method, []).append(flops)
        # A method that is told the directions is cheap, and so is MMSE when it is told them.
        if any(METHODS[method].needs for method in study.methods):
            flops = _flops(trials.study, shortcut_flops, np.zeros(count), 1)
            rows.setdefault(SHORTCUT, []).append(flops)
    return {("flops", series): Tally.of(SIZES, row) for series, row in rows.items()}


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


def _timed(side: int, designs: Mapping[str, Callable[[], object]]) -> Tallies:
    return {
        ("seconds", key): Tally.of(
            SIZES, np.where(side**2 == SIZES, _fastest(work), np.nan)[:, None]
        )
        for key, work in designs.items()
    }


def _time_exact(study: Study, side: int) -> Tallies:
    known = ExactStatistics(draw_trials(replace(study, n_h=side, n_v=side), 0, 1).scenes)
    designs = {key: partial(METHODS[key].design, known, study) for key in study.methods}
    return _timed(side, {**designs, DENSE: partial(_dense_mmse, known)})


def _time_trained(study: Study, side: int, method: str) -> Tallies:
    trials = draw_trials(replace(study, n_h=side, n_v=side), 0, 1)
    heard = SampleStatistics.record(trials.scenes, hardware_for(trials), *signals_for(trials))
    return _timed(side, {method + TRAINED: partial(METHODS[method].design, heard, study)})


def _timings(study: Study) -> list[Callable[[], Tallies]]:
    tasks: list[Callable[[], Tallies]] = []
    for side in SIDES:
        tasks.append(partial(_time_exact, study, side))
        if side <= LONGEST_TRAINED_SIDE:
            tasks += [partial(_time_trained, study, side, method) for method in study.methods]
    return tasks


def _quality(study: Study, chunk: int, count: int) -> Tallies:
    plain = draw_trials(study, chunk, count)
    crowded = draw_trials(study, chunk, count, crowd_for_db=study.snr_db)
    baseline = interference_free_ber(study, np.array(study.snr_db))
    tallies = {}
    for key, method in METHODS.items():
        ranks = sorted({min(rank, study.n_h, study.n_v) for rank in RANKS})
        ranks = ranks if key == "lowrank" else [1]
        runs = {rank: exact_scores(plain, key, study.snr_db, rank=rank) for rank in ranks}
        errors = [exact_scores(crowded, key, study.snr_db, rank=rank)[0].ber for rank in ranks]
        counts = {key: method.flops} | ({SHORTCUT: shortcut_flops} if key == "mmse" else {})
        for series, counted in counts.items():
            flops = [_flops(study, counted, run[1], rank) for rank, run in runs.items()]
            tallies["flops", series] = Tally.of(ranks, flops)
            tallies["sinr_db", series] = Tally.of(ranks, [run[0].sinr_db for run in runs.values()])
            tallies["ber", series] = Tally.of(ranks, errors, crowded.weights, baseline)
    return tallies


def _against_flops(curves: list[Curve]) -> list[Curve]:
    flops = {curve.series: curve.mean for curve in curves if curve.measure == "flops"}
    return [replace(curve, x=flops[curve.series]) for curve in curves if curve.measure != "flops"]


FLOPS = Kind(
    "flops",
    "Cost by array size",
    "Elements N",
    ("sources", "snr_db", "methods", "rank", "snapshots", *RUN),
    _by_size,
    lambda study: sum(seconds_per_scene(replace(study, n_h=n, n_v=n).like()) for n in SIDES),
    figure=2,
    defaults={"trials": 1000, "snapshots": 2000},
    extra_tasks=_timings,
    also_reads=("power_db", "design_noise"),
    chunk_trials=lambda study: trials_per_chunk(SIZES[-1].item(), study.sources) // 2,
    note=(
        "Flops are counted here as the paper counts them: MMSE inverts an N×N matrix, and TMMSE "
        "multiplies out its Kronecker products, zeros and all. The times are measured on this "
        "machine. With every direction known, MMSE has a shortcut and separability gains nothing."
        " It wins when the filters must be trained on snapshots."
    ),
)

QUALITY = Kind(
    "quality",
    "Quality against flops",
    "Design flops",
    (*SCENE, "snr_db", *(name for name in SETTINGS if name != "rank"), *RUN),
    _quality,
    lambda study: (
        4 * seconds_per_scene(replace(study, methods=tuple(METHODS), rank=3).like(), True)
    ),
    defaults={"trials": 4000, "n_h": 16, "n_v": 16},
    arrange=_against_flops,
    also_reads=("design_noise", "importance"),
    chunk_trials=lambda study: trials_per_chunk(study.array.size, study.sources) // 25,
    note=(
        "Fewer flops and a higher SINR are better. All methods are counted by one rule, with no "
        "products by structural zeros. Zero-forcing is cheap because it is told every direction; "
        "told the same, MMSE costs about as little and loses nothing. Delay-and-sum and MVDR need"
        " the desired direction. The rest need none, since snapshots would do. Low-rank is not in"
        " the paper; its points are ranks 2, 3 and 4."
    ),
)
