"""Average BER against SNR: by method (the paper's Fig. 5), and for KMMSE by ρ (Fig. 3)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from kronbeam.core.analysis.scores import Scores, score
from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.array.hardware import Hardware
from kronbeam.core.design.statistics import ExactStatistics
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Real, from_db
from kronbeam.core.studies import gram
from kronbeam.core.studies.sampling import Trials, draw_trials
from kronbeam.core.studies.settings import Study
from kronbeam.core.studies.tally import Kind, Tallies, Tally

SCENE = ("n_h", "n_v", "sources", "power_db")
SNR_RANGE = ("snr_low", "snr_high", "snr_step")
RUN = ("trials", "seed")
_NOTE = (
    "“As the equations say” designs each filter for the true noise power σ². “As published”"
    " designs it for σ⁴, which we infer the paper did, because only then do its BER points "
    "match."
)


def rho_series(rho: float) -> str:
    return f"rho={rho:.15g}"


def design_snr_db(study: Study, snr_db: float) -> float:
    return 2 * snr_db if study.design_noise == "published" else snr_db


def interference_free_ber(study: Study, snr_db: Real) -> Real:
    return ndtr(-np.sqrt(study.array.size * from_db(snr_db)))


def exact_scores(trials: Trials, method: str, snr_db: float, **tuning: Any) -> tuple[Scores, Real]:
    """Any method through the registry: its scores, and its iterations, for each trial."""
    study = replace(trials.study, **tuning)
    known = ExactStatistics(trials.at(design_snr_db(study, snr_db)))
    design = METHODS[method].design(known, study)
    faultless = Hardware(np.ones((study.n_v, study.n_h), dtype=complex), 0, 0)
    iterations = np.broadcast_to(design.iterations, len(known)).astype(float)
    return score(design.matrix, trials.at(snr_db), faultless), iterations


def _tallies(
    study: Study, chunk: int, count: int, series: Mapping[str, tuple[str, float]]
) -> Tallies:
    trials = draw_trials(study, chunk, count, crowd_for_db=study.snr_high)
    geometry = gram.Geometry.of(trials) if study.sources <= gram.MOST_SOURCES else None
    signs = trials.rng.choice(np.array([-1.0, 1.0]), (2 * study.sources - 2, count))
    strength = float(from_db(study.power_db))

    def errors(method: str, rho: float, snr_db: float) -> Real:
        assumed_db = design_snr_db(study, snr_db)
        if geometry is None or not gram.applies(study, method, assumed_db):
            return exact_scores(trials, method, snr_db, rho=rho)[0].ber
        gains = gram.KERNELS[method](geometry, 10 ** (-assumed_db / 10) / strength, rho / strength)
        return gram.sampled_ber(geometry, gains, 10 ** (-snr_db / 10), signs)

    snrs = study.snrs
    baseline = interference_free_ber(study, snrs)
    return {
        ("ber", name): Tally.of(
            snrs, [errors(method, rho, snr) for snr in snrs], trials.weights, baseline
        )
        for name, (method, rho) in series.items()
    }


def _by_method(study: Study, chunk: int, count: int) -> Tallies:
    return _tallies(study, chunk, count, {key: (key, study.rho) for key in study.methods})


def _by_rho(study: Study, chunk: int, count: int) -> Tallies:
    return _tallies(study, chunk, count, {rho_series(rho): ("kmmse", rho) for rho in study.rhos})


def _seconds(study: Study, methods: tuple[str, ...]) -> float:
    top_db = design_snr_db(study, study.snr_high)
    per_snr = sum(
        5e-7 + 2e-9 * 4**study.sources
        if gram.applies(study, method, top_db)
        else seconds_per_scene(replace(study, methods=(method,)).like(), with_ber=True)
        for method in methods
    )
    return len(study.snrs) * per_snr + 1e-7 * study.sources * (study.n_h + study.n_v)


BER_BY_METHOD = Kind(
    "methods",
    "BER by method",
    "SNR (dB)",
    (*SCENE, *SNR_RANGE, "methods", "rho", "rank", "design_noise", *RUN),
    _by_method,
    lambda study: _seconds(study, study.methods),
    figure=5,
    note=_NOTE,
)

BER_BY_RHO = Kind(
    "rho",
    "KMMSE BER by ρ",
    "SNR (dB)",
    (*SCENE, *SNR_RANGE, "rhos", "design_noise", *RUN),
    _by_rho,
    lambda study: _seconds(study, ("kmmse",) * len(study.rhos)),
    figure=3,
    note=_NOTE,
)
