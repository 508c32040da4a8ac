"""Many small scenarios as one batch, since NumPy's cost per call outweighs their arithmetic."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from kronbeam.core.analysis.ber import MOST_ENUMERATED_TERMS
from kronbeam.core.analysis.evaluation import evaluate, hardware_of, problem_of
from kronbeam.core.analysis.results import Result, Results
from kronbeam.core.analysis.scores import score
from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.filters import Filter
from kronbeam.core.design.statistics import exact_statistics
from kronbeam.core.methods import METHODS
from kronbeam.core.methods.alternating import MAX_ITERATIONS
from kronbeam.core.numeric import from_db, power, to_db
from kronbeam.core.scenario.records import Scenario

_NUMBERS = ("noise_power", "sinr_db", "mse", "ber")


def likeness(scenario: Scenario) -> Hashable:
    """What the scenarios of one batch must share, or None if this one can be in no batch.

    They may differ in their SNR, and in their sources' directions and powers.
    """
    methods, sources = [METHODS[key] for key in scenario.methods], len(scenario.sources)
    if scenario.snapshots or scenario.array.responses or 2 * sources - 2 > MOST_ENUMERATED_TERMS:
        return None
    if any(method.origin != "paper" for method in methods):
        return None
    settings = [getattr(scenario, name) for method in methods for name in method.settings]
    return scenario.array, sources, scenario.methods, scenario.seed, *settings


def evaluate_together(scenarios: Sequence[Scenario], keys: Sequence[str]) -> list[Results]:
    """`evaluate(scenario, keys)` for each of some scenarios with the same `likeness`.

    The results agree with `evaluate` but for rounding. Their filters have no `history`.
    """
    first = scenarios[0]
    rows = [[(s.p, s.q, s.power_db) for s in scenario.sources] for scenario in scenarios]
    p, q, powers_db = np.transpose(rows, (2, 0, 1))
    scenes = Scenes.build(first.array, p, q, powers_db, [each.snr_db for each in scenarios])
    statistics, hardware = exact_statistics(scenes), hardware_of(first)
    found = [Results() for _ in scenarios]
    for key in keys:
        method = METHODS[key]
        design = method.design(statistics, first)
        scores = score(design.matrix, scenes, hardware)
        columns: dict[str, Any] = {name: getattr(scores, name).tolist() for name in _NUMBERS}
        columns |= {
            "design_mse": statistics.mse(design.matrix).tolist(),
            "effective": scores.effective,
            "gains": scores.gains,
            "gains_db": to_db(power(scores.gains) / from_db(powers_db)),
            "scenario": scenarios,
        }
        counts = np.broadcast_to(design.iterations, len(scenarios)).tolist()
        flops = {count: method.flops(problem_of(first, count)) for count in set(counts)}
        sides = design.factors_h, design.factors_v
        for i, count in enumerate(counts):
            if count >= MAX_ITERATIONS:  # a batch's note does not say whose it is
                found[i][key] = evaluate(scenarios[i], key)[key]
                continue
            h, v = (None if side is None else side[i] for side in sides)
            own = {name: column[i] for name, column in columns.items()}
            applied = Filter(scores.applied[i], h, v, count)
            found[i][key] = Result(method=key, filter=applied, flops=flops[count], **own)
    return found
