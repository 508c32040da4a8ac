"""What a solver's array does to each method, with and without calibration."""

from dataclasses import replace

import numpy as np

from kronbeam.core.analysis.scores import score
from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.hardware import Hardware
from kronbeam.core.design.statistics import CalibratedStatistics, ExactStatistics
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import power
from kronbeam.core.seeds import Stream, generator
from kronbeam.core.studies.sampling import REACH
from kronbeam.core.studies.settings import RUN, Study
from kronbeam.core.studies.tally import Kind, Tallies, Tally

POWERS_DB = (-10, 0, 10, 20, 30)
IDEAL, UNCALIBRATED, CALIBRATED = " ideal", " uncalibrated", " calibrated"


def _by_power(study: Study, chunk: int, count: int) -> Tallies:
    dipoles = Array(8, 8, responses="dipoles-8x8", calibrated=True)
    rng = generator(study.seed, Stream.TRIALS, chunk)
    area, turn = rng.random((2, count, study.sources))
    toward = REACH * np.sqrt(area) * np.exp(2j * np.pi * turn)  # the square's corners are no place
    tuning, faultless = replace(study, seed=int(rng.integers(2**32))), Hardware.build(dipoles, rng)
    # Each source arrives as strongly as at the ideal array, so that only the shapes differ.
    size = np.sqrt(power(dipoles.response(toward.real, toward.imag)).mean(axis=1))
    rows: dict[str, list[np.ndarray]] = {}
    for power_db in POWERS_DB:
        powers = replace(study, power_db=power_db).powers_db
        ideal = Scenes.build(dipoles.ideal(), toward.real, toward.imag, powers, study.snr_db)
        ideal = replace(ideal, independent=True)
        real = replace(ideal, array=dipoles, amplitude=ideal.amplitude / size)
        for method in study.methods:
            design = METHODS[method].design
            assumed = design(ExactStatistics(ideal), tuning).matrix
            known = design(CalibratedStatistics(real, real.measured), tuning).matrix
            cases = (
                (IDEAL, assumed, ideal),
                (UNCALIBRATED, assumed, real),
                (CALIBRATED, known, real),
            )
            for case, weights, scenes in cases:
                rows.setdefault(method + case, []).append(score(weights, scenes, faultless).sinr_db)
    return {("sinr_db", name): Tally.of(POWERS_DB, row) for name, row in rows.items()}


REAL_ARRAY = Kind(
    "dipoles",
    "Real dipoles, 8×8",
    "Interferers’ power (dB)",
    ("sources", "snr_db", "methods", "rho", "rank", *RUN),
    _by_power,
    lambda study: 10 * len(POWERS_DB) * seconds_per_scene(study.like()),
    defaults={"trials": 500},
    chunk_trials=lambda study: 400 // study.sources,
    note=(
        "The dipoles' responses come from a field solver, and are scaled to the ideal array's "
        "power. Sources lie within 64° of broadside. Calibration gives MMSE and TMMSE their nulls "
        "back. It cannot help KMMSE, which takes one row and one column to stand for all."
    ),
)
