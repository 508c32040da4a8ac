"""The pattern in space: a surface over the front half-sphere, and polar cuts through the beam."""

import math
from functools import partial

import numpy as np

from kronbeam.app.plots import Axis, Chart, Plot, Ray, Rule, Series, Surface
from kronbeam.app.render.style import source_ink, source_tag
from kronbeam.app.views.base import Plan, Request, View, in_background, scene_and_pin
from kronbeam.app.views.levels import gain_axis, gain_scale, peak_of, relative
from kronbeam.app.wording import fixed
from kronbeam.core import METHODS, Array, InputError, to_angles, true_peak
from kronbeam.core.analysis.patterns import angle_cut, lobes_across, pattern_map
from kronbeam.core.numeric import Complex, Real

MESH = 73
MOST_LOBES = 16  # across the map; with more, an even mesh has under three points on each


def draw(request: Request) -> Plan:
    """The surface and both cuts. In each, 0 dB is the true peak of the method's pattern."""
    toward = request.scenario.sources[0].angles
    if toward is None:
        raise InputError("The desired source has no physical direction: move it inside the circle")
    return in_background(partial(_plots, request, toward))


def _plots(request: Request, toward: tuple[float, float]) -> list[Plot]:
    return [_surface(request, toward), _polar(request, toward, 0), _polar(request, toward, 1)]


def _mesh_lines(through: list[float], lobes: int) -> Real:
    """Angles from −90° to 90°: evenly spaced, but closer around the lobes at these angles."""
    even = np.linspace(-90, 90, MESH)
    if lobes <= MOST_LOBES:
        return np.union1d(even, through)
    near = np.sin(np.radians(through))[:, None] + np.array([-4, -3, -2, -1, 1, 2, 3, 4]) / lobes / 2
    return np.unique([*even, *through, *np.degrees(np.arcsin(near.clip(-1, 1))).flat])


def _highest_nearby(array: Array, weights: Complex, azimuth: Real, elevation: Real) -> Real:
    """For each mesh point, the pattern's maximum around it, so that no narrow lobe is missed."""
    cosines = np.linspace(-1, 1, 4 * lobes_across(array) + 1)
    fine = pattern_map(array, weights, len(cosines))
    borders_az, borders_el = (np.sin(np.radians(a[1:] + a[:-1]) / 2) for a in (azimuth, elevation))
    highest = np.zeros((len(elevation), len(azimuth)))
    for q, levels in zip(cosines, fine, strict=True):
        reach = math.sqrt(max(1 - q * q, 0))
        physical = np.abs(cosines) < reach
        columns = np.searchsorted(reach * borders_az, cosines[physical])
        np.maximum.at(highest[np.searchsorted(borders_el, q)], columns, levels[physical])
    return highest


def _surface(request: Request, toward: tuple[float, float]) -> Surface:
    scenario = request.scenario
    shown = request.options.solid in scenario.methods
    key = request.options.solid if shown else scenario.methods[0]
    array, weights = scenario.array, request.results[key].effective
    peak, lobes = true_peak(array, weights), lobes_across(array)
    top = to_angles(peak.p, peak.q) or toward
    # The mesh passes through the true peak, so its own highest point is 0 dB.
    lines = [_mesh_lines([own, other], lobes) for own, other in zip(toward, top, strict=True)]
    azimuth, elevation = np.meshgrid(*lines)
    pattern = angle_cut(array, weights, azimuth.ravel(), elevation.ravel()).reshape(azimuth.shape)
    if lobes > MOST_LOBES:
        pattern = np.maximum(pattern, _highest_nearby(array, weights, *lines))
    levels, scale = relative(pattern, scenario.display), gain_scale(scenario.display)
    radius = np.clip((levels - scale.low) / (scale.high - scale.low), 0, 1)
    az, el = np.radians(azimuth), np.radians(elevation)
    outward = np.stack([np.cos(az) * np.cos(el), np.sin(az) * np.cos(el), np.sin(el)], axis=-1)
    return Surface(
        key="surface",
        title=METHODS[key].label,
        subtitle="fine lobes merged" if lobes > MOST_LOBES else "in front of the array",
        ink=key,
        values=levels,
        scale=scale,
        points=radius[..., None] * outward,
        rays=tuple(
            Ray((math.sqrt(max(1 - s.p**2 - s.q**2, 0)), s.p, s.q), source_ink(i), source_tag(i))
            for i, s in enumerate(scenario.sources)
            if s.angles
        ),
    )


def _polar(request: Request, toward: tuple[float, float], varied: int) -> Chart:
    scenario, names = request.scenario, ("azimuth", "elevation")
    angles = np.union1d(
        np.linspace(-90, 90, max(721, 12 * lobes_across(scenario.array))), round(toward[varied], 9)
    )
    along = (angles, toward[1]) if varied == 0 else (toward[0], angles)
    cuts = {
        r.method: relative(
            angle_cut(scenario.array, r.effective, *along),
            scenario.display,
            peak_of(scenario.array, r.effective),
        )
        for r in request.shown
    }
    return Chart(
        key=names[varied],
        title=f"{names[varied].title()} cut",
        subtitle=f"at {names[1 - varied]} {fixed(toward[1 - varied], '°')}",
        x=Axis(f"{names[varied].title()} (°)", -90, 90),
        y=gain_axis(scenario.display),
        shape="polar",
        series=tuple(Series(METHODS[key].label, key, angles, cut) for key, cut in cuts.items()),
        rules=(Rule(toward[varied], source_ink(0), source_tag(0)),),
    )


SOLID = View(
    "solid",
    "3D pattern and polar cuts",
    "3D & polar",
    draw,
    lambda r: (scene_and_pin(r), r.options.solid),
)
