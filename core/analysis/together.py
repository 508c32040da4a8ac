"""Many small scenarios as one batch, since NumPy's cost per call outweighs their arithmetic."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from kronbeam.core.analysis.ber import is_enumerated
from kronbeam.core.analysis.evaluation import evaluate, results_of
from kronbeam.core.analysis.results import Results
from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.filters import Filter
from kronbeam.core.design.statistics import exact_statistics
from kronbeam.core.methods import METHODS
from kronbeam.core.methods.alternating import MAX_ITERATIONS
from kronbeam.core.scenario.records import Scenario


def likeness(scenario: Scenario) -> Hashable:
    """What the scenarios of one batch must share, or None if this one can be in no batch.

    They may differ in their SNR, and in their sources' directions and powers.
    """
    methods, sources = [METHODS[key] for key in scenario.methods], len(scenario.sources)
    if scenario.snapshots or scenario.array.responses or not is_enumerated(sources):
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
    statistics, found = exact_statistics(scenes), [Results() for _ in scenarios]
    for key in keys:
        filters = _apart(METHODS[key].design(statistics, first))
        designs = [(each, key, design) for each, design in zip(scenarios, filters, strict=True)]
        for i, result in enumerate(results_of(designs, scenes, statistics)):
            # A batch's note does not say whose it is.
            is_capped = result.filter.iterations >= MAX_ITERATIONS
            found[i][key] = evaluate(scenarios[i], key)[key] if is_capped else result
    return found


def _apart(batch: Filter) -> Iterator[Filter]:
    counts = np.broadcast_to(batch.iterations, len(batch.matrix)).tolist()
    for i, count in enumerate(counts):
        h, v = (None if side is None else side[i] for side in (batch.factors_h, batch.factors_v))
        yield Filter(batch.matrix[i], h, v, count)
