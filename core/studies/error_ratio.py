"""Average BER against SNR: by method (the paper's Fig. 5), and for KMMSE by ρ (Fig. 3)."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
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
from kronbeam.core.studies.settings import RUN, SCENE, SNR_RANGE, Study
from kronbeam.core.studies.tally import Kind, RunChunk, Tallies, Tally

_ALL = slice(None)
_NOTE = (
    "Each point is the bit error ratio (BER), averaged over random scenes. “As the equations "
    "say” designs each filter for the true noise power σ². “As published” designs it for σ⁴. "
    "We infer that the paper did so, because only then do all its points agree with ours "
    "within Monte Carlo error."
)


def rho_series(rho: float) -> str:
    """The name of KMMSE's curve for one ρ."""
    return f"rho={rho:.15g}"


def design_snr_db(study: Study, snr_db: float) -> float:
    """The SNR in dB that filters are designed for when the true one is `snr_db`."""
    return 2 * snr_db if study.design_noise == "published" else snr_db


def interference_free_ber(study: Study, snr_db: Real) -> Real:
    """Q(√(N·SNR)), the BER of a lone QPSK source, for each SNR in dB."""
    return ndtr(-np.sqrt(study.array.size * from_db(snr_db)))


def exact_scores(trials: Trials, method: str, snr_db: float, **tuning: Any) -> tuple[Scores, Real]:
    """Design `method` from exact statistics in each of T trials, and score it at `snr_db`.

    `tuning` overrides fields of the study. The result is the scores and the iterations, (T,).
    """
    study = replace(trials.study, **tuning)
    known = ExactStatistics(trials.at(design_snr_db(study, snr_db)))
    design = METHODS[method].design(known, study)
    faultless = Hardware(np.ones((study.n_v, study.n_h), dtype=complex), 0, 0)
    iterations = np.broadcast_to(design.iterations, len(known)).astype(float)
    return score(design.matrix, trials.at(snr_db), faultless), iterations


def _tallies(
    study: Study, chunk: int, count: int, series: Mapping[str, tuple[str, float]], points: slice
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
    tallies = {}
    for name, (method, rho) in series.items():
        values = np.full((len(snrs), count), np.nan)
        values[points] = [errors(method, rho, snr) for snr in snrs[points]]
        tallies["ber", name] = Tally.of(snrs, values, trials.weights, baseline)
    return tallies


def _by_method(study: Study, chunk: int, count: int, points: slice = _ALL) -> Tallies:
    return _tallies(study, chunk, count, {key: (key, study.rho) for key in study.methods}, points)


def _by_rho(study: Study, chunk: int, count: int, points: slice = _ALL) -> Tallies:
    series = {rho_series(rho): ("kmmse", rho) for rho in study.rhos}
    return _tallies(study, chunk, count, series, points)


def _share_snrs(run_chunk: Callable[..., Tallies], study: Study, wanted: int) -> list[RunChunk]:
    parts = min(wanted, len(study.snrs))
    return [partial(run_chunk, points=slice(first, None, parts)) for first in range(parts)]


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
    also_reads=("importance",),
    divide=partial(_share_snrs, _by_method),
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
    also_reads=("importance",),
    divide=partial(_share_snrs, _by_rho),
    note=_NOTE,
)
