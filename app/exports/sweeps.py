"""The numbers of the views that vary a scene, as CSV: the sweep and the danger map."""

import math

import numpy as np

from kronbeam.app.exports.data import CONVENTIONS
from kronbeam.app.files.saving import csv_bytes
from kronbeam.app.plots import Map
from kronbeam.app.views import Request
from kronbeam.app.views.danger import DANGER
from kronbeam.app.views.sweep_work import Sweep, work_on
from kronbeam.app.wording import settings_line
from kronbeam.core import Scenario
from kronbeam.core.numeric import Real


def sweep_csv(scenario: Scenario) -> bytes:
    """A row for each value. One that the scene refuses has no scores, and the reason in `gap`."""
    sweep = Sweep.of(scenario)
    numbers, columns = work_on(sweep).numbers(), {sweep.path: list[object](sweep.values)}
    for key, mean in numbers.means.items():
        curves = zip(("", "_low", "_high"), (mean, *numbers.bands.get(key, ())), strict=False)
        columns |= {f"{key}_{sweep.measure}{ending}": _cells(curve) for ending, curve in curves}
    if numbers.gaps:
        columns["gap"] = [numbers.gaps.get(value, "") for value in sweep.values]
    about = f"Every filter is redesigned at each value of {sweep.path}."
    if numbers.bands:
        about += f" Each score is the mean of {sweep.seeds} seeds; low and high are the extremes."
    return _table(columns, about, scenario)


def danger_csv(request: Request) -> bytes:
    """A row for each cell of the maps."""
    maps = [plot for plot in DANGER.plots(request) if isinstance(plot, Map)]
    measure, source = request.options.measure, request.options.interferer(request.scenario)
    p, q = np.meshgrid(*[np.linspace(-1, 1, len(maps[0].values)).round(12)] * 2)
    columns = {"p": _cells(p), "q": _cells(q)} | {
        f"{plot.key}_{measure}": _cells(10**plot.values if measure == "ber" else plot.values)
        for plot in maps
    }
    about = (
        f"The score with interferer {source} at each p and q. Every filter is redesigned there.\n"
        "A cell that holds a narrow dip gives the worst of its samples."
    )
    return _table(columns, about, request.scenario)


def _cells(values: Real) -> list[object]:
    return ["" if math.isnan(value) else value for value in values.ravel().tolist()]


def _table(columns: dict[str, list[object]], about: str, scenario: Scenario) -> bytes:
    notes = f"{CONVENTIONS}\n{about}\nScene: {settings_line(scenario)}"
    return csv_bytes(list(columns), zip(*columns.values(), strict=True), notes)
