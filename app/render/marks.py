"""Where labels and marks go. Every renderer asks here, so that they cannot drift apart."""

import math
from collections.abc import Sequence

import numpy as np

from kronbeam.app.plots import Axis, Chart, ElementGrid
from kronbeam.core.numeric import Real

CHARACTER = 0.62  # a label's width for each character, in ems
MOST_HANDS_ACROSS = 16
RAY_LENGTH = 1.15  # a little beyond a 3D pattern, whose peak is at 1
_CORNERS = ((1, 1), (-1, 1), (1, -1), (-1, -1))


def share_of(axis: Axis, value: float) -> float:
    """How far along `axis` the value lies, from 0 to 1."""
    low, high, value = (
        np.log([axis.low, axis.high, value]) if axis.log else (axis.low, axis.high, value)
    )
    return float((value - low) / ((high - low) or 1))


def rule_tiers(chart: Chart, ems: float) -> list[int]:
    """For each rule, how many lines up its label must go to stay clear of its neighbours'.

    `ems` is the width of the chart's frame.
    """
    tiers, ends = [0] * len(chart.rules), dict[int, float]()
    for index, rule in sorted(enumerate(chart.rules), key=lambda each: each[1].x):
        middle, half = ems * share_of(chart.x, rule.x), CHARACTER * len(rule.label) / 2 + 0.35
        while ends.get(tiers[index], -math.inf) > middle - half:
            tiers[index] += 1
        ends[tiers[index]] = middle + half
    return tiers


def tag_corners(places: Sequence[tuple[float, float]], reach: float) -> list[tuple[int, int]]:
    """For each marker, the corner (±1, ±1) where its tag has room, the upper right if possible.

    `places` and `reach`, a tag's distance along each axis, are in shares of the map's side.
    """
    taken, corners = list(places), []
    for x, y in places:
        spots = {corner: (x + reach * corner[0], y + reach * corner[1]) for corner in _CORNERS}
        room = {
            corner: min(1.3 * reach, *(math.dist(spot, other) for other in taken))
            - (not 0 < min(spot) <= max(spot) < 1)
            for corner, spot in spots.items()
        }
        corners.append(max(room, key=room.__getitem__))
        taken.append(spots[corners[-1]])
    return corners


def element_axes(plot: ElementGrid) -> tuple[Axis, Axis]:
    """Element (column, row) sits at whole numbers, in a cell one wide."""
    rows, columns = plot.values.shape
    across = Axis("Column", -0.5, columns - 0.5, whole=True)
    return across, Axis("Row", -0.5, rows - 0.5, whole=True)


def phase_hands(plot: ElementGrid) -> tuple[Real, Real]:
    """x and y of one line, broken by NaN, with a hand for each live element if there is room.

    Every third point, from the first, is an element's centre.
    """
    has_room = max(plot.values.shape) <= MOST_HANDS_ACROSS
    live = np.setdiff1d(np.arange(plot.values.size * has_room), plot.dead).astype(int)
    rows, columns = np.divmod(live, plot.values.shape[1])
    reach = np.exp(1j * plot.phase.ravel()[live, None]) * np.array([0, 0.4, np.nan])
    points = ((columns + 1j * rows)[:, None] + reach).ravel()
    return points.real, points.imag


def dead_places(plot: ElementGrid) -> tuple[Real, Real]:
    """The columns and rows of the dead elements."""
    rows, columns = np.divmod(np.array(plot.dead, dtype=float), plot.values.shape[1])
    return columns, rows


def sub_array_outlines(plot: ElementGrid) -> list[tuple[float, float, float, float]]:
    """Left, bottom, right and top of the bottom row and the left column, which KMMSE listens to."""
    rows, columns = plot.values.shape
    return [(-0.5, -0.5, columns - 0.5, 0.5), (-0.5, -0.5, 0.5, rows - 0.5)]
