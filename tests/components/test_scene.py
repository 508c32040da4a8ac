from dataclasses import fields

import pytest

from kronbeam.app.components import Scene
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.core import Array, InputError, Scenario, edit
from tests.scenes import TYPICAL


def test_bounds_and_docs_come_from_the_limits():
    for record in (Scenario, Array):
        for field in fields(record):
            if limit := field.metadata.get("limit"):
                parameter = Scene.param[field.name]
                assert parameter.doc == field.metadata["doc"] != ""
                if hasattr(limit, "low"):
                    assert parameter.bounds == (limit.low, limit.high)


@pytest.mark.parametrize("scenario", PRESETS.values(), ids=PRESETS)
def test_fields_follow_the_scenario(scenario):
    scene = Scene(scenario=TYPICAL)
    scene.scenario = scenario
    assert scene.scenario is scenario
    assert (scene.n_h, scene.snr_db) == (scenario.array.n_h, scenario.snr_db)
    assert (scene.methods, scene.source_q) == (list(scenario.methods), scenario.sources[1].q)


def test_the_scenario_follows_fields_and_watchers_see_both():
    scene, seen = Scene(), []
    scene.param.watch(lambda event: seen.append((event.new.array.n_v, scene.n_v)), "scenario")
    scene.param.update(n_v=3, rho=2)
    assert scene.scenario == edit(OPENING_SCENE, {"array.n_v": 3, "rho": 2})
    scene.scenario = OPENING_SCENE
    assert seen == [(3, 3), (8, 8)]


def test_source_parameters_belong_to_the_selected_source():
    scene = Scene(selected=2)
    scene.param.update(source_elevation_deg=0, source_azimuth_deg=30)
    assert (scene.scenario.sources[2].p, scene.source_p) == pytest.approx((0.5, 0.5))
    scene.selected = 3
    assert scene.source_p == OPENING_SCENE.sources[3].p
    scene.scenario = PRESETS["one-interferer"]
    assert (scene.selected, scene.scenario) == (1, PRESETS["one-interferer"])


def test_a_refused_value_changes_nothing():
    scene = Scene(n_h=64, n_v=64)
    before = scene.scenario
    with pytest.raises(InputError, match="at most 2441"):
        scene.snapshots = 9000
    with pytest.raises(ValueError, match="60"):
        scene.snr_db = 99
    assert (scene.scenario, scene.snapshots, list(scene.past)) == (before, None, [])


def test_a_gesture_undoes_as_one_and_zooming_not_at_all():
    scene = Scene()
    for p in (0.1, 0.2, 0.3):
        scene.edit({"source.p": p}, gesture="drag")
    scene.window = (0, 1, 0, 1)
    scene.snr_db = 3
    scene.undo()
    assert (scene.source_p, scene.snr_db) == (0.3, OPENING_SCENE.snr_db)
    scene.undo()
    assert (scene.scenario, len(scene.past)) == (OPENING_SCENE, 0)
    scene.redo()
    assert scene.source_p == 0.3


def test_a_reported_problem_goes_with_the_next_change():
    scene = Scene(selected=0)
    with scene.reporting():
        scene.remove_interferer()
    assert "desired source stays" in scene.problem
    scene.add_interferer()
    assert (scene.problem, scene.selected) == ("", 4)


def test_an_edit_after_undo_leaves_nothing_to_redo():
    scene = Scene()
    scene.snr_db = 3
    scene.undo()
    scene.rho = 2
    scene.redo()
    assert scene.scenario == edit(OPENING_SCENE, {"rho": 2})
