"""The highest point of a power pattern over physical directions, whatever grid draws it.

A coarse grid, four points to a lobe, finds the cells that could hold the peak, and a fine stencil
searches those. Grating lobes repeat the array factor and no element gains away from broadside, so
only the period around broadside is searched, and wide spacing costs nothing more.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kronbeam.core.analysis.patterns import lobes_across, power_toward
from kronbeam.core.analysis.weights import Weights, weight_matrix
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.elements import element_gain
from kronbeam.core.numeric import TINY, Complex, Index, Real

# By Bernstein's inequality the coarse point nearest to a peak keeps cos⁴(π/8) = 0.73 of it.
CONTENDER = 0.65
STENCIL = np.arange(-6, 7) / 13  # across one cell; it misses a peak by less than 0.01 dB
RIM_CELLS = 2  # this close to the horizon, an element's gain changes too fast for the stencil
MOST_CELLS = 2000  # only a flat pattern has more contenders, and then any of them will do
MOST_AT_ONCE, SMALL_ARRAY = 24, 100  # patterns, and elements
_Point = tuple[float, float, float]  # power, p, q


class Peak(NamedTuple):
    """A pattern's highest point. Each field has the shape of the batch.

    Attributes:
        power: The power gain there, not in dB.
        p: Its horizontal direction cosine.
        q: Its vertical direction cosine.
    """

    power: Real
    p: Real
    q: Real


@dataclass(frozen=True)
class _Axis:
    cosines: Real  # (cells,)
    coarse: Complex  # (cells, n), conjugated steering vectors
    fine_cosines: Real  # (cells, stencil)
    fine: Complex  # (cells, stencil, n)


@dataclass(frozen=True)
class _Grid:
    step: float
    h: _Axis
    v: _Axis
    gain: Real  # the element's, in every cell that reaches into the unit circle; otherwise 0
    inside: Real  # the same, but 0 in the rim
    rim: np.ndarray  # which cells are near the horizon


def true_peak(array: Array, weights: Weights | Sequence[Weights]) -> Peak:
    """The maximum of |wᴴa(p, q)|²·G(p, q) over p² + q² ≤ 1, to 0.01 dB.

    Args:
        array: Gives the spacings and the element's gain G, or a table, whose coverage is searched.
        weights: As for `array_factor`; or a batch, as (..., N_v, N_h) or a list of results.

    Returns:
        The peak's power gain and direction. Of equal grating lobes, the nearest to broadside.

    >>> round(float(true_peak(Array(4, 2), np.ones((2, 4))).power), 6)
    64.0
    """
    matrices = weight_matrix(array, weights, batch=True)
    batch = matrices.reshape(-1, array.n_v, array.n_h)
    if array.table:
        peaks = list(map(array.table.sky(array).peak, batch))
        return Peak(*np.transpose(peaks).reshape(3, *matrices.shape[:-2]))
    grid = _grid(array.ideal() if array.responses else array)
    # Weights range over many decades; single precision needs them near 1.
    unit = batch / (np.abs(batch).max(axis=(1, 2), keepdims=True) + TINY)
    unit = unit.astype(grid.h.coarse.dtype)
    found = np.empty((3, len(batch)))
    # Small arrays go many at a time, since NumPy's cost per call outweighs their arithmetic.
    count = MOST_AT_ONCE if grid.gain.size <= MOST_CELLS and array.size <= SMALL_ARRAY else 1
    for start in range(0, len(batch), count):
        block = slice(start, start + count)
        found[:, block] = np.transpose(_search(array, batch[block], unit[block], grid))
    return Peak(*found.reshape(3, *matrices.shape[:-2]))


def _search(array: Array, matrices: Complex, unit: Complex, grid: _Grid) -> list[_Point]:
    levels = np.abs(grid.v.coarse @ unit @ grid.h.coarse.T)
    levels *= levels
    least = CONTENDER * (levels * grid.inside).max(axis=(1, 2), keepdims=True)
    levels *= grid.gain
    if len(matrices) == 1:
        cells = _highest(levels.ravel(), least.item())
    else:
        cells = np.flatnonzero(levels >= least)
    owners, rows, columns = np.unravel_index(cells, levels.shape)
    fine = _search_cells(array, matrices[owners if len(unit) > 1 else 0], grid, rows, columns)
    outer, found = grid.rim[rows, columns], []
    for index, (first, last) in enumerate(pairwise(owners.searchsorted(range(len(unit) + 1)))):
        own = slice(first, last)
        cell, rest = divmod(int(fine[own].argmax()), fine[0].size)
        cell, (row, column) = first + cell, divmod(rest, fine.shape[2])
        p, q = grid.h.fine_cosines[columns[cell], column], grid.v.fine_cosines[rows[cell], row]
        best = fine[cell, row, column], p, q
        if (near := outer[own]).any():
            heights, sides = grid.v.cosines[rows[own][near]], grid.h.cosines[columns[own][near]]
            bearings = np.arctan2(heights, sides)
            best = max(best, _search_rim(array, matrices[index], grid.step, bearings))
        found.append(best)
    return found


def _highest(levels: Real, least: float) -> Index:
    (chosen,) = (levels >= least).nonzero()
    if len(chosen) > MOST_CELLS:
        return chosen[np.argpartition(levels[chosen], -MOST_CELLS)[-MOST_CELLS:]]
    return chosen


def _search_cells(array: Array, matrix: Complex, grid: _Grid, rows: Index, columns: Index) -> Real:
    """The power on each cell's stencil, under one matrix or under one for each cell."""
    levels = np.abs(grid.v.fine[rows] @ matrix @ grid.h.fine[columns].mT)
    levels *= levels
    p, q = grid.h.fine_cosines[columns, None], grid.v.fine_cosines[rows, :, None]
    if array.element != "isotropic":
        levels *= element_gain(array.element, p, q)
    if grid.rim[rows, columns].any():
        levels[p * p + q * q > 1] = -1
    return levels


