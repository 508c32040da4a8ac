"""What would raise a method's SINR, found by trying each change and designing the filter again."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from kronbeam.core.analysis.budget import SinrBudget
from kronbeam.core.analysis.evaluation import evaluate
from kronbeam.core.analysis.starts import CLEARLY_DB, STARTS_TRIED
from kronbeam.core.analysis.sweeps import against_direction
from kronbeam.core.analysis.workload import scene_cost
from kronbeam.core.design.cost import Cost
from kronbeam.core.methods import METHODS
from kronbeam.core.scenario.edits import edit
from kronbeam.core.scenario.records import MOST_SAMPLES, Scenario

PLACES = tuple(product((-0.6, -0.3, 0.3, 0.6), repeat=2))  # where an interferer is tried
CLEARANCE = 0.15  # from every source, so that no marker hides another
MOST_SNAPSHOTS = 10_000
TRIAL_SECONDS = 1e-3  # for a trial's checks and NumPy's calls, however small the scene
# No receiver can move an interferer, so a move comes first only if it gains twice what the rest do.
MOVE_WEIGHT = 0.5


@dataclass(frozen=True)
class Remedy:
    """A change to a scene, and what one method gains by it.

    cause: what the change undoes, as the start of a sentence that ends with `gain_db`.
    action: the change in a few words.
    changes: (path, value) pairs, for `edit`.
    """

    cause: str
    action: str
    changes: tuple[tuple[str, Any], ...]
    gain_db: float = 0.0


def remedies(budget: SinrBudget, may_change: Callable[[str], bool] = bool) -> list[Remedy]:
    """The changes that gain the budget's method at least 1 dB, the likeliest cause first.

    Each field appears once, with the best value that was tried. `may_change` is asked about each
    field's path.
    """
    scenario, method = budget.scenario, budget.result.method
    if budget.ceiling_db - budget.sinr_db < CLEARLY_DB:
        return []
    trials = list(_design_trials(scenario, method))
    if budget.culprit and may_change(f"sources.{budget.culprit}.p"):
        trials += _move_trials(scenario, method, budget.culprit)
    best: dict[str, Remedy] = {}
    for trial in trials:
        changes = dict(trial.changes)
        if all(map(may_change, changes)):
            gain_db = evaluate(edit(scenario, changes), method)[method].sinr_db - budget.sinr_db
            path = next(iter(changes))
            if gain_db >= (best[path].gain_db if path in best else CLEARLY_DB):
                best[path] = replace(trial, gain_db=gain_db)

    def weight(path: str) -> float:
        return best[path].gain_db * (MOVE_WEIGHT if path.startswith("sources.") else 1)

    return [best[path] for path in sorted(best, key=weight, reverse=True)]


def remedies_cost(scenario: Scenario) -> Cost:
    """What `remedies` takes for all the scenario's methods, if each of them needs some."""
    costs = []
    for method in scenario.methods:
        usual = scene_cost(scenario, [method])
        for trial in _design_trials(scenario, method):
            # The other fields change a design's cost little.
            more = {path: value for path, value in trial.changes if path in ("snapshots", "starts")}
            costs.append(scene_cost(replace(scenario, **more), [method]) if more else usual)
        moves = len(scenario.sources) + len(PLACES) if scenario.sources[1:] else 0
        costs.append(Cost(moves * usual.seconds, usual.megabytes))
    seconds = sum(cost.seconds + TRIAL_SECONDS for cost in costs)
    return Cost(seconds, max(cost.megabytes for cost in costs))


def _design_trials(scenario: Scenario, method: str) -> Iterator[Remedy]:
    array = scenario.array
    if array.responses and not array.calibrated:
        yield _trial("Miscalibration costs", "Calibrate", "array.calibrated", True)
    if array.phase_bits:
        yield _trial("Rounding costs", "Turn it off", "array.phase_bits", None)
    # With four snapshots for each weight, estimation costs MMSE about 1 dB.
    count = max(1000 * math.ceil(4 * array.size / 1000), 10 * (scenario.snapshots or 0))
    count = min(count, MOST_SNAPSHOTS, MOST_SAMPLES // array.size)
    if scenario.snapshots:
        if count > scenario.snapshots:
            yield _trial("Few snapshots cost", f"Use {count}", "snapshots", count)
    elif replace(array, phase_bits=None, calibrated=False) != array.ideal():
        yield _trial("Array errors cost", "Train", "snapshots", count)
    for name in METHODS[method].settings:
        yield from _setting_trials(scenario, name)


def _setting_trials(scenario: Scenario, name: str) -> Iterator[Remedy]:
    """Other values for one of the settings that a method declares."""
    now = getattr(scenario, name)
    match name:
        case "starts" if now < STARTS_TRIED:
            yield _trial("A poor start costs", f"Try {STARTS_TRIED} starts", name, STARTS_TRIED)
        case "rho":
            for rho in (0, 0.001, 0.01, 0.1, 0.3, 1, 3, 10, 30, 100):
                cause = f"A {'small' if rho > now else 'large'} ρ costs"
                yield _trial(cause, f"Set ρ = {rho}", name, rho)
        case "loading":
            for loading in (0, 0.1, 1, 10, 100, 1000):
                cause = f"{'Light' if loading > now else 'Heavy'} loading costs"
                yield _trial(cause, f"Use {loading}", name, loading)
        case "taper" if now == "none":
            yield _trial("Sidelobes cost", "Taper", name, "chebyshev")
        case "taper":
            yield _trial("The taper costs", "Remove it", name, "none")
        case "pointing_error_deg" if now:
            yield _trial("Mispointing costs", "Aim at D", name, 0)
        case "rank" if now < min(scenario.array.n_h, scenario.array.n_v):
            yield _trial("The low rank costs", f"Use {now + 1}", name, now + 1)
        case "shifter_bits" if now < 8:
            bits = min(now + 3, 8)
            yield _trial("Coarse shifters cost", f"Use {bits} bits", name, bits)


def _trial(cause: str, action: str, path: str, value: Any) -> Remedy:
    return Remedy(cause, action, ((path, value),))


def _move_trials(scenario: Scenario, method: str, interferer: int) -> Iterator[Remedy]:
    """The interferer at the best of the free places, which are compared in one batch."""
    table = scenario.array.table
    free = [
        place
        for place in PLACES
        if all(math.dist(place, (each.p, each.q)) > CLEARANCE for each in scenario.sources)
        and (table is None or table.covers(*np.array(place)[:, None]).all())
    ]
    if free:
        alone = replace(scenario, methods=(method,))
        p, q = free[against_direction(alone, interferer, *np.transpose(free))[method].argmax()]
        changes = (f"sources.{interferer}.p", p), (f"sources.{interferer}.q", q)
        yield Remedy(f"Interferer {interferer} costs", "Move it", changes)
