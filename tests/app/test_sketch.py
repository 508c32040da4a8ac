import numpy as np
import pytest
from matplotlib.path import Path

from kronbeam.app.views import VIEWS, Options, Request
from kronbeam.app.views.sketch import AHEAD, CENTRE, RIGHT, UP
from kronbeam.core import edit, evaluate, to_cosines
from tests.scenes import scene


def sketches(scenario, selected=1):
    return VIEWS["sketch"].plots(Request.build(scenario, Options(selected=selected)))


def strokes(sketch, ink, style):
    return [each.points for each in sketch.strokes if (each.ink, each.style) == (ink, style)]


def words(sketch):
    return " ".join(label.text for label in sketch.labels).replace("\n", " ")


@pytest.mark.parametrize(("azimuth", "elevation"), [(30, 20), (-55, 5), (10, -70)])
def test_the_ray_the_step_and_its_shadow_follow_the_angles(azimuth, elevation):
    p, q = to_cosines(azimuth, elevation)
    array, direction, point = sketches(scene(4, 3, (0, 0), (p, q)))
    az, el = np.radians([azimuth, elevation])
    step = np.cos(el) * (np.sin(az) * RIGHT + np.cos(az) * AHEAD) + np.sin(el) * UP
    ((tip, shadow),) = strokes(direction, "interferer", "dashed")
    assert tip - CENTRE == pytest.approx(step)
    assert shadow - CENTRE == pytest.approx(p * RIGHT + q * UP)
    ray = strokes(array, "interferer", "bold")[0]
    assert np.angle(ray[1] - ray[0]) == pytest.approx(np.angle(step))
    assert strokes(point, "desired", "bold")[0] - CENTRE == pytest.approx([0, p, p + 1j * q])
    assert f"azimuth {azimuth}° elevation {elevation}°".replace("-", "−") in words(point)


def test_the_marked_elements_are_those_that_kmmse_learns_from():
    whole = edit(scene(4, 3, (0.1, 0.2), (0.5, -0.4)), {"snapshots": 50, "array.d_v": 0.8})
    array = sketches(whole)[0]
    (elements,) = strokes(array, "neutral", "dots")
    areas = [Path(np.c_[each.real, each.imag]) for each in strokes(array, "kmmse", "filled")]
    weights = evaluate(whole)["kmmse"].weights
    for index, place in enumerate(elements):
        broken = edit(whole, {"array.dead": [index]})
        change = evaluate(broken)["kmmse"].weights / weights
        is_marked = any(area.contains_point((place.real, place.imag)) for area in areas)
        assert is_marked == (not np.allclose(change, change[0]))
        assert place not in strokes(sketches(broken)[0], "neutral", "dots")[0]


def test_a_point_outside_the_circle_has_no_ray_and_no_angles():
    array, direction, point = sketches(scene(4, 3, (0, 0), (0.9, 0.9)))
    assert not strokes(array, "interferer", "bold") and "no direction" in direction.subtitle
    assert "p = 0.90" in words(point) and "azimuth" not in words(point)


@pytest.mark.parametrize("size", [(1, 1), (64, 1), (1, 64), (8, 8)])
def test_everything_stays_on_the_paper_and_a_crowd_loses_its_tags(size):
    rim = 0.999 * np.exp(2j * np.pi * np.arange(12) / 12)
    crowd = scene(*size, (0, 0), *((each.real, each.imag) for each in rim))
    for selected in range(13):
        for sketch in sketches(crowd, selected):
            places = [complex(label.x, label.y) for label in sketch.labels]
            places = np.concatenate([places, *(each.points for each in sketch.strokes)])
            assert np.nanmax(abs(places.real)) < sketch.width / 2
            assert np.nanmax(abs(places.imag)) < sketch.height / 2
            assert {word for word in words(sketch).split() if word.isdecimal()} <= {str(selected)}
