"""TMMSE one half-iteration at a time."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.plots import Axis, Chart, Plot, Rule, Series
from kronbeam.app.views.base import (
    Options,
    Plan,
    Request,
    View,
    design_forecast,
    drawing_forecast,
    in_background,
)
from kronbeam.app.views.cuts import AXES, cut_chart, cut_series
from kronbeam.app.views.patterns import pattern_of
from kronbeam.app.wording import scientific
from kronbeam.core import Scenario, evaluate
from kronbeam.core.analysis.evaluation import hardware_of, scenes_of
from kronbeam.core.analysis.scores import score
from kronbeam.core.methods import TMMSE


def draw(request: Request) -> list[Plot] | Plan:
    if "tmmse" in request.results:
        return _plots(request)
    return in_background(partial(_design_then_plot, request))


def _design_then_plot(request: Request) -> list[Plot]:
    return _plots(replace(request, results=request.results | evaluate(request.scenario, ["tmmse"])))


def _plots(request: Request) -> list[Plot]:
    scenario, history = request.scenario, request.results["tmmse"].filter.history
    last = len(history) - 1
    at = last if request.options.step is None else min(request.options.step, last)
    step = history[at]
    weights = score(step.matrix[None], scenes_of(scenario), hardware_of(scenario)).effective[0]
    what = f"{step.updated} filter updated" if at else f"{scenario.start} start"
    cuts = [
        cut_chart(scenario, axis, cut_series(scenario, {"tmmse": weights}, axis, scenario.display))
        for axis in AXES
    ]
    return [
        pattern_of(scenario, weights, key="step", title=f"Step {at}", subtitle=what, ink="tmmse"),
        *cuts,
        _descent(request, at),
    ]


def _descent(request: Request, at: int) -> Chart:
    """MSE as the designer sees it, under its own statistics, where each step must lower it."""
    errors = np.maximum([step.mse for step in request.results["tmmse"].filter.history], 1e-16)
    floor = max(request.results["mmse"].design_mse, 1e-16)
    steps = np.arange(len(errors), dtype=float)
    low, high = math.floor(math.log10(floor) - 0.1), math.ceil(math.log10(errors.max()))
    return Chart(
        key="descent",
        title=f"MSE {scientific(errors[at])}",
        x=Axis("Half-iteration", 0, steps[-1], whole=True),
        y=Axis(
            "Training MSE" if request.scenario.snapshots else "MSE", 10.0**low, 10.0**high, log=True
        ),
        series=(
            Series("MMSE floor", "mmse", steps[[0, -1]], np.full(2, floor)),
            Series("TMMSE", "tmmse", steps, errors, "marked" if len(steps) < 40 else "line"),
        ),
        rules=(Rule(at, "neutral", str(at)),),
    )


def _forecast(scenario: Scenario, options: Options, pinned: Scenario | None) -> Forecast:
    drawing = drawing_forecast(scenario)
    return (
        drawing
        if TMMSE.key in scenario.methods
        else drawing + design_forecast(scenario, [TMMSE.key])
    )


STEPS = View(
    "steps",
    "TMMSE step by step",
    "TMMSE steps",
    draw,
    lambda r: (r.scenario, r.options.step),
    _forecast,
)
