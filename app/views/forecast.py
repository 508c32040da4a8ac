"""What designing a scene and drawing its views will cost. `benchmarks.forecasts` checks these.

The constants are seconds and megabytes on the machine of docs/performance.md.
"""

from dataclasses import replace

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.views import ber_curve, budgets, danger
from kronbeam.app.views.base import MOST_SECONDS, Options
from kronbeam.core import Scenario
from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.design.ridge import CONDITION_LIMIT
from kronbeam.core.numeric import from_db

ADVICE = "use fewer snapshots, elements or methods, or a lower rank"
_COMPLEX_MEGABYTES = 16e-6


def design_forecast(scenario: Scenario) -> Forecast:
    """The cost of `Solved.of(scenario)`, which designs MMSE as well as the scenario's methods."""
    with_mmse = replace(scenario, methods=("mmse", *scenario.methods))
    return Forecast(5e-4 * len(with_mmse.methods)) + _design(with_mmse)


def view_forecast(
    key: str, scenario: Scenario, options: Options | None = None, pinned: Scenario | None = None
) -> Forecast:
    """The cost of the view with this key, once the scenario and the pinned one are designed."""
    options = options or Options()
    if key == ber_curve.BER_CURVE.key:
        curves = [len(ber_curve.snr_points(s)) * _swept(s, True) for s in (scenario, pinned) if s]
        return sum(curves[1:], curves[0])
    if key == danger.DANGER.key:
        with_ber = options.measure == "ber"
        affordable = MOST_SECONDS / seconds_per_scene(scenario, with_ber)
        grids = danger.scenes_by_pass(scenario)
        return max((n for n in grids if n < affordable), default=0) * _swept(scenario, with_ber)
    if key == budgets.BUDGETS.key and budgets.blame_seconds(scenario) < budgets.MOST_BLAME_SECONDS:
        return (len(scenario.sources) - 1) * _swept(scenario, False)
    size = scenario.array.size
    drawing = Forecast(len(scenario.methods) * (0.005 + 1e-5 * size), 15 + size / 150, ADVICE)
    if key == "rho":
        return Forecast(0.02) + _design(replace(scenario, methods=("kmmse",)))
    if key == "steps" and "tmmse" not in scenario.methods:
        return drawing + _design(replace(scenario, methods=("tmmse",)))
    return drawing


def _swept(scenario: Scenario, with_ber: bool) -> Forecast:
    """One scene of a batch."""
    design = _design(scenario)
    seconds = design.seconds if scenario.snapshots else seconds_per_scene(scenario, with_ber)
    return Forecast(seconds, design.megabytes + 20, ADVICE)


def _design(scenario: Scenario) -> Forecast:
    array, columns = scenario.array, scenario.snapshots or len(scenario.sources)
    samples = array.size * columns
    total = Forecast(5e-8 * samples * bool(scenario.snapshots), 0, ADVICE)
    for method in scenario.methods:
        if method in ("tmmse", "lowrank"):
            rank = min(scenario.rank, array.n_h, array.n_v) if method == "lowrank" else 1
            combining = Forecast(4e-9 * samples * (1 + rank / 8))
            halves = _solve(scenario, rank * array.n_h) + _solve(scenario, rank * array.n_v)
            total += scenario.starts * _iterations(scenario, rank) * (combining + halves)
        elif method in ("mmse", "mvdr"):
            total += _solve(scenario, array.size)
    held = 5 + 3 * samples * _COMPLEX_MEGABYTES
    return Forecast(total.seconds, total.megabytes + held, ADVICE)


def _solve(scenario: Scenario, unknowns: int) -> Forecast:
    columns = scenario.snapshots or len(scenario.sources)
    entries, side = unknowns * columns, min(unknowns, columns)
    seconds = 2e-5 + entries * (1e-8 + 2e-10 * side) + 1.5e-10 * side**3
    power = sum(float(from_db(scenario.snr_db + source.power_db)) for source in scenario.sources)
    if power * scenario.array.size > CONDITION_LIMIT:  # `ridge` then takes the SVD
        return Forecast(7 * seconds, (4 * entries + 5 * side**2) * _COMPLEX_MEGABYTES)
    return Forecast(seconds, (entries + 2 * side**2) * _COMPLEX_MEGABYTES)


def _iterations(scenario: Scenario, rank: int) -> int:
    """The least sure part of a forecast: the true number is anything from 2 to 100."""
    array, snapshots = scenario.array, scenario.snapshots
    if rank == min(array.n_h, array.n_v):
        return 2
    if snapshots is None:
        return 12
    if snapshots <= rank * max(array.n_h, array.n_v):
        return 3  # one side alone fits every snapshot
    if snapshots >= 2 * array.size:
        return 10 if rank == 1 else 25
    return 35 if rank == 1 else 100
