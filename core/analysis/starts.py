"""Whether an alternating design has stopped in a poor local minimum."""

from collections.abc import Mapping
from dataclasses import replace

from kronbeam.core.analysis.evaluation import evaluate
from kronbeam.core.analysis.results import Result
from kronbeam.core.limits import Choice, InputError, instance
from kronbeam.core.methods import METHODS
from kronbeam.core.scenario.records import Scenario

STARTS_TRIED = 8
CLEARLY_DB = 1.0


def better_start(
    scenario: Scenario, method: str = "tmmse", results: Mapping[str, Result] | None = None
) -> float:
    """How much a method would gain from eight starts, if it has stopped in a poor local minimum.

    No other start is tried where the method's error, as the designer sees it, is already within
    1 dB of MMSE's, so most scenes cost next to nothing.

    Args:
        scenario: The scene.
        method: A key of `METHODS`. Only "tmmse" and "lowrank" have starts.
        results: What `evaluate(scenario)` gave, if that is at hand.

    Returns:
        The SINR gained with `starts` = 8, in dB, or 0 if that is under 1 dB.

    >>> from kronbeam.core import Array, Scenario, Source
    >>> places = [(0.12, 0.1), (-0.12, 0.1), (0.02, -0.15), (0.6, -0.4)]
    >>> crowd = [Source(p, q, power_db=20) for p, q in places]
    >>> round(better_start(Scenario(Array(8, 8), (Source(0, 0), *crowd), snr_db=0)), 1)
    2.2
    """
    instance("scenario", scenario, Scenario)
    if results is not None and not (
        isinstance(results, Mapping) and all(isinstance(r, Result) for r in results.values())
    ):
        raise InputError("results must be what evaluate gave for this scenario")
    if not _has_starts_left(scenario, Choice(METHODS).check("method", method)):
        return 0.0
    known = {key: r for key, r in (results or {}).items() if r.belongs_to(scenario)}
    if missing := [key for key in ("mmse", method) if key not in known]:
        known |= evaluate(scenario, missing)
    if not may_be_trapped(scenario, method, known):
        return 0.0
    best = evaluate(replace(scenario, starts=STARTS_TRIED), [method])[method]
    gain_db = best.sinr_db - known[method].sinr_db
    return gain_db if gain_db >= CLEARLY_DB else 0.0


def may_be_trapped(scenario: Scenario, method: str, results: Mapping[str, Result]) -> bool:
    """Whether `better_start` has to try other starts. `results` must hold MMSE's and `method`'s."""
    floor, error = results["mmse"].design_mse, results[method].design_mse
    # At a filter's best scale its SINR is (1 − MSE)/MSE, and no start can beat MMSE's.
    has_room = (1 - floor) * error >= 10 ** (CLEARLY_DB / 10) * floor * (1 - error)
    return has_room and _has_starts_left(scenario, method)


def _has_starts_left(scenario: Scenario, method: str) -> bool:
    return "starts" in METHODS[method].settings and scenario.starts < STARTS_TRIED