def _search_rim(array: Array, matrix: Complex, step: float, bearings: Real) -> _Point:
    """Zoom in by bearing and by angle above the horizon, in which an element's gain is smooth."""
    width = np.arccos(1 - RIM_CELLS * step)
    cells = np.unique(np.round(bearings / step)[:, None] + (-1, 0, 1))
    if array.element == "isotropic":  # then `_search_cells` misses only the horizon itself
        points, zooms = step * (cells[:, None] + STENCIL).ravel() + 0j, 0
    else:
        points, zooms = (step * cells[:, None] + 1j * width * np.arange(7) / 6).ravel(), 4
    shifts = np.arange(-1, 2)
    offsets = (step * shifts[:, None] + 1j * width / 6 * shifts).ravel()
    for zoom in range(zooms + 1):
        toward = np.exp(1j * points.real) * np.cos(points.imag)
        levels = power_toward(array, matrix, toward.real, toward.imag)
        if zoom < zooms:
            kept = _highest(levels, levels.max() * (1 - 0.5 / 5**zoom))
            points = (points[kept, None] + offsets / 3 ** (zoom + 1)).ravel()
    top = levels.argmax()
    return levels[top], toward[top].real, toward[top].imag


@lru_cache(maxsize=16)  # a drag asks for the same array on every frame
def _grid(array: Array) -> _Grid:
    sides = [(array.n_h, array.d_h), (array.n_v, array.d_v)]
    step = 1 / max(12, 2 * lobes_across(array))
    # Superdirective weights nearly cancel, which single precision cannot follow.
    precision = np.complex64 if min(array.d_h, array.d_v) >= 0.4 else np.complex128
    h, v = (_axis(n, spacing, step, precision) for n, spacing in sides)
    p, q = h.cosines, v.cosines[:, None]
    radius = np.hypot(p, q)
    rim = radius > 1 - RIM_CELLS * step
    # A cell in the rim is credited with the gain at the rim's inner edge, and some to spare.
    inward = np.minimum(1, (1 - RIM_CELLS * step) / (radius + TINY))
    gain = element_gain(array.element, p * inward, q * inward) * np.where(rim, 1.5, 1)
    gain = (gain * (radius < 1 + step)).astype(np.float32)
    return _Grid(step, h, v, gain, gain * ~rim, rim)


def _axis(n: int, spacing: float, step: float, precision: type) -> _Axis:
    cells = int(np.ceil(min(1, 0.5 / spacing) / step)) if n > 1 else 0
    cosines = step * np.arange(-cells, cells + 1)
    fine_cosines = cosines[:, None] + step * (STENCIL if n > 1 else np.zeros(1))
    fine = np.exp(-2j * np.pi * spacing * fine_cosines[..., None] * np.arange(n))
    return _Axis(cosines, fine[:, fine.shape[1] // 2].astype(precision), fine_cosines, fine)
