"""The horizontal and vertical patterns.

A separable pattern is a product, so its cut through the desired source is its sub-array pattern.
As on the maps, 0 dB is the whole pattern's peak, which a cut may miss.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kronbeam.app.plots import Axis, Chart, Cut, Plot, Rule, Series, ghost
from kronbeam.app.render.style import source_ink, source_tag
from kronbeam.app.views.base import Request, View, scene_and_pin
from kronbeam.app.views.levels import gain_axis, peak_of, relative
from kronbeam.app.wording import fixed
from kronbeam.core import METHODS, Display, Scenario
from kronbeam.core.analysis.patterns import cuts_through
from kronbeam.core.numeric import Complex

AXES = {"p": ("horizontal", "Horizontal sub-array"), "q": ("vertical", "Vertical sub-array")}


def _x_axis(display: Display, axis: str) -> Axis:
    """The cut's horizontal axis, over the range that the maps are zoomed to."""
    low, high = display.window[:2] if axis == "p" else display.window[2:]
    if display.axes == "cosines":
        return Axis(axis, low, high)
    return Axis("Azimuth (°)" if axis == "p" else "Elevation (°)", 90 * low, 90 * high)


def _reach(scenario: Scenario, display: Display, axis: str) -> float | None:
    """The cosine at 90° along the cut, if the axis is in angles."""
    if display.axes == "cosines":
        return None
    return math.sqrt(1 - scenario.sources[0].q ** 2) if axis == "p" else 1.0


def _places(scenario: Scenario, display: Display, axis: str) -> dict[int, float]:
    """By source number, the source's position along the cut, if that is within the axis."""
    x, reach = _x_axis(display, axis), _reach(scenario, display, axis)
    places = {index: getattr(source, axis) for index, source in enumerate(scenario.sources)}
    if reach is not None:
        places = {
            index: math.degrees(math.asin(cosine / reach))
            for index, cosine in places.items()
            if reach and abs(cosine) <= reach
        }
    return {index: place for index, place in places.items() if x.low <= place <= x.high}


def cut_series(
    scenario: Scenario, weights: Mapping[str, Complex], axis: str, display: Display
) -> list[Series]:
    """Each method's pattern, from weights (N_v, N_h), along "p" or "q" through source 0."""
    array, desired = scenario.array, scenario.sources[0]
    span, reach = _x_axis(display, axis), _reach(scenario, display, axis)
    grid = np.linspace(span.low, span.high, 161 + 4 * (array.n_h if axis == "p" else array.n_v))
    # With the sources' own places on the grid, each null is drawn at its true depth.
    x = np.sort(np.append(grid, list(_places(scenario, display, axis).values())))
    cosines = x if reach is None else reach * np.sin(np.radians(x))
    unit = np.array([each / math.sqrt(peak_of(array, each)) for each in weights.values()])
    if array.table:  # several times faster, and right to about −80 dB
        along = (cosines, desired.q) if axis == "p" else (desired.p, cosines)
        patterns = np.nan_to_num([array.table.sky(array).power(each, *along) for each in unit])
    else:
        patterns = cuts_through(array, unit, axis, cosines, desired.p, desired.q)
    if axis == "p":
        across, taps = desired.q, unit.mT @ array.steering_v(desired.q).conj()
    else:
        across, taps = desired.p, unit @ array.steering_h(desired.p).conj()
    return [
        Cut(
            METHODS[key].label,
            key,
            x,
            relative(pattern, display, 1),
            taps=line[:, 0],
            array=array,
            axis=axis,
            across=across,
            reach=reach,
        )
        for key, pattern, line in zip(weights, patterns, taps, strict=True)
    ]


def cut_chart(scenario: Scenario, axis: str, series: list[Series]) -> Chart:
    """The chart of `series`, with a rule where each source's row or column crosses the cut."""
    (key, title), display = AXES[axis], scenario.display
    elevation = math.degrees(math.asin(scenario.sources[0].q))
    in_azimuth = axis == "p" and display.axes == "angles"
    return Chart(
        key=key,
        title=title,
        subtitle=f"at elevation {fixed(elevation, '°')}" if in_azimuth else "",
        x=_x_axis(display, axis),
        y=gain_axis(display),
        series=tuple(series),
        rules=tuple(
            Rule(place, source_ink(index), source_tag(index))
            for index, place in _places(scenario, display, axis).items()
        ),
    )


def draw(request: Request) -> list[Plot]:
    return [cut_chart(request.scenario, axis, _series(request, axis)) for axis in AXES]


def _series(request: Request, axis: str) -> list[Series]:
    display, pinned = request.scenario.display, request.pinned
    weights = {result.method: result.effective for result in request.shown}
    series = [
        replace(line, label=f"{line.label} cut")
        if result.filter.w_h is None or request.scenario.array.responses
        else line
        for line, result in zip(
            cut_series(request.scenario, weights, axis, display), request.shown, strict=True
        )
    ]
    if pinned:
        before = {result.method: result.effective for result in pinned.shown}
        series[:0] = map(ghost, cut_series(pinned.scenario, before, axis, display))
    return series


CUTS = View(
    "cuts",
    "Sub-array patterns",
    "Cuts & BER",
    draw,
    lambda r: (scene_and_pin(r), r.scenario.display),
)
