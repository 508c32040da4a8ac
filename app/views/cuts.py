"""The horizontal and vertical patterns.

A separable pattern is a product, so its cut through the desired source is its sub-array pattern.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kronbeam.app.plots import Axis, Chart, Plot, Rule, Series, ghost
from kronbeam.app.render.style import source_ink, source_tag
from kronbeam.app.views.base import Request, View
from kronbeam.app.views.levels import gain_axis, relative
from kronbeam.core import METHODS, Display, Scenario
from kronbeam.core.analysis.patterns import cuts_through
from kronbeam.core.numeric import Complex, Real

AXES = {"p": ("horizontal", "Horizontal sub-array"), "q": ("vertical", "Vertical sub-array")}


def cut(scenario: Scenario, weights: list[Complex], axis: str) -> tuple[Real, Real]:
    """The cosines along `axis`, and one power pattern for each of the weights."""
    own = [getattr(source, axis) for source in scenario.sources]
    elements = scenario.array.n_h if axis == "p" else scenario.array.n_v
    # With the sources' own cosines on the grid, each null is drawn at its true depth.
    cosines = np.sort(np.append(np.linspace(-1, 1, 161 + 4 * elements), own))
    desired = scenario.sources[0]
    return cosines, cuts_through(
        scenario.array, np.array(weights), axis, cosines, desired.p, desired.q
    )


def cut_series(
    scenario: Scenario, weights: Mapping[str, Complex], axis: str, display: Display
) -> list[Series]:
    cosines, patterns = cut(scenario, list(weights.values()), axis)
    return [
        Series(METHODS[key].label, key, cosines, relative(pattern, display))
        for key, pattern in zip(weights, patterns, strict=True)
    ]


def cut_chart(scenario: Scenario, axis: str, series: list[Series]) -> Chart:
    key, title = AXES[axis]
    return Chart(
        key=key,
        title=title,
        x=Axis(axis, -1, 1),
        y=gain_axis(scenario.display),
        series=tuple(series),
        rules=tuple(
            Rule(getattr(source, axis), source_ink(index), source_tag(index))
            for index, source in enumerate(scenario.sources)
        ),
    )


def draw(request: Request) -> list[Plot]:
    return [cut_chart(request.scenario, axis, _series(request, axis)) for axis in AXES]


def _series(request: Request, axis: str) -> list[Series]:
    display, pinned = request.scenario.display, request.pinned
    weights = {result.method: result.effective for result in request.shown}
    series = [
        replace(line, label=f"{line.label} cut") if result.filter.w_h is None else line
        for line, result in zip(
            cut_series(request.scenario, weights, axis, display), request.shown, strict=True
        )
    ]
    if pinned:
        before = {result.method: result.effective for result in pinned.shown}
        series[:0] = map(ghost, cut_series(pinned.scenario, before, axis, display))
    return series


CUTS = View("cuts", "Sub-array patterns", "Cuts & BER", draw)
