"""From a scenario to results: design each filter on what is known, score it on what is true.

With exact statistics the designer knows the spacing and the element pattern, and none of the
array's faults. With snapshots the designer hears the real array.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.analysis.scores import score
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.hardware import Hardware
from kronbeam.core.design.filters import Filter, Problem
from kronbeam.core.design.ridge import condition_number
from kronbeam.core.design.statistics import ExactStatistics, SampleStatistics, Statistics
from kronbeam.core.limits import Choice
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Complex, Real, power, to_db
from kronbeam.core.scenario.records import MOST_SOURCES, Scenario
from kronbeam.core.seeds import Stream, complex_normal, generator, qpsk


@dataclass(frozen=True)
class Result:
    """One method in one scenario."""

    method: str
    filter: Filter  # as applied: its matrix has the quantised phases, its factors do not
    effective: Complex  # (N_v, N_h), the weights with the array's faults folded in
    gains: Complex  # (R,), each source's amplitude at the output
    gains_db: Real  # (R,), the power gain toward each source, whatever its own power
    noise_power: float
    sinr_db: float
    mse: float
    design_mse: float  # as the designer sees it: on the training data, or the faultless array
    ber: float
    flops: float

    @property
    def weights(self) -> Complex:
        return self.filter.weights


def evaluate(scenario: Scenario, methods: Iterable[str] | None = None) -> dict[str, Result]:
    """Results by method key, for the scenario's own methods unless others are named."""
    scenes, hardware = scenes_of(scenario), hardware_of(scenario)
    statistics = statistics_of(scenario, scenes, hardware)
    keys = [
        Choice(METHODS).check("method", key)
        for key in (scenario.methods if methods is None else methods)
    ]
    designs = [METHODS[key].design(statistics, scenario).first() for key in keys]
    results = {}
    for key, design in zip(keys, designs, strict=True):
        scores = score(design.matrix[None], scenes, hardware)
        results[key] = Result(
            method=key,
            filter=replace(design, matrix=scores.applied[0]),
            effective=scores.effective[0],
            gains=scores.gains[0],
            gains_db=to_db(power(scores.gains[0] / 10 ** (_powers_db(scenario) / 20))),
            noise_power=float(scores.noise_power[0]),
            sinr_db=float(scores.sinr_db[0]),
            mse=float(scores.mse[0]),
            design_mse=float(statistics.mse(design.matrix[None])[0]),
            ber=float(scores.ber[0]),
            flops=METHODS[key].flops(problem_of(scenario, int(design.iterations))),
        )
    return results


def condition_numbers(scenario: Scenario) -> tuple[float, float]:
    """Of R_h + ρI and R_v + ρI, the two matrices that KMMSE inverts."""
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


@lru_cache(maxsize=32)  # a drag asks for the same array on every frame
def _hardware(array: Array, seed: int) -> Hardware:
    return Hardware.build(array, generator(seed, Stream.HARDWARE))


def statistics_of(scenario: Scenario, scenes: Scenes, hardware: Hardware) -> Statistics:
    """What the designer knows. All scenes of a batch hear the same symbols and noise."""
    count = scenario.snapshots
    if count is None:
        return ExactStatistics(scenes)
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
