import json

import numpy as np
import pytest
from hypothesis import given, settings
from matplotlib import colormaps

from kronbeam.app.live.encoding import plain_plot
from kronbeam.app.views import VIEWS, Options, Request
from kronbeam.app.wording import count, scientific
from kronbeam.core import InputError, edit, evaluate, sub_array_factor
from tests.scenes import TYPICAL, any_scenarios, scene
from tests.textbook import Model


def plots(view, scenario=TYPICAL, **options):
    return {
        plot.key: plot for plot in VIEWS[view].plots(Request.build(scenario, Options(**options)))
    }


@pytest.mark.slow
@pytest.mark.parametrize("view", sorted(VIEWS.keys() - {"danger"}))
@settings(max_examples=15)
@given(scenario=any_scenarios())
def test_every_view_of_any_scene_is_finite_or_says_why_not(view, scenario):
    try:
        drawn = VIEWS[view].plots(Request.build(scenario, pinned=TYPICAL))
    except InputError as error:
        assert "no physical direction" in str(error)
        return
    for plot in drawn:
        for values in [getattr(plot, "values", 0), *(s.y for s in getattr(plot, "series", ()))]:
            assert np.isfinite(values).all()
        assert json.dumps(plain_plot(plot, scenario.display), allow_nan=False)


def test_the_stages_in_the_weights_view_multiply_out_to_the_weights():
    scenario = edit(TYPICAL, {"methods": ["mmse", "hybrid", "hybrid_separable"]})
    sizes, turns = (plots("weights", scenario, paint=paint) for paint in ("magnitude", "phase"))
    for index, key in enumerate(scenario.methods[1:]):
        size, turn = (each["digital"].series[index].y for each in (sizes, turns))
        analogue = sizes[key]
        product = analogue.values * size * np.exp(1j * (analogue.phase + np.radians(turn)))
        weights = evaluate(scenario)[key].filter.matrix
        assert product == pytest.approx(weights / abs(weights).max())
    assert ("RF chains", "15", "5", "5") in plots("numbers", scenario)["beam"].rows
    assert "digital" not in plots("weights")


def test_a_separable_methods_cut_is_its_sub_array_pattern():
    w_v = evaluate(TYPICAL)["tmmse"].filter.w_v
    series = plots("cuts")["vertical"].series[1]
    offsets = series.y - 20 * np.log10(abs(sub_array_factor(w_v, 0.5, series.x)))
    assert np.ptp(offsets) < 1e-6


def test_the_danger_map_has_a_spot_for_mmse_and_a_cross_for_kmmse():
    scenario = scene(8, 8, (0, 0), (0.5, 0.5, 20), snr_db=0)
    maps = plots("danger", scenario)
    mmse, kmmse = maps["mmse"].values, maps["kmmse"].values
    assert mmse.shape == (101, 101)
    assert mmse[50, 50] < 0 < 17 < mmse[50, 90]
    assert max(kmmse[51, 90], kmmse[90, 51]) < kmmse[90, 90] - 10
    model = Model(scene(8, 8, (0, 0), (0.8, 0.02, 20), snr_db=0))
    assert kmmse[51, 90] == pytest.approx(model.sinr_db(model.kmmse(0.5)))


@pytest.mark.parametrize("measure", ["sinr_db", "ber"])
def test_danger_is_dark(measure):
    scenario = scene(2, 2, (0, 0), (0.5, 0.5, 20), snr_db=10, methods=("mmse",))
    (plot,) = VIEWS["danger"].plots(Request.build(scenario, Options(measure=measure)))
    scale, colours = plot.scale, colormaps[plot.scale.colormap]
    on_the_source, far_off = (
        sum(colours((plot.values[at, at] - scale.low) / (scale.high - scale.low)))
        for at in (50, 90)
    )
    assert on_the_source < far_off


def test_dragging_the_selected_interferer_does_not_recompute_its_danger_map():
    def inputs(changes):
        return VIEWS["danger"].inputs(Request.build(edit(TYPICAL, changes)))

    assert inputs({}) == inputs({"sources.1.p": 0}) != inputs({"sources.2.p": 0})


def test_the_last_step_is_tmmses_pattern_and_stays_above_the_mmse_floor():
    steps = plots("steps")
    assert steps["step"].values == pytest.approx(plots("patterns")["tmmse"].values, abs=0.01)
    floor, descent = steps["descent"].series
    assert floor.y[0] == pytest.approx(Model(TYPICAL).mse(Model(TYPICAL).mmse()))
    assert (np.diff([*descent.y, floor.y[0]]) <= 1e-12).all()
    assert plots("steps", step=1)["step"].subtitle == "horizontal filter updated"


def test_the_3d_pattern_and_polar_cuts_peak_toward_a_lone_source():
    scenario = edit(
        scene(8, 8, (0, 0)), {"sources.0.azimuth_deg": 30, "sources.0.elevation_deg": -20}
    )
    solid = plots("solid", scenario)
    points = solid["surface"].points.reshape(-1, 3)
    tip = points[np.linalg.norm(points, axis=1).argmax()]
    assert tip == pytest.approx(solid["surface"].rays[0].direction)
    for key, angle in (("azimuth", 30), ("elevation", -20)):
        series = solid[key].series[0]
        assert series.x[series.y.argmax()] == angle


def test_only_separable_weights_are_called_separable():
    grids = plots("weights")
    assert grids["kmmse"].subtitle == "100.0% separable" != grids["mmse"].subtitle


def test_a_score_that_rounds_up_is_not_written_as_a_program_would():
    assert [scientific(value) for value in (999.4, 999.7)] == ["999", "1.0×10³"]
    assert count(2.5e15) == "2.5 P"
