"""A rough forecast of computing time. It decides how work is split up, never what comes out."""

from kronbeam.core.scenario.records import Scenario


def seconds_per_scene(scenario: Scenario, with_ber: bool = False) -> float:
    """For one scene of a large batch, on one core; right to within a factor of a few."""
    size, sources = scenario.array.size, len(scenario.sources)
    columns = scenario.snapshots or sources
    if scenario.snapshots:
        one_method = 3e-5 + size * columns * (6e-10 * min(size, columns) + 4e-8)
    else:
        one_method = 8e-6 + columns * (4e-9 * size + 2e-7 * columns)
    # The low-rank filter iterates longer, on larger systems.
    rank = min(scenario.rank, scenario.array.n_h, scenario.array.n_v)
    alternating = {"tmmse": scenario.starts, "lowrank": (1 + 4 * rank) * scenario.starts}
    # On measured responses, exact statistics take about thirty times the iterations.
    slower = 30 if scenario.array.knows_responses and not scenario.snapshots else 1
    effort = sum(alternating[key] * slower if key in alternating else 1 for key in scenario.methods)
    effort += 2 * bool(scenario.array.table)
    ber = 4e-8 * 4 ** (sources - 1) if sources <= 6 else 5e-6 * sources
    return effort * one_method + (len(scenario.methods) * ber if with_ber else 0)
