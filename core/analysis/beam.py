"""An antenna engineer's figures for a beam: directivity, widths, sidelobes, white-noise gain."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, optimize, special

from kronbeam.core.analysis.evaluation import Result
from kronbeam.core.analysis.patterns import angle_cut, pattern_map, power_pattern, power_toward
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.elements import ELEMENTS, element_gain
from kronbeam.core.numeric import TINY, Complex, Real, power, to_db
from kronbeam.core.scenario.records import Scenario


@dataclass(frozen=True)
class BeamFigures:
    """The main lobe is the one that holds the desired source. None marks what does not exist."""

    directivity_dbi: float | None  # toward the desired source, over the whole sphere
    beamwidth_azimuth_deg: float | None  # between half-power points, in the cut through it
    beamwidth_elevation_deg: float | None
    peak_sidelobe_db: float | None  # against the main lobe's peak, physical directions only
    white_noise_gain_db: float  # |wᴴa|²/‖w‖², without the element's gain


def beam_figures(scenario: Scenario, result: Result) -> BeamFigures:
    array, desired, weights = scenario.array, scenario.sources[0], result.effective
    gain = power(result.gains[0])
    element = element_gain(array.element, desired.p, desired.q)
    white_noise_gain = float(to_db(gain / element / (power(result.weights).sum() + TINY)))
    if desired.angles is None:
        return BeamFigures(None, None, None, None, white_noise_gain)
    azimuth, elevation = desired.angles
    samples = 16 * _lobes_across(array) + 181
    return BeamFigures(
        float(to_db(gain / (_mean_power(array, weights) + TINY))),
        _beamwidth(lambda az: angle_cut(array, weights, az, elevation), azimuth, samples),
        _beamwidth(lambda el: angle_cut(array, weights, azimuth, el), elevation, samples),
        _peak_sidelobe(array, weights, desired.p, desired.q),
        white_noise_gain,
    )


def _lobes_across(array: Array) -> int:
    return int(np.ceil(2 * max(array.n_h * array.d_h, array.n_v * array.d_v)))


def _mean_power(array: Array, weights: Complex) -> float:
    """The pattern's mean over the sphere: the weights' autocorrelation against a fixed kernel."""
    spectrum = np.fft.fft2(weights, (2 * array.n_v - 1, 2 * array.n_h - 1))
    correlation = np.fft.fftshift(np.fft.ifft2(power(spectrum))).real
    kernel = _sphere_kernel(Array(array.n_h, array.n_v, array.d_h, array.d_v, array.element))
    lag_v, lag_h = (np.abs(np.arange(1 - n, n)) for n in (array.n_v, array.n_h))
    return float((correlation * kernel[np.ix_(lag_v, lag_h)]).sum())


@lru_cache(maxsize=8)
def _sphere_kernel(array: Array) -> Real:
    """The mean of gain·cos(2πy·p)·cos(2πz·q) over the sphere, for every element offset (z, y)."""
    y, z = array.d_h * np.arange(array.n_h), array.d_v * np.arange(array.n_v)
    if array.element == "isotropic":
        return np.sinc(2 * np.hypot(y, z[:, None]))
    # Every element pattern is even in both angles, so one octant and its back suffice.
    nodes, node_weights = special.roots_legendre(2 * _lobes_across(array) + 96)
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
    def level(angle: float) -> float:
        return float(cut(np.array([angle]))[0])

    angles = np.linspace(-90, 90, samples)
    levels = cut(angles)
    (top,) = _climb(levels, (int(np.abs(angles - toward).argmin()),))
    around = angles[max(top - 1, 0)], angles[min(top + 1, samples - 1)]
    half = -optimize.minimize_scalar(lambda angle: -level(angle), bounds=around).fun / 2
    below = np.flatnonzero(levels < half)
    left, right = below[below < top], below[below > top]
    if not left.size or not right.size:
        return None
    lower, upper = (
        optimize.brentq(lambda angle: level(angle) - half, angles[start], angles[start + 1])
        for start in (left[-1], right[0] - 1)
    )
    return float(upper - lower)


def _climb(levels: Real, at: tuple[int, ...]) -> tuple[int, ...]:
    """Walk uphill on a grid of any dimension, to the top of the lobe."""
    while True:
        corner = [max(index - 1, 0) for index in at]
        near = levels[tuple(slice(low, index + 2) for low, index in zip(corner, at, strict=True))]
        if near.max() <= levels[at] * (1 + 1e-12):
            return at
        at = tuple(int(i) for i in np.add(corner, np.unravel_index(near.argmax(), near.shape)))


def _peak_sidelobe(array: Array, weights: Complex, p: float, q: float) -> float | None:
    points = 4 * _lobes_across(array) + 101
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
    q, p = cosines[list(at)]
    reach = 2 * (cosines[1] - cosines[0])
    for _ in range(5):
        near_p, near_q = (centre + np.linspace(-reach, reach, 17) for centre in (p, q))
        levels = power_pattern(array, weights, near_p, near_q)
        levels[np.hypot(near_p, near_q[:, None]) > 1] = 0
        row, column = np.unravel_index(levels.argmax(), levels.shape)
        p, q, reach = near_p[column], near_q[row], reach / 4
    return float(levels.max()), float(p), float(q)
