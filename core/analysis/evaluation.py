"""From a scenario to results: design each filter on what is known, score it on what is true.

With exact statistics the designer knows the spacing and the element pattern, and none of the
array's faults; its measured responses, only if calibrated.
With snapshots the designer hears the real array.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.analysis.ber import MOST_ENUMERATED_TERMS, coherent_ber
from kronbeam.core.analysis.results import Result as Result
from kronbeam.core.analysis.results import Results
from kronbeam.core.analysis.scores import score
from kronbeam.core.analysis.weights import Weights, weight_matrix
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.hardware import Hardware
from kronbeam.core.array.responses import private_cache
from kronbeam.core.design.filters import Filter, Problem
from kronbeam.core.design.ridge import condition_number
from kronbeam.core.design.statistics import SampleStatistics, Statistics, exact_statistics
from kronbeam.core.limits import Choice, InputError, instance, quoted
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Real, power, to_db
from kronbeam.core.scenario.records import MOST_SOURCES, Scenario, source_label
from kronbeam.core.seeds import Stream, complex_normal, generator, qpsk


def evaluate(scenario: Scenario, methods: Iterable[str] | None = None) -> dict[str, Result]:
    """Design each method's filter on what its designer knows, and score it on the real array.

    Args:
        scenario: The array, the sources and the methods' settings.
        methods: One key of `METHODS`, or several. The default is the scenario's own.

    Returns:
        A dict from each method's key to its `Result`, in the order asked for.
    """
    instance("scenario", scenario, Scenario)
    keys = _keys(scenario.methods if methods is None else methods)
    if not keys:
        return Results()
    scenes = scenes_of(scenario)
    statistics = statistics_of(scenario, scenes, hardware_of(scenario))
    designs = {key: METHODS[key].design(statistics, scenario).first() for key in keys}
    if uncovered := coverage_note(scenario):
        designs = {k: replace(d, note=f"{uncovered} {d.note}".strip()) for k, d in designs.items()}
    return _scored(scenario, scenes, statistics, designs)


def coverage_note(scenario: Scenario) -> str:
    """A sentence that names the sources outside the coverage of the array's table, if any are."""
    if (table := scenario.array.table) is None:
        return ""
    covered = table.covers(*np.transpose([(source.p, source.q) for source in scenario.sources]))
    outside = ", ".join(source_label(int(i)).lower() for i in np.flatnonzero(~covered))
    return outside and f"Outside the table's coverage: {outside}. These scores are a guess."


def _keys(methods: Iterable[str]) -> list[str]:
    if not isinstance(methods, Iterable) or getattr(methods, "ndim", 1) != 1:
        raise InputError(f"methods must be a method's key or a list of keys, not {quoted(methods)}")
    named = [methods] if isinstance(methods, str) else methods
    return [Choice(METHODS).check("method", key) for key in named]


def _scored(
    scenario: Scenario, scenes: Scenes, statistics: Statistics, designs: dict[str, Filter]
) -> Results:
    """All designs in one batch, since NumPy's cost per call outweighs the arithmetic here."""
    matrices = np.array([design.matrix for design in designs.values()])
    scores = score(matrices, scenes, hardware_of(scenario))
    gains_db = to_db(power(scores.gains) / 10 ** (_powers_db(scenario) / 10))
    if 2 * (len(scenario.sources) - 1) <= MOST_ENUMERATED_TERMS:
        ber = scores.ber
    else:  # approximated, so a batch would make the last digits depend on the other methods
        ber = np.array(list(map(coherent_ber, scores.gains, scores.noise_power)))
    numbers = [scores.noise_power, scores.sinr_db, scores.mse, statistics.mse(matrices), ber]
    results = Results()
    for i, (key, design) in enumerate(designs.items()):
        noise_power, sinr_db, mse, design_mse, errors = (float(each[i]) for each in numbers)
        results[key] = Result(
            method=key,
            filter=replace(design, matrix=scores.applied[i]),
            effective=scores.effective[i],
            gains=scores.gains[i],
            gains_db=gains_db[i],
            noise_power=noise_power,
            sinr_db=sinr_db,
            mse=mse,
            design_mse=design_mse,
            ber=errors,
            flops=METHODS[key].flops(problem_of(scenario, int(design.iterations))) if key else 0,
            scenario=scenario,
        )
    return results


def result_in(scenario: Scenario, weights: Weights) -> Result:
    """A result of this scene as it is. Anything else is scored here, with "" for its method."""
    instance("scenario", scenario, Scenario)
    if isinstance(weights, Result):
        if weights.belongs_to(scenario):
            return weights
        weights = weights.filter
    scenes, design = scenes_of(scenario), Filter(weight_matrix(scenario.array, weights))
    if not design.matrix.any():
        raise InputError("weights must not be all zeros")
    return _scored(scenario, scenes, exact_statistics(scenes), {"": design})[""]


def condition_numbers(scenario: Scenario) -> tuple[float, float]:
    """The condition numbers of the two matrices that KMMSE inverts.

    Args:
        scenario: The scene, with its ρ and its exact or estimated statistics.

    Returns:
        Those of R_h + ρI and R_v + ρI; infinite for a singular matrix.
    """
    instance("scenario", scenario, Scenario)
    statistics = statistics_of(scenario, scenes_of(scenario), hardware_of(scenario))
    penalty = statistics.penalty + scenario.rho
    horizontal, vertical = (condition_number(data, penalty) for data in statistics.sub_arrays())
    return float(horizontal[0]), float(vertical[0])


def scenes_of(
    scenario: Scenario,
    p: ArrayLike | None = None,
    q: ArrayLike | None = None,
    snr_db: ArrayLike | None = None,
) -> Scenes:
    """The scenario as a batch of one, or of B with other directions (B, R) or SNRs (B,)."""
    return Scenes.build(
        scenario.array,
        [source.p for source in scenario.sources] if p is None else p,
        [source.q for source in scenario.sources] if q is None else q,
        _powers_db(scenario),
        scenario.snr_db if snr_db is None else snr_db,
    )


def hardware_of(scenario: Scenario) -> Hardware:
    return _hardware(scenario.array, scenario.seed)


@private_cache(lambda array, _: array.responses, 32)  # a drag asks on every frame
def _hardware(array: Array, seed: int) -> Hardware:
    return Hardware.build(array, generator(seed, Stream.HARDWARE))


def statistics_of(scenario: Scenario, scenes: Scenes, hardware: Hardware) -> Statistics:
    """What the designer knows. All scenes of a batch hear the same symbols and noise."""
    count = scenario.snapshots
    if count is None:
        return exact_statistics(scenes)
    # Drawn snapshot by snapshot, for all possible sources: a larger K extends the record, and a
    # new source leaves the others' symbols alone.
    symbols = qpsk(generator(scenario.seed, Stream.TRAINING_SYMBOLS), count, MOST_SOURCES)
    noise = complex_normal(
        generator(scenario.seed, Stream.TRAINING_NOISE), count, scenario.array.size
    )
    return SampleStatistics.record(scenes, hardware, symbols.T[: len(scenario.sources)], noise.T)


def problem_of(scenario: Scenario, iterations: float) -> Problem:
    array, sources = scenario.array, len(scenario.sources)
    return Problem(array.n_h, array.n_v, sources, scenario.snapshots, iterations, scenario.rank)


def _powers_db(scenario: Scenario) -> Real:
    return np.array([source.power_db for source in scenario.sources])
