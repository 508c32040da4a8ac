"""The time and memory that a scene takes, added up from what its methods say of themselves."""

from collections.abc import Iterable

from kronbeam.core.design.cost import COMPLEX_MEGABYTES, Cost, Problem
from kronbeam.core.methods import METHODS
from kronbeam.core.scenario.records import Scenario


def scene_cost(scenario: Scenario, methods: Iterable[str] = (), with_ber: bool = False) -> Cost:
    """Designing and scoring `methods`, or else the scenario's own; right within a small factor."""
    array, sources = scenario.array, len(scenario.sources)
    power = sum(10 ** ((scenario.snr_db + source.power_db) / 10) for source in scenario.sources)
    problem = Problem(
        array.n_h,
        array.n_v,
        sources,
        scenario.snapshots,
        rank=scenario.rank,
        tuning=scenario,
        calibrated=array.knows_responses,
        condition=power * array.size,
    )
    designs = [METHODS[key].cost(problem) for key in methods or scenario.methods]
    samples = array.size * problem.columns
    recording = 5e-8 * samples * bool(scenario.snapshots or array.table)
    ber = 4e-8 * 4 ** (sources - 1) if sources <= 6 else 5e-6 * sources
    scoring = 4e-6 + 2.5e-9 * array.size * sources + ber * with_ber
    return Cost(
        recording + sum(design.seconds + scoring for design in designs),
        5 + 3 * samples * COMPLEX_MEGABYTES + max(design.megabytes for design in designs),
    )


def seconds_per_scene(scenario: Scenario, with_ber: bool = False) -> float:
    """The time for one scene of a large batch, on one core."""
    return scene_cost(scenario, with_ber=with_ber).seconds
