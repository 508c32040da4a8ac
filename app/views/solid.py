"""The pattern in space: a surface over the front half-sphere, and polar cuts through the beam."""

import math
from functools import partial

import numpy as np

from kronbeam.app.plots import Axis, Chart, Plot, Ray, Rule, Series, Surface
from kronbeam.app.render.style import source_ink, source_tag
from kronbeam.app.views.base import Plan, Request, View, in_background
from kronbeam.app.views.levels import gain_axis, gain_scale, relative
from kronbeam.app.wording import fixed
from kronbeam.core import METHODS, InputError
from kronbeam.core.analysis.patterns import angle_cut

MESH = 73


def draw(request: Request) -> Plan:
    toward = request.scenario.sources[0].angles
    if toward is None:
        raise InputError("The desired source has no physical direction: move it inside the circle")
    return in_background(partial(_plots, request, toward))


def _plots(request: Request, toward: tuple[float, float]) -> list[Plot]:
    return [_surface(request), _polar(request, toward, 0), _polar(request, toward, 1)]


def _surface(request: Request) -> Surface:
    scenario = request.scenario
    shown = request.options.solid in scenario.methods
    key = request.options.solid if shown else scenario.methods[0]
    azimuth, elevation = np.meshgrid(*[np.linspace(-90, 90, MESH)] * 2)
    pattern = angle_cut(
        scenario.array, request.results[key].effective, azimuth.ravel(), elevation.ravel()
    ).reshape(MESH, MESH)
    levels, scale = relative(pattern, scenario.display), gain_scale(scenario.display)
    radius = np.clip((levels - scale.low) / (scale.high - scale.low), 0, 1)
    az, el = np.radians(azimuth), np.radians(elevation)
    outward = np.stack([np.cos(az) * np.cos(el), np.sin(az) * np.cos(el), np.sin(el)], axis=-1)
    return Surface(
        key="surface",
        title=METHODS[key].label,
        subtitle="in front of the array",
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
    angles = np.linspace(-90, 90, 721)
    along = (angles, toward[1]) if varied == 0 else (toward[0], angles)
    cuts = {r.method: angle_cut(scenario.array, r.effective, *along) for r in request.shown}
    return Chart(
        key=names[varied],
        title=f"{names[varied].title()} cut",
        subtitle=f"at {names[1 - varied]} {fixed(toward[1 - varied], '°')}",
        x=Axis(f"{names[varied].title()} (°)", -90, 90),
        y=gain_axis(scenario.display),
        shape="polar",
        series=tuple(
            Series(METHODS[key].label, key, angles, relative(cut, scenario.display))
            for key, cut in cuts.items()
        ),
        rules=(Rule(toward[varied], source_ink(0), source_tag(0)),),
    )


SOLID = View(
    "solid",
    "3D pattern and polar cuts",
    "3D & polar",
    draw,
    lambda r: (r.scenario, r.options.solid),
)
