from dataclasses import replace

import numpy as np
import pytest

from kronbeam.core import METHODS, InputError, against, edit, evaluate
from kronbeam.core.analysis.sweeps import best_value
from kronbeam.core.limits import Number
from kronbeam.core.scenario.numeric_fields import numeric_fields, spread, value_at
from kronbeam.core.scenario.records import SCORES
from tests.scenes import FAULTS, TYPICAL, scene
from tests.textbook import Model

EVERY_METHOD = replace(TYPICAL, methods=tuple(METHODS), taper="taylor")
# Its first interferer lies in a corner of the map, which has no angles.
REAL = scene(
    4,
    3,
    (0.1, 0.2),
    (0.9, -0.8, 10),
    (-0.4, 0.3),
    array=FAULTS,
    snapshots=30,
    methods=tuple(METHODS),
)
PATHS = [path for path in numeric_fields(REAL) if not path.startswith("sources.2")]


def looped(scenario, path, values, measure):
    """`evaluate` at each value, and the reasons for the scenes that are refused."""
    curves, gaps = {key: np.full(len(values), np.nan) for key in scenario.methods}, {}
    for index, value in enumerate(values):
        try:
            for key, result in evaluate(edit(scenario, {path: value})).items():
                curves[key][index] = getattr(result, measure)
        except InputError as error:
            gaps[value] = str(error)
    return curves, gaps


def assert_is_the_loop(scenario, path, values, measure="sinr_db"):
    swept = against(scenario, path, values, measure)
    curves, gaps = looped(scenario, path, values, measure)
    assert (list(swept), swept.gaps) == (list(curves), gaps)
    for key, curve in curves.items():
        assert swept[key] == pytest.approx(curve, rel=1e-6, abs=1e-12, nan_ok=True), key
    return swept


@pytest.mark.parametrize("scenario", [EVERY_METHOD, REAL], ids=["ideal", "trained with faults"])
@pytest.mark.parametrize("path", PATHS)
def test_every_field_s_points_are_those_of_evaluate(scenario, path):
    limit = numeric_fields(scenario)[path]
    inside = np.random.default_rng(0).uniform(limit.low, min(limit.high, limit.low + 40), 2)
    values = [round(value) if limit.whole else value for value in inside.tolist()]
    beyond = round(limit.high) + 1
    assert beyond in assert_is_the_loop(scenario, path, [values[0], beyond, values[1]]).gaps


@pytest.mark.parametrize("measure", SCORES.options)
@pytest.mark.parametrize("path", ["sources.1.azimuth_deg", "snr_db", "array.n_v", "rank"])
def test_every_score_can_be_swept(path, measure):
    assert not assert_is_the_loop(EVERY_METHOD, path, [1, 2, 7], measure).gaps


def test_a_refused_value_leaves_a_gap_with_its_reason():
    swept = against(scene(64, 16, (0, 0)), "snapshots", [[2, 2.5], [9999, 3]])
    assert np.isnan(swept["mmse"]).tolist() == [[False, True], [True, False]]
    assert "whole number" in swept.gaps[2.5]
    assert "at most 9765 for 1024 elements" in swept.gaps[9999]


def test_a_lone_source_gains_the_number_of_elements():
    swept = against(scene(1, 3, (0.2, 0.1), snr_db=0), "array.n_h", [1, 4, 64])
    assert swept["mmse"] == pytest.approx(10 * np.log10([3, 12, 192]))


def test_the_present_value_of_any_field_leaves_the_scores_alone():
    for path in numeric_fields(TYPICAL):
        same = edit(TYPICAL, {path: value_at(TYPICAL, path)})
        assert evaluate(same)["kmmse"].sinr_db == pytest.approx(evaluate(TYPICAL)["kmmse"].sinr_db)


@pytest.mark.parametrize(
    ("limit", "ends", "values", "is_log"),
    [
        (Number(-40, 60), (None, None), [-40, 10, 60], False),
        (Number(-1, 1), (0.001, 0.999), [0.001, 0.5, 0.999], False),
        (Number(1, 64, whole=True), (3, 2), [3, 2], False),
        (Number(1, 10_000, whole=True), (None, None), [1, 100, 10_000], True),
        (Number(0, 100), (None, None), [0, 1e-6, 100], True),
        (Number(0, 100), (0, 10), [0, 5, 10], False),
        (Number(0, 100), (10, 0.1), [10, 1, 0.1], True),
        (Number(0, 100), (None, -2), [0, -1, -2], False),
    ],
)
def test_ranges_steps_and_log_axes_follow_from_the_limit(limit, ends, values, is_log):
    found = spread(limit, *ends, 3)
    assert (found[0].tolist(), found[1]) == (values, is_log)


@pytest.mark.parametrize("measure", ["sinr_db", "mse"])
@pytest.mark.parametrize("ends", [(0.3, 0.7), (0.49991, 0.50002)])
def test_the_best_spacing_is_found_between_the_points(measure, ends):
    """Two elements reject best what arrives in opposite phase: p = 1 at half a wavelength."""
    scenario = scene(2, 1, (0, 0), (1, 0, 10), methods=("mmse",))
    values = np.linspace(*ends, 4)
    curve = against(scenario, "array.d_h", values, measure)["mmse"]
    value, score = best_value(scenario, "mmse", "array.d_h", values, curve, measure)
    model = Model(scenario)
    assert value == pytest.approx(0.5, abs=(ends[1] - ends[0]) / 20)
    assert score == pytest.approx(getattr(model, measure)(model.mmse()))
