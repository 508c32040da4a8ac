"""From a scenario to results: design each filter on what is known, score it on what is true.

With exact statistics the designer knows the spacing and the element pattern, but none of the
array's faults. It knows the measured responses only if the array is calibrated. With snapshots it
hears the real array.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.analysis.ber import coherent_ber, is_enumerated
from kronbeam.core.analysis.results import Result, Results
from kronbeam.core.analysis.scores import score
from kronbeam.core.analysis.weights import Weights, weight_matrix
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.hardware import Hardware
from kronbeam.core.array.responses import private_cache
from kronbeam.core.design.filters import Filter, Problem
from kronbeam.core.design.ridge import condition_number
from kronbeam.core.design.statistics import SampleStatistics, Statistics, exact_statistics
from kronbeam.core.limits import InputError, instance
from kronbeam.core.methods import METHODS, method_keys
from kronbeam.core.numeric import from_db, power, to_db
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
    keys = method_keys(scenario.methods if methods is None else methods)
    if not keys:
        return Results()
    scenes = scenes_of(scenario)
    statistics = statistics_of(scenario, scenes, hardware_of(scenario))
    uncovered, designs = _coverage_note(scenario), []
    for key in keys:
        design = METHODS[key].design(statistics, scenario).first()
        if uncovered:
            design = replace(design, note=f"{uncovered} {design.note}".strip())
        designs.append((scenario, key, design))
    return Results(zip(keys, results_of(designs, scenes, statistics), strict=True))


def _coverage_note(scenario: Scenario) -> str:
    """A sentence that names the sources outside the coverage of the array's table, if any are."""
    if (table := scenario.array.table) is None:
        return ""
    covered = table.covers(*np.transpose([(source.p, source.q) for source in scenario.sources]))
    outside = ", ".join(source_label(int(i)).lower() for i in np.flatnonzero(~covered))
    return outside and f"Outside the table's coverage: {outside}. These scores are a guess."


def results_of(
    designs: Sequence[tuple[Scenario, str, Filter]], scenes: Scenes, statistics: Statistics
) -> list[Result]:
    """Score each (scenario, method's key, filter), where the scenarios share an array and a seed.

    `scenes` and `statistics` hold one scene for each design, or one for all. They go in one batch,
    since NumPy's cost per call outweighs the arithmetic here.
    """
    first = designs[0][0]
    matrices = np.array([design.matrix for _, _, design in designs])
    scores = score(matrices, scenes, hardware_of(first))
    powers = from_db([_powers_db(scenario) for scenario, _, _ in designs])
    gains_db = to_db(power(scores.gains) / powers)
    if is_enumerated(len(first.sources)):
        ber = scores.ber
    else:
        ber = np.array(list(map(coherent_ber, scores.gains, scores.noise_power)))
    noise_power, sinr_db, mse, design_mse, errors = np.array(
        [scores.noise_power, scores.sinr_db, scores.mse, statistics.mse(matrices), ber]
    ).tolist()
    counts = {(key, int(design.iterations)) for _, key, design in designs if key}
    flops = {(key, count): METHODS[key].flops(problem_of(first, count)) for key, count in counts}
    return [
        Result(
            method=key,
            filter=replace(design, matrix=scores.applied[i]) if first.array.phase_bits else design,
            effective=scores.effective[i],
            gains=scores.gains[i],
            gains_db=gains_db[i],
            noise_power=noise_power[i],
            sinr_db=sinr_db[i],
            mse=mse[i],
            design_mse=design_mse[i],
            ber=errors[i],
            flops=flops[key, int(design.iterations)] if key else 0,
            scenario=scenario,
        )
        for i, (scenario, key, design) in enumerate(designs)
    ]


def result_in(scenario: Scenario, weights: Weights) -> Result:
    """A result of this scene as it is. Anything else is scored here, with "" for its method."""
    instance("scenario", scenario, Scenario)
    if isinstance(weights, Result):
        if weights.belongs_to(scenario):
            return weights
        weights = weights.filter
    scenes, design = scenes_of(scenario), Filter(weight_matrix(scenario.array, weights).copy())
    if not design.matrix.any():
        raise InputError("weights must not be all zeros")
    return results_of([(scenario, "", design)], scenes, exact_statistics(scenes))[0]


def condition_numbers(scenario: Scenario) -> tuple[float, float]:
    """The condition numbers of the two matrices that KMMSE inverts.

    Args:
        scenario: The scene, with its ρ and its exact or estimated statistics.

    Returns:
        The largest eigenvalue over the smallest, of C_h + ρI and of C_v + ρI, where C_h and C_v are
        the covariances of the first row and the first column. A singular matrix gives infinity.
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
    """The array's faults, as the scenario's seed draws them."""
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
    """The scenario's sizes, for a flop count."""
    array, sources = scenario.array, len(scenario.sources)
    return Problem(
        array.n_h, array.n_v, sources, scenario.snapshots, iterations, scenario.rank, scenario
    )


def _powers_db(scenario: Scenario) -> list[float]:
    return [source.power_db for source in scenario.sources]
