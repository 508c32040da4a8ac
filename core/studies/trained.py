"""Filters trained on snapshots: against their number, and against the array's faults."""

from dataclasses import replace

import numpy as np

from kronbeam.core.analysis.scores import Scores, score
from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.array.hardware import Hardware
from kronbeam.core.design.statistics import ExactStatistics, SampleStatistics, Statistics
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Complex
from kronbeam.core.seeds import Stream, complex_normal, generator, qpsk
from kronbeam.core.studies.sampling import Trials, draw_trials
from kronbeam.core.studies.settings import FAULT_RANGES, RUN, SCENE, Study
from kronbeam.core.studies.tally import Kind, Tallies, Tally

FAULT_STEPS = 7
TRAINED = " trained"


def signals_for(trials: Trials) -> tuple[Complex, Complex]:
    """Each trial's symbols (T, R, K) and its noise of power 1, (T, N, K)."""
    study, count = trials.study, len(trials.scenes)
    return (
        qpsk(trials.rng, count, study.sources, study.snapshots),
        complex_normal(trials.rng, count, study.array.size, study.snapshots),
    )


def hardware_for(trials: Trials, **faults: float) -> Hardware:
    """Arrays with `faults`, fields of `Array`. Each trial's own errors grow with their size."""
    array = replace(trials.study.array, **faults)  # type: ignore[arg-type]
    return Hardware.build(array, generator(trials.study.seed, Stream.HARDWARE), len(trials.scenes))


def _scores(trials: Trials, method: str, known: Statistics, hardware: Hardware) -> Scores:
    return score(METHODS[method].design(known, trials.study).matrix, trials.scenes, hardware)


def trained_chunk(study: Study) -> int:
    """The trials in a chunk whose scenes each record `study.snapshots` snapshots."""
    return int(np.clip(2**17 // (max(study.array.size, study.sources) * study.snapshots), 1, 100))


def _counts(study: Study) -> list[int]:
    ladder = np.sort(np.outer([2, 3], 2 ** np.arange(11)), axis=None)
    return [*ladder[ladder < study.snapshots].tolist(), study.snapshots]


def _by_snapshots(study: Study, chunk: int, count: int) -> Tallies:
    """Typical draws set the mean SINR, and rare ones the mean BER, so each has its own trials."""
    tallies = {}
    for measure, crowd_for_db in (("sinr_db", None), ("ber", study.snr_db)):
        trials = draw_trials(study, chunk, count, crowd_for_db)
        (symbols, noise), hardware = signals_for(trials), hardware_for(trials)
        rows: dict[str, list[np.ndarray]] = {method: [] for method in study.methods}
        for length in _counts(study):
            heard = SampleStatistics.record(
                trials.scenes, hardware, symbols[..., :length], noise[..., :length]
            )
            for method, row in rows.items():
                row.append(getattr(_scores(trials, method, heard, hardware), measure))
        for method, row in rows.items():
            tallies[measure, method] = Tally.of(_counts(study), row, trials.weights)
    return tallies


def _by_fault(study: Study, chunk: int, count: int) -> Tallies:
    trials = draw_trials(study, chunk, count)
    signals, sizes = signals_for(trials), np.linspace(0, FAULT_RANGES[study.fault], FAULT_STEPS)
    rows: dict[str, list[np.ndarray]] = {}
    for size in sizes:
        hardware = hardware_for(trials, **{study.fault: size})
        heard = SampleStatistics.record(trials.scenes, hardware, *signals)
        for suffix, known in (("", ExactStatistics(trials.scenes)), (TRAINED, heard)):
            for method in study.methods:
                scores = _scores(trials, method, known, hardware)
                rows.setdefault(method + suffix, []).append(scores.sinr_db)
    return {("sinr_db", name): Tally.of(sizes, row) for name, row in rows.items()}


BY_SNAPSHOTS = Kind(
    "snapshots",
    "Training with K snapshots",
    "Snapshots K",
    (*SCENE, "snr_db", "snapshots", "methods", "rho", "rank", *RUN),
    _by_snapshots,
    lambda study: 2 * sum(seconds_per_scene(study.like(count), True) for count in _counts(study)),
    defaults={"trials": 500, "snr_db": 0, "snapshots": 256},
    also_reads=("importance",),
    chunk_trials=trained_chunk,
    note=(
        "Each filter is trained on K snapshots and scored on new data. MMSE has a deep dip where K "
        "equals the number of elements, because it then fits the noise exactly. Below that it "
        "takes the shortest filter that fits, and recovers. TMMSE's dip comes near the length of "
        "the array's longer side, and ρ fills in KMMSE's."
    ),
)

BY_FAULT = Kind(
    "faults",
    "Imperfect arrays",
    "Size of the error",
    (*SCENE, "snr_db", "fault", "snapshots", "methods", "rho", "rank", *RUN),
    _by_fault,
    lambda study: FAULT_STEPS * seconds_per_scene(study.like(study.snapshots)),
    defaults={"trials": 200, "power_db": 10, "snapshots": 256},
    chunk_trials=trained_chunk,
    note=(
        "Both sets of filters are scored on the real array. The first chart's know the directions "
        "but not the faults; the second's heard K snapshots of the real array."
    ),
)
