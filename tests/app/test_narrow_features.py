"""No grid hides a beam, a dip or a limit."""

from dataclasses import replace

import numpy as np
import pytest

from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.views import VIEWS, Options, Request
from kronbeam.core import against_direction, beam_figures, best_rho, edit, evaluate, true_peak
from tests.scenes import CORNER_PEAK, scene


def plots(view, scenario, **options):
    drawn = VIEWS[view].plots(Request.build(scenario, Options(**options)))
    return {plot.key: plot for plot in drawn}


def every_pass(scenario, **options):
    plan = VIEWS["danger"].draw(Request.build(scenario, Options(**options)))
    return [maps[0].values for task in plan.tasks if (maps := plan.absorb(task()))]


def cell(cosine, points=101):
    return round((cosine + 1) * (points - 1) / 2)


@pytest.mark.parametrize(("measure", "worst"), [("sinr_db", 0), ("ber", np.log10(0.25))])
def test_every_pass_of_the_danger_map_shows_the_spot_of_a_large_array(measure, worst):
    passes = every_pass(scene(64, 64, (0.011, -0.329), (0.3, 0.6), methods="mmse"), measure=measure)
    assert [len(values) for values in passes] == [6, 26, 51, 101]
    for values in passes:
        spot = values[cell(-0.329, len(values)), cell(0.011, len(values))]
        assert spot == pytest.approx(worst, abs=0.01)
    assert (abs(passes[-1] - worst) < 3).sum() <= 4


def test_the_danger_map_shows_the_spots_of_grating_lobes():
    wide = scene(32, 3, (0.107, 0.2), (0.3, 0.6), array={"d_h": 2}, methods="mmse")
    row = every_pass(wide)[-1][cell(0.2)]
    assert np.flatnonzero(row < 0.1).tolist() == [cell(0.107 + k / 2) for k in (-2, -1, 0, 1)]


@pytest.mark.parametrize(("n_h", "n_v", "rho"), [(64, 16, 0.5), (8, 64, 0)])
def test_the_cross_is_as_deep_as_a_fine_search_finds_it(n_h, n_v, rho):
    scenario = scene(n_h, n_v, (0.013, 0.005), (0.3, 0.6, 20), methods="kmmse", rho=rho)
    values = every_pass(scenario)[-1]
    fine = np.linspace(-0.02, 0.02, 801)
    upright = against_direction(scenario, 1, 0.013 + fine, np.linspace(0.59, 0.61, 5)[:, None])
    level = against_direction(scenario, 1, np.linspace(-0.51, -0.49, 5)[:, None], 0.005 + fine)
    assert values[cell(0.6)].min() == pytest.approx(upright["kmmse"].min(), abs=1.5)
    assert values[:, cell(-0.5)].min() == pytest.approx(level["kmmse"].min(), abs=1.5)
    assert max(values[cell(0.6)].min(), values[:, cell(-0.5)].min()) < np.median(values) - 10


@pytest.mark.parametrize(("spacing", "beams"), [(0.5, 1), (1.1, 5)])
def test_the_3d_view_shows_every_beam_of_a_large_array_and_true_sidelobes(spacing, beams):
    scenario = scene(64, 64, (0.02, 0.02), array={"d_h": spacing, "d_v": spacing}, methods="das")
    drawn = plots("solid", scenario)
    surface = drawn["surface"]
    lit = surface.values > -40
    outward = surface.points[lit] / np.linalg.norm(surface.points[lit], axis=1, keepdims=True)
    order = np.round((outward[:, 1:] - 0.02) * spacing)
    nearest = np.abs(outward[:, 1:] - 0.02 - order / spacing).max(axis=1)
    assert len(np.unique(order[surface.values[lit] > -1] + 0, axis=0)) == beams
    main = ~order.any(axis=1)
    assert surface.values[lit][main & (nearest < 1e-6)].max() == pytest.approx(0, abs=0.01)
    assert (surface.values[lit][main] > -6).sum() >= 9  # a beam, and not a needle
    sidelobes = surface.values[lit][main & (nearest > 0.99 / (64 * spacing))]
    assert sidelobes.max() == pytest.approx(-13.26, abs=0.3)
    assert drawn["azimuth"].series[0].y.max() == pytest.approx(0, abs=0.01)


def test_polar_cuts_and_the_surface_are_relative_to_the_physical_peak():
    scenario = replace(CORNER_PEAK, methods="kmmse")
    result, drawn = evaluate(scenario)["kmmse"], plots("solid", scenario)
    expected = result.gains_db[0] - 10 * np.log10(true_peak(scenario.array, result).power)
    assert expected < -3
    for key in ("azimuth", "elevation"):
        (cut,) = drawn[key].series
        assert cut.y[cut.x == 0] == pytest.approx(expected, abs=1e-6)
    points = drawn["surface"].points
    broadside = (np.hypot(points[..., 1], points[..., 2]) < 1e-12) & (points[..., 0] > 1e-9)
    assert drawn["surface"].values[broadside].max() == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("scenario", "end", "words"),
    [
        (OPENING_SCENE, "upper", "100 (limit)"),
        (scene(4, 1, (0, 0), (0.3, 0, 10)), "lower", "0 (limit)"),
        (scene(8, 8, (0, 0), (0.01, 0.6), (-0.37, -0.37), snr_db=20), "", None),
        (scene(4, 4, (0, 0), rho=100), "", "100"),
    ],
)
def test_a_best_rho_at_an_end_of_the_range_is_called_that(scenario, end, words):
    search = best_rho(scenario)
    assert search.end == end
    assert plots("rho", scenario)["rho"].facts[0].text == (words or f"{search.best_rho:g}")


def test_the_numbers_say_where_the_model_gives_gain_for_nothing():
    ideal = scene(8, 8, (0, 0), methods="mmse")
    assert not plots("numbers", ideal)["beam"].note
    panel = edit(ideal, {"array.element": "3gpp"})
    result = evaluate(panel)["mmse"]
    assert result.sinr_db - panel.snr_db > beam_figures(panel, result).directivity_dbi + 2
    assert "not normalised for neighbours" in plots("numbers", panel)["beam"].note
    assert "not passive" in plots("numbers", edit(ideal, {"array.coupling": 0.1}))["beam"].note
