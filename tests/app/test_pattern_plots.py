"""Maps and cuts against the textbook pattern, in any window and on both kinds of axes."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from kronbeam.app.plots import Map, Scale
from kronbeam.app.views import VIEWS, Request
from kronbeam.core import Display, Scenario, edit
from tests.scenes import scene
from tests.solved import Truth, azimuth_grid
from tests.textbook import line

SCENE = edit(scene(9, 5, (0.31, -0.22), (0.5, -0.15, 20), (-0.4, 0.6, 10)), {"array.d_h": 0.7})
WINDOW = (0.1, 0.6, -0.5, 0.2)


def textbook_db(weights, p, q):
    array = SCENE.array
    manifold = np.kron(line(array.n_v, array.d_v, q), line(array.n_h, array.d_h, p))
    return 20 * np.log10(abs(np.vdot(weights, manifold)))


def test_zero_db_is_the_peak_even_between_a_maps_samples():
    scenario = edit(scene(64, 64, (0.105, 0.105)), {"array.d_h": 2, "array.d_v": 2})
    request = Request.build(scenario)
    pattern = VIEWS["patterns"].plots(request)[0]
    assert pattern.values.max() < -3
    assert pattern.values_at(np.array([0.105]), np.array([[0.105]])) == pytest.approx(0, abs=0.01)
    for chart in VIEWS["cuts"].plots(request):
        assert chart.series[0].y.max() == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("axes", ["cosines", "angles"])
def test_a_pattern_gives_exact_values_in_any_window(axes):
    pattern = pickle.loads(pickle.dumps(VIEWS["patterns"].plots(Request.build(SCENE))[0]))
    values = pattern.values_in(Display(axes=axes, window=WINDOW), 5, 7)
    p, q = 0.1 + 0.1 * 3.5, -0.5 + 0.1 * 1.5
    if axes == "angles":
        azimuth, elevation = np.radians([90 * p, 90 * q])
        p, q = np.sin(azimuth) * np.cos(elevation), np.sin(elevation)
    assert values.shape == (7, 5)
    assert values[1, 3] + pattern.peak_db == pytest.approx(textbook_db(pattern.weights, p, q))
    assert replace(pattern, values=values).values is values


def test_any_other_map_is_interpolated():
    cosines = np.linspace(-1, 1, 11)
    ramp = Map(key="", title="", values=cosines + 10 * cosines[:, None], scale=Scale("", 0, 1))
    assert ramp.values_in(Display(window=WINDOW), 5, 7)[1, 3] == pytest.approx(0.45 - 3.5)


def test_cuts_in_angles_pass_through_the_desired_source_at_the_maps_level():
    request = Request.build(edit(SCENE, {"display.axes": "angles", "display.window": WINDOW}))
    pattern, desired = VIEWS["patterns"].plots(request)[2], SCENE.sources[0]
    level = textbook_db(pattern.weights, desired.p, desired.q) - pattern.peak_db
    charts = VIEWS["cuts"].plots(request)
    assert [(chart.x.low, chart.x.high) for chart in charts] == [(9, 54), (-45, 18)]
    for chart, angle in zip(charts, desired.angles, strict=True):
        cut = chart.series[2]
        assert chart.rules[0].x == pytest.approx(angle)
        assert np.interp(angle, cut.x, cut.y) == pytest.approx(level)


@pytest.mark.parametrize("pixels", [30, 210])  # a small picture's pixels are kept for the next
@pytest.mark.parametrize("axes", ["cosines", "angles"])
def test_a_table_s_pattern_is_drawn_truly_and_is_blank_beyond_its_coverage(pixels, axes):
    truth = Truth(5, 3, 0.6, origin=(1.2, 0.5, 0))
    scenario = Scenario(truth.array(*azimuth_grid(azimuth=60)), [(0.2, 0.1), (-0.5, 0.3, 20)])
    request = Request.build(scenario)
    x = (np.arange(pixels) + 0.5) * 2 / pixels - 1
    p, q = np.meshgrid(x, x)
    if axes == "angles":
        p, q = np.sin(p * np.pi / 2) * np.cos(q * np.pi / 2), np.sin(q * np.pi / 2)
    reach = np.sqrt(np.maximum(1 - q * q, 0))
    within, beyond = np.abs(p) < 0.83 * reach, (np.abs(p) > 0.9 * reach + 0.02) & (abs(p) < reach)
    for plot, result in zip(VIEWS["patterns"].plots(request), request.shown, strict=True):
        values = plot.values_in(Display(axes=axes), pixels, pixels) + plot.peak_db
        expected = np.abs(result.weights.conj() @ truth(p[within], q[within]))
        assert 10 ** (values[within] / 20) == pytest.approx(expected, abs=3e-3 * expected.max())
        assert np.isnan(values[beyond]).all()
    line = VIEWS["cuts"].plots(request)[0].series[-1]
    shown = np.abs(line.x) < 0.8
    expected = np.abs(result.weights.conj() @ truth(line.x[shown], 0.1 + 0 * line.x[shown]))
    assert 10 ** ((line.y[shown] + plot.peak_db) / 20) == pytest.approx(expected, abs=0.01)
