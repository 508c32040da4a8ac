"""An antenna engineer's figures for a beam: directivity, widths, sidelobes, white-noise gain."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, optimize, special

from kronbeam.core.analysis.evaluation import result_in
from kronbeam.core.analysis.patterns import (
    factor_toward,
    lobes_across,
    pattern_map,
    power_toward,
)
from kronbeam.core.analysis.weights import Weights
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.elements import ELEMENTS
from kronbeam.core.numeric import TINY, Complex, Real, power, to_db
from kronbeam.core.scenario.records import Scenario


@dataclass(frozen=True)
class BeamFigures:
    """The main lobe is the one that holds the desired source. None marks what does not exist.

    Attributes:
        directivity_dbi: Toward the desired source, against the mean over the whole sphere.
        beamwidth_azimuth_deg: Between half-power points, at the desired source's elevation. A lobe
            that crosses the horizon is followed behind the array.
        beamwidth_elevation_deg: The same at its azimuth, over the pole if need be.
        peak_sidelobe_db: Against the main lobe's peak, over physical directions.
        white_noise_gain_db: |wᴴa|²/‖w‖², without the element's gain.
    """

    directivity_dbi: float | None
    beamwidth_azimuth_deg: float | None
    beamwidth_elevation_deg: float | None
    peak_sidelobe_db: float | None
    white_noise_gain_db: float


def beam_figures(scenario: Scenario, result: Weights) -> BeamFigures:
    """Directivity, half-power widths, peak sidelobe level and white-noise gain of a beam.

    Args:
        scenario: Gives the array, with its faults, and the desired source.
        result: A `Result`, a `Filter` such as `train` gives, or weights (N,) or (N_v, N_h).

    Returns:
        The figures. Only the white-noise gain exists if the desired source is not physical, or
        outside a table's coverage. A table is taken to have nothing behind it.
    """
    result = result_in(scenario, result)
    array, desired, weights = scenario.array, scenario.sources[0], result.effective
    gain = power(result.gains[0])
    element = array.mean_gain(desired.p, desired.q)
    white_noise_gain = float(to_db(gain / element / (power(result.weights).sum() + TINY)))
    if desired.angles is None or (array.table and not array.table.covers(desired.p, desired.q)):
        return BeamFigures(None, None, None, None, white_noise_gain)
    azimuth, elevation = np.radians(desired.angles)
    samples = 32 * lobes_across(array) + 360
    mean = _table_mean_power(array, weights) if array.table else _mean_power(array, weights)
    return BeamFigures(
        None if mean is None else float(to_db(gain / (mean + TINY))),
        _beamwidth(lambda az: _all_around(array, weights, az, elevation), azimuth, samples),
        _beamwidth(lambda el: _all_around(array, weights, azimuth, el), elevation, samples),
        _peak_sidelobe(array, weights, desired.p, desired.q),
        white_noise_gain,
    )


def _all_around(array: Array, weights: Complex, azimuth: Real, elevation: Real) -> Real:
    """The power pattern at any angles, in radians, behind the array too; −1 where unknown."""
    azimuth, elevation = np.broadcast_arrays(azimuth, elevation)
    p, q = np.sin(azimuth) * np.cos(elevation), np.sin(elevation)
    if array.table:
        known = array.table.covers(p, q) & (np.cos(azimuth) * np.cos(elevation) >= 0)
        return np.where(known, power_toward(array, weights, p, q), -1)
    element = ELEMENTS[array.element](
        np.arctan2(p, np.cos(azimuth) * np.cos(elevation)), np.arcsin(q)
    )
    return power(factor_toward(array, weights, p, q)) * element


def _table_mean_power(array: Array, weights: Complex) -> float | None:
    """With nothing behind the array; None unless the table covers nearly all that is in front."""
    nodes, steps = special.roots_legendre(3 * lobes_across(array) + 32)
    azimuth, elevation = nodes * np.pi / 2, nodes[:, None] * np.pi / 2
    p, q = np.broadcast_arrays(np.sin(azimuth) * np.cos(elevation), np.sin(elevation))
    share = (np.outer(steps, steps) * np.cos(elevation)).ravel() * np.pi / 16
    if not array.table or share @ array.table.covers(p, q).ravel() < 0.95 / 2:
        return None
    return float(share @ power_toward(array, weights, p.ravel(), q.ravel()))


def _mean_power(array: Array, weights: Complex) -> float:
    """The pattern's mean over the sphere: the weights' autocorrelation against a fixed kernel."""
    spectrum = np.fft.fft2(weights, (2 * array.n_v - 1, 2 * array.n_h - 1))
    correlation = np.fft.fftshift(np.fft.ifft2(power(spectrum))).real
    kernel = _sphere_kernel(array.ideal())
    lag_v, lag_h = (np.abs(np.arange(1 - n, n)) for n in (array.n_v, array.n_h))
    mean = float((correlation * kernel[np.ix_(lag_v, lag_h)]).sum())
    if mean > 1e-7 * power(weights).sum():
        return mean
    # Superdirective weights cancel in that sum, down to its rounding errors.
    nodes, heights = special.roots_legendre(4 * lobes_across(array) + 96)
    azimuth = np.pi * (2 * np.arange(2 * len(nodes)) + 1) / (2 * len(nodes))
    rings = [_all_around(array, weights, azimuth, el).mean() for el in np.arcsin(nodes)]
    return float(heights @ rings / 2)


@lru_cache(maxsize=8)
def _sphere_kernel(array: Array) -> Real:
    """The mean of gain·cos(2πy·p)·cos(2πz·q) over the sphere, for every element offset (z, y)."""
    y, z = array.d_h * np.arange(array.n_h), array.d_v * np.arange(array.n_v)
    if array.element == "isotropic":
        return np.sinc(2 * np.hypot(y, z[:, None]))
    # Every element pattern is even in both angles, so one octant and its back suffice.
    nodes, node_weights = special.roots_legendre(2 * lobes_across(array) + 96)
    angle, step = (nodes + 1) * np.pi / 4, node_weights * np.pi / 4
    pattern = ELEMENTS[array.element]
    kernel = np.zeros((array.n_v, array.n_h))
    for elevation, height in zip(angle, step, strict=True):
        gain = pattern(angle, elevation) + pattern(np.pi - angle, elevation)
        ring = np.cos(2 * np.pi * y[:, None] * np.sin(angle) * np.cos(elevation)) @ (gain * step)
        column = np.cos(2 * np.pi * z * np.sin(elevation))
        kernel += np.outer(column, ring) * np.cos(elevation) * height
    return kernel / np.pi


def _beamwidth(cut: Callable[[Real], Real], toward: float, samples: int) -> float | None:
    """In degrees, of the lobe at the angle `toward` on a full circle."""

    def level(index: float) -> float:
        return float(cut(np.array([toward + step * index]))[0])

    step = 2 * np.pi / samples
    levels = cut(toward + step * np.arange(samples))
    top = _climb(np.tile(levels, 2), (samples,))[0] - samples
    half = -optimize.minimize_scalar(lambda at: -level(at), bounds=(top - 1, top + 1)).fun / 2
    half *= 1 - 1e-9  # a sample at exactly half power would leave its side to rounding
    below = top + np.flatnonzero(np.roll(levels, -top) < half)
    if not below.size or levels[below[[0, -1]] % samples].min() < 0:
        return None
    upper, lower = (
        optimize.brentq(lambda at: level(at) - half, start, start + 1)
        for start in (below[0] - 1, below[-1] - samples)
    )
    return float(np.degrees(step * (upper - lower)))


def _climb(levels: Real, at: tuple[int, ...]) -> tuple[int, ...]:
    """Walk uphill on a grid of any dimension, to the top of the lobe."""
    while True:
        corner = [max(index - 1, 0) for index in at]
        near = levels[tuple(slice(low, index + 2) for low, index in zip(corner, at, strict=True))]
        if near.max() <= levels[at] * (1 + 1e-12):
            return at
        at = tuple(int(i) for i in np.add(corner, np.unravel_index(near.argmax(), near.shape)))


def _peak_sidelobe(array: Array, weights: Complex, p: float, q: float) -> float | None:
    points = 4 * lobes_across(array) + 101
    cosines = np.linspace(-1, 1, points)
    physical = np.hypot(cosines, cosines[:, None]) <= 1
    levels = np.where(physical, pattern_map(array, weights, points), 0)
    start = (int(np.abs(cosines - q).argmin()), int(np.abs(cosines - p).argmin()))
    main = _climb(levels, start)
    main_level, main_p, main_q = _refine_peak(array, weights, cosines, main)

    peaks = np.argwhere((levels == ndimage.maximum_filter(levels, 3)) & (levels > 0))
    found: list[float] = []
    for row, column in peaks[np.argsort(-levels[tuple(peaks.T)])]:
        # The grid can understate a peak a little, so the runners-up are refined too.
        if len(found) == 12 or (found and levels[row, column] < 0.7 * max(found)):
            break
        # A ridge, or a main lobe cut by the horizon, has peaks with no valley between them.
        path_p, path_q = np.linspace((main_p, main_q), (cosines[column], cosines[row]), 65).T
        valley = power_toward(array, weights, path_p, path_q).min()
        if valley < 0.99 * min(levels[row, column], main_level):
            found.append(_refine_peak(array, weights, cosines, (row, column))[0])
    return float(to_db(max(found) / (main_level + TINY))) if found else None


def _refine_peak(
    array: Array, weights: Complex, cosines: Real, at: tuple[int, ...]
) -> tuple[float, float, float]:
    """The level, p and q of the top near a grid point. Points past the horizon move onto it."""
    best, reach = 0.0, 2 * (cosines[1] - cosines[0])
    top = complex(*cosines[list(at[::-1])])
    side = np.linspace(-1, 1, 9)
    offsets = (side + 1j * side[:, None]).ravel()
    while reach > 1e-3 * (cosines[1] - cosines[0]):
        near = top + reach * offsets
        near /= np.maximum(np.abs(near), 1)
        levels = power_toward(array, weights, near.real, near.imag)
        highest = levels.argmax()
        # A long step uphill means that the top may lie further on, along a ridge or the horizon.
        if levels[highest] <= best * (1 + 1e-6) or abs(near[highest] - top) < 0.6 * reach:
            reach /= 3
        if levels[highest] > best:
            best, top = float(levels[highest]), near[highest]
    return best, top.real, top.imag
