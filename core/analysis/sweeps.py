"""One scenario with one thing varied. Each point is what `evaluate` gives for that scene."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from kronbeam.core.analysis.evaluation import hardware_of, scenes_of, statistics_of
from kronbeam.core.analysis.scores import score
from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.filters import Tuning
from kronbeam.core.limits import Choice, Number
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.records import Scenario

MEASURES = Choice(("sinr_db", "ber"))
BLOCK_SAMPLES = 2**18  # scenes × elements × columns at once; small enough to stay in cache


def against_snr(scenario: Scenario, snr_db: ArrayLike, measure: str = "ber") -> dict[str, Real]:
    """The measure of each of the scenario's methods, redesigned at each SNR."""
    return sweep(scenario, scenes_of(scenario, snr_db=snr_db), measure)


def against_direction(
    scenario: Scenario, source: int, p: ArrayLike, q: ArrayLike, measure: str = "sinr_db"
) -> dict[str, Real]:
    """The measure of each method with one source moved to each (p, q); these broadcast."""
    source = Number(0, len(scenario.sources) - 1, whole=True).check("source", source)
    p, q = np.broadcast_arrays(p, q)
    all_p = np.tile([each.p for each in scenario.sources], (p.size, 1))
    all_q = np.tile([each.q for each in scenario.sources], (p.size, 1))
    all_p[:, source], all_q[:, source] = p.ravel(), q.ravel()
    swept = sweep(scenario, scenes_of(scenario, all_p, all_q), measure)
    return {key: values.reshape(p.shape) for key, values in swept.items()}


def sweep(scenario: Scenario, scenes: Scenes, measure: str) -> dict[str, Real]:
    MEASURES.check("measure", measure)
    hardware = hardware_of(scenario)
    columns = scenario.snapshots or len(scenario.sources)
    step = max(1, BLOCK_SAMPLES // (scenario.array.size * columns))
    values: dict[str, Real] = {key: np.empty(len(scenes)) for key in scenario.methods}
    for start in range(0, len(scenes), step):
        block = scenes[start : start + step]
        statistics = statistics_of(scenario, block, hardware)
        for key, out in values.items():
            weights = METHODS[key].design(statistics, scenario).matrix
            out[start : start + step] = getattr(score(weights, block, hardware), measure)
    return values


@dataclass(frozen=True)
class RhoSearch:
    rho: Real
    sinr_db: Real
    best_rho: float
    best_sinr_db: float


def best_rho(scenario: Scenario) -> RhoSearch:
    """KMMSE's SINR from ρ = 0 to 100, and the ρ, to three digits, that maximises it."""
    scenes, hardware = scenes_of(scenario), hardware_of(scenario)
    statistics = statistics_of(scenario, scenes, hardware)
    tuning = Tuning()

    def sinr_db(rho: float) -> float:
        weights = METHODS["kmmse"].design(statistics, replace(tuning, rho=rho)).matrix
        return float(score(weights, scenes, hardware).sinr_db[0])

    rho = np.append(0, np.logspace(-6, 2, 65))
    curve = np.array([sinr_db(value) for value in rho])
    top = int(curve.argmax())
    around = rho[max(top - 1, 0)], rho[min(top + 1, len(rho) - 1)]
    refined = optimize.minimize_scalar(
        lambda value: -sinr_db(value), bounds=around, options={"xatol": around[1] * 1e-4}
    )
    # On a flat curve the first candidate wins, so the scenario keeps its own ρ.
    candidates = [scenario.rho, *(float(f"{value:.3g}") for value in (rho[top], refined.x))]
    best = max(candidates, key=lambda value: round(sinr_db(value), 9))
    return RhoSearch(rho, curve, best, sinr_db(best))
