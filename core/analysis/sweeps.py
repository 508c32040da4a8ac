"""One scenario with one thing varied. Each point is what `evaluate` gives for that scene."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from kronbeam.core.analysis.evaluation import hardware_of, scenes_of, statistics_of
from kronbeam.core.analysis.scores import score
from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.geometry import direction_cosines
from kronbeam.core.design.filters import Tuning
from kronbeam.core.limits import Choice, Number, broadcast, instance, real_numbers
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.records import Scenario

MEASURES = Choice(("sinr_db", "ber"))
BLOCK_SAMPLES = 2**18  # scenes × elements × columns at once; small enough to stay in cache


def against_snr(scenario: Scenario, snr_db: ArrayLike, measure: str = "ber") -> dict[str, Real]:
    """Each of the scenario's methods, redesigned and scored at each SNR.

    Args:
        scenario: The scene; its own SNR is set aside.
        snr_db: The SNRs at one element, from −200 to 200 dB, in any shape.
        measure: "ber" or "sinr_db".

    Returns:
        By method key, the measure in the shape of `snr_db`; (1,) for one number.
    """
    instance("scenario", scenario, Scenario)
    levels = np.atleast_1d(real_numbers("snr_db", snr_db, -200, 200))
    swept = sweep(scenario, scenes_of(scenario, snr_db=levels.ravel()), measure)
    return {key: values.reshape(levels.shape) for key, values in swept.items()}


def against_direction(
    scenario: Scenario, source: int, p: ArrayLike, q: ArrayLike, measure: str = "sinr_db"
) -> dict[str, Real]:
    """Each of the scenario's methods, redesigned and scored with one source at each direction.

    Args:
        scenario: The scene.
        source: The number of the source to move; 0 is the desired one.
        p: Its horizontal direction cosines, from −1 to 1, in any shape.
        q: Its vertical ones. They broadcast with p, so a row and a column make a grid.
        measure: "sinr_db" or "ber".

    Returns:
        By method key, the measure in the common shape of p and q.
    """
    instance("scenario", scenario, Scenario)
    source = Number(0, len(scenario.sources) - 1, whole=True).check("source", source)
    p, q = broadcast(p=direction_cosines("p", p, 1), q=direction_cosines("q", q, 1))
    all_p = np.tile([each.p for each in scenario.sources], (p.size, 1))
    all_q = np.tile([each.q for each in scenario.sources], (p.size, 1))
    all_p[:, source], all_q[:, source] = p.ravel(), q.ravel()
    swept = sweep(scenario, scenes_of(scenario, all_p, all_q), measure)
    return {key: values.reshape(p.shape) for key, values in swept.items()}


def sweep(scenario: Scenario, scenes: Scenes, measure: str) -> dict[str, Real]:
    """The measure (B,) of each method in a batch of scenes with the scenario's settings."""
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
    """KMMSE's SINR against ρ.

    Attributes:
        rho: The values tried, from 0 to 100.
        sinr_db: The SINR at each.
        best_rho: The best within that range, to three digits.
        best_sinr_db: The SINR there.
        end: "upper" if the best is only the range's limit and the SINR still rises there,
            "lower" if it is ρ = 0 and any more does harm, and otherwise "".
    """

    rho: Real
    sinr_db: Real
    best_rho: float
    best_sinr_db: float
    end: str = ""


def best_rho(scenario: Scenario) -> RhoSearch:
    """Search ρ from 0 to 100 for KMMSE's highest SINR.

    Args:
        scenario: The scene. Its own ρ is kept where no other is better.

    Returns:
        The curve (`rho`, `sinr_db`), its top (`best_rho`, `best_sinr_db`), and `end`, which is
        "upper" or "lower" when that top is only an end of the range.
    """
    instance("scenario", scenario, Scenario)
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
    is_flat = np.ptp(curve) < 1e-6
    end = "" if is_flat else {rho[0]: "lower", rho[-1]: "upper"}.get(best, "")
    return RhoSearch(rho, curve, best, sinr_db(best), end)
