"""The weights on the element grid, a hybrid design's two stages, and how separable they are."""

import numpy as np

from kronbeam.app.plots import Axis, Chart, ElementGrid, Plot, Scale, Series
from kronbeam.app.views.base import Request, View
from kronbeam.core import METHODS, Result
from kronbeam.core.numeric import TINY, Complex, Real, to_db

FLOOR_DB = -60
MOST_SINGULAR_VALUES = 8


def _scale(request: Request) -> Scale:
    by_phase = request.options.paint == "phase"
    return Scale("Phase (°)", -180, 180, "twilight") if by_phase else Scale("Magnitude", 0, 1)


def _values(request: Request, weights: Complex) -> Real:
    by_phase = request.options.paint == "phase"
    return np.angle(weights, deg=True) if by_phase else abs(weights) / (abs(weights).max() + TINY)


def _grid(request: Request, result: Result) -> ElementGrid:
    """What stands at each element: its weight, or in a hybrid design its phase shifter."""
    design = result.filter
    if design.analogue is None:
        matrix, energy = design.matrix, design.singular_values**2
        subtitle = f"{energy[0] / (energy.sum() + TINY):.1%} separable"
    else:
        matrix, subtitle = design.analogue, f"{request.scenario.shifter_bits}-bit analogue stage"
    return ElementGrid(
        key=result.method,
        title=METHODS[result.method].label,
        subtitle=subtitle,
        ink=result.method,
        values=_values(request, matrix),
        scale=_scale(request),
        phase=np.angle(matrix),
        dead=request.scenario.array.dead,
    )


def _digital_stages(request: Request) -> list[Chart]:
    """One chart for all the hybrid designs, if any are shown."""
    scale, columns = _scale(request), np.arange(request.scenario.array.n_h, dtype=float)
    series = tuple(
        Series(METHODS[each.method].label, each.method, columns, _values(request, d), "marked")
        for each in request.shown
        if (d := each.filter.digital) is not None
    )
    chart = Chart(
        key="digital",
        title="Digital stage",
        x=Axis("RF chain (column)", -0.5, len(columns) - 0.5, whole=True),
        y=Axis(scale.label, scale.low, scale.high),
        series=series,
    )
    return [chart] if series else []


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
        y=Axis("Level (dB)", FLOOR_DB, 0),
        series=series,
    )
    grids = (_grid(request, result) for result in request.shown)
    return [*grids, *_digital_stages(request), chart]


WEIGHTS = View("weights", "Weights", "Weights", draw, lambda r: (r.scenario, r.options.paint))
