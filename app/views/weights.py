"""The weights on the element grid, and how close to separable they are."""

import numpy as np

from kronbeam.app.plots import Axis, Chart, ElementGrid, Plot, Scale, Series
from kronbeam.app.views.base import Request, View
from kronbeam.core import METHODS, Result
from kronbeam.core.numeric import TINY, to_db

FLOOR_DB = -60
MOST_SINGULAR_VALUES = 8


def _grid(request: Request, result: Result) -> ElementGrid:
    matrix, energy = result.filter.matrix, result.filter.singular_values**2
    by_phase = request.options.paint == "phase"
    return ElementGrid(
        key=result.method,
        title=METHODS[result.method].label,
        subtitle=f"{energy[0] / (energy.sum() + TINY):.1%} separable",
        ink=result.method,
        values=np.angle(matrix, deg=True) if by_phase else abs(matrix) / (abs(matrix).max() + TINY),
        scale=Scale("Phase (°)", -180, 180, "twilight") if by_phase else Scale("Magnitude", 0, 1),
        phase=np.angle(matrix),
        dead=request.scenario.array.dead,
    )


def _singular_values(result: Result) -> Series:
    energy = result.filter.singular_values[:MOST_SINGULAR_VALUES] ** 2
    levels = np.maximum(to_db(energy / (energy[0] + TINY)), FLOOR_DB)
    order = np.arange(1.0, len(levels) + 1)
    return Series(METHODS[result.method].label, result.method, order, levels, "marked")


def draw(request: Request) -> list[Plot]:
    series = tuple(map(_singular_values, request.shown))
    chart = Chart(
        key="singular",
        title="Singular values",
        x=Axis("Kronecker term", 0.5, len(series[0].x) + 0.5, whole=True),
        y=Axis("Relative to first (dB)", FLOOR_DB, 0),
        series=series,
    )
    return [*(_grid(request, result) for result in request.shown), chart]


WEIGHTS = View("weights", "Weights", "Weights", draw, lambda r: (r.scenario, r.options.paint))
