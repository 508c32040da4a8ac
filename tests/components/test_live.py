"""The plots' Python half: what is solved and sent, when, and what is left afterwards."""

import base64
import gc
import json
import subprocess
import sys
import weakref
from dataclasses import replace

import numpy as np
import panel as pn
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kronbeam.app.components import PatternMaps, Scene, ViewPlots
from kronbeam.app.jobs.forecast import Progress
from kronbeam.app.live.encoding import difference, plain_plot
from kronbeam.app.live.previews import Preview, draw_previews
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.state.solver import CANCELLED, solver_of
from kronbeam.app.views import PATTERNS, TABS, Options, Request
from kronbeam.core import Display, InputError, array_factor, edit, evaluate, true_peak
from tests.components.browserless import Screen, patched, screens, sinrs
from tests.scenes import TYPICAL, any_scenarios, json_values
from tests.scenes import scene as scenario_of

SLOW = edit(OPENING_SCENE, {"array.n_h": 16, "array.n_v": 16, "snapshots": 300})
pytestmark = pytest.mark.usefixtures("pool")


def test_one_solve_serves_all_views_and_the_display_needs_none(solves, pool):
    scene = Scene()
    maps, lower = screens(scene)
    scene.snr_db = 3
    pool.finish()
    scene.param.update(window=(0, 0.5, 0, 0.5))
    assert [each.snr_db for each in solves] == [-5, 3] and not pool.waiting
    assert sinrs(maps) == [result.sinr_db for result in scene.results.values()]
    assert lower.view("cuts")["plots"][0]["x"]["high"] == 0.5
    assert solver_of(scene).request.scenario == scene.scenario
    assert solver_of(scene).plots.keys() == {"patterns", "budgets", "cuts", "ber"}


def test_a_preview_changes_nothing_and_its_commit_gives_the_same_maps_with_one_solve(pool, solves):
    scene, seen = Scene(pinned=TYPICAL), []
    maps, lower = screens(scene)
    pool.finish()
    scene.param.watch(seen.append, ["scenario", "dragging", "selected", "problem"])
    del maps.frames[:], lower.frames[:], solves[:]
    preview = maps.move(-0.5, source=2, type="preview")
    assert (seen, maps.frames, lower.frames, pool.waiting) == ([], [], [], {})
    maps.move(-0.5, source=2)
    assert (scene.scenario.sources[2].p, scene.selected, scene.dragging) == (-0.5, 2, True)
    assert preview == {"scene": maps.state["scene"], "plots": maps.view("patterns")["plots"]}
    assert len(solves) == 1
    assert sinrs(maps) == [result.sinr_db for result in scene.results.values()]
    assert lower.view("cuts")["plots"][0]["rules"][2]["x"] == -0.5
    assert (lower.view("ber")["stale"], solver_of(scene).busy) == (True, ["ber", "budgets"])
    pool.finish()
    assert not (lower.view("ber")["stale"] or lower.state["busy"] or solver_of(scene).busy)


@pytest.mark.parametrize("changes", [{"sources.1.p": 7}, {"snapshots": 9000}, {"nothing": 1}])
def test_a_move_that_is_refused_or_slow_has_no_preview(changes):
    maps = Screen(PatternMaps(Scene(n_h=16, n_v=16)))
    assert maps.act("preview", changes=changes) is None
    assert maps.component.scene.problem == ""


def test_previews_drawn_together_are_those_drawn_alone(solves):
    settings = [{"snr_db": 1}, {"rho": 3}, {"source.p": 0.3}, {"snapshots": 99}, {"snr_db": 5}]
    previews = [Preview(Scene().edited(each), Options(), None, "") for each in settings]
    together = draw_previews(previews)
    assert [(each.rho, each.snapshots) for each in solves] == [(3, None), (0.5, 99)]
    for preview, drawn in zip(previews, together, strict=True):
        results = evaluate(preview.scenario).values()
        for plot, result in zip(drawn["plots"], results, strict=True):
            peak = true_peak(preview.scenario.array, result.effective).power
            assert plot["facts"][0]["value"] == pytest.approx(result.sinr_db)
            assert 10 ** (plot["peak_db"] / 10) == pytest.approx(peak)


@pytest.mark.parametrize("ending", ["let go", "close"])
def test_however_a_drag_ends_it_is_one_change_and_loses_no_other(ending):
    scene = Scene(snr_db=7)
    maps = Screen(PatternMaps(scene))
    maps.move(0.2)
    maps.move(0.3)
    maps.close() if ending == "close" else maps.act("move", gesture="one")
    assert (scene.source_p, scene.dragging) == (0.3, False)
    scene.undo()
    assert scene.scenario == edit(OPENING_SCENE, {"snr_db": 7})


def test_a_move_with_all_that_follows_it_takes_under_seven_kilobytes(pool):
    maps, lower = screens(Scene())
    pool.finish()
    del maps.frames[:], lower.frames[:]
    maps.move(-0.5)
    pool.finish()
    assert len("".join(maps.frames + lower.frames).encode()) < 7000


def test_an_older_design_that_comes_late_never_replaces_a_newer_one(pool):
    scene = Scene(SLOW)
    maps, _ = screens(scene, "weights")
    (task,), report, _ = pool.waiting["scene"]
    scene.scenario = OPENING_SCENE
    newer = sinrs(maps)
    scene.scenario = replace(SLOW, snr_db=1)
    report(task())
    assert sinrs(maps) == newer


def test_a_slow_scene_is_marked_stale_until_the_pool_has_solved_it(pool):
    scene = Scene()
    maps, lower = screens(scene)
    scene.scenario = SLOW
    assert maps.view("patterns")["stale"] and lower.view("cuts")["stale"]
    assert solver_of(scene).request.scenario == OPENING_SCENE
    pool.finish()
    assert not (maps.view("patterns")["stale"] or lower.view("cuts")["stale"])
    assert sinrs(maps) == [result.sinr_db for result in evaluate(SLOW).values()]


@pytest.mark.parametrize("next_change", [{"snr_db": 1}, {"floor_db": -70}, {"snapshots": None}])
def test_after_a_failed_solve_everything_comes_back_with_its_ghosts(pool, next_change):
    scene = Scene(pinned=TYPICAL)
    maps, lower = screens(scene)
    scene.scenario = SLOW
    pool.fail("scene", InputError("It failed"))
    assert maps.view("patterns")["error"] == lower.view("ber")["error"] == "It failed"
    assert (solver_of(scene).request, solver_of(scene).plots) == (None, {})
    scene.param.update(next_change)
    pool.finish()
    for key in ("cuts", "ber"):
        styles = [series["style"] for series in lower.view(key)["plots"][0]["series"]]
        assert styles == ["ghost"] * 3 + ["line"] * 3


def test_a_failed_pin_leaves_the_scene_on_screen(pool):
    scene = Scene(pinned=SLOW)
    maps, _ = screens(scene)
    pool.fail("pin", InputError("It failed"))
    assert len(sinrs(maps)) == 3 and "pinned" in scene.problem


def test_a_view_that_is_closed_or_hidden_costs_nothing(pool):
    scene = Scene()
    lower = Screen(ViewPlots(scene, view="danger"))
    assert list(pool.waiting) == ["danger"]
    lower.component.view = "weights"
    assert not pool.waiting and list(solver_of(scene).plots) == ["weights"]
    lower.component.visible = False
    assert not solver_of(scene).plots


def test_the_danger_map_refines(pool):
    lower = Screen(ViewPlots(Scene(), view="danger"))
    sizes, solver = [], solver_of(lower.component.scene)
    solver.param.watch(lambda event: sizes.append(len(event.new["danger"][0].values)), "plots")
    pool.finish()
    assert sizes == [6, 26, 51, 101] and not lower.state["busy"]


def test_an_exception_in_one_view_leaves_the_others_alive(pool, monkeypatch, caplog):
    cuts, ber = TABS["cuts"]
    monkeypatch.setitem(TABS, "cuts", [replace(cuts, draw=lambda request: 1 / 0), ber])
    maps, lower = screens(Scene())
    pool.finish()
    assert "ZeroDivisionError" in lower.view("cuts")["error"]
    assert "ZeroDivisionError" in caplog.text
    assert maps.view("patterns")["plots"] and lower.view("ber")["plots"]


def test_a_slow_design_shows_what_is_done_and_the_last_request_wins(pool):
    scene = Scene(SLOW)
    maps, _ = screens(scene, "weights")
    (task,), report, _ = pool.waiting["scene"]
    for snr_db in (1, 2, 3):
        scene.snr_db = snr_db
    report(task())  # it had already started
    assert solver_of(scene).request.scenario == SLOW and maps.view("patterns")["stale"]
    pool.finish()
    assert sinrs(maps) == [result.sinr_db for result in scene.results.values()]
    assert solver_of(scene).plots["weights"][0].values.shape == (16, 16)


@pytest.fixture
def all_is_long(monkeypatch):
    monkeypatch.setattr("kronbeam.app.state.solver.LONG_SECONDS", 0)


def test_cancelling_a_long_design_goes_back_to_the_scene_on_screen(pool, all_is_long):
    scene = Scene(SLOW)
    maps, _ = screens(scene, "weights")
    pool.finish()
    solver, shown = solver_of(scene), sinrs(maps)
    scene.param.update(snapshots=400, pinned=replace(SLOW, snr_db=1))
    assert solver.progress is None
    for slot, fraction in {"scene": 0.5, "pin": 0.2}.items():
        pool.on_progress[slot](Progress(fraction, waiting=False))
    assert solver.progress.fraction == 0.2
    solver.cancel()
    assert (scene.scenario, scene.pinned, solver.progress, pool.waiting) == (SLOW, None, None, {})
    assert sinrs(maps) == shown and not maps.view("patterns")["stale"]
    scene.undo()
    assert scene.snapshots == 400 and "scene" in pool.waiting


def test_what_is_cancelled_before_it_shows_anything_says_so_and_can_be_had_again(pool):
    scene = Scene(SLOW)
    maps, lower = screens(scene)
    solver_of(scene).cancel()
    assert maps.view("patterns")["error"] == CANCELLED and not pool.waiting
    scene.snr_db = 1
    pool.finish("scene")
    solver_of(scene).cancel()
    assert len(sinrs(maps)) == 3 and lower.view("cuts")["plots"] and not pool.waiting
    assert (lower.view("ber")["error"], lower.view("ber")["stale"]) == (CANCELLED, False)
    scene.scenario = OPENING_SCENE
    pool.finish()
    assert lower.view("ber")["plots"]


def test_closed_components_leave_no_watcher_job_or_reference(pool, caplog):
    caplog.set_level("WARNING", "panel")  # its other records would keep the components
    scene = Scene()
    watchers = len(scene.param.watchers["scenario"]["value"])
    maps, lower = screens(scene)
    maps.move(0.2)
    maps.close()  # the jobs were its own, and the other screen still needs them
    assert list(pool.waiting) == ["ber"] and not scene.dragging
    lower.close()
    assert not pool.waiting and solver_of(scene).request is None
    assert len(scene.param.watchers["scenario"]["value"]) == watchers
    left = [weakref.ref(screen.component) for screen in (maps, lower)]
    for screen in (maps, lower):
        del pn.state._views[screen.model.id]  # as Panel does when a session ends
    del maps, lower, screen
    gc.collect()
    assert [each() for each in left] == [None, None]


def test_components_that_no_browser_shows_start_no_workers():
    program = (
        "import psutil; from kronbeam.app.components import *; s = Scene(snapshots=5000);"
        "[each(s).get_root() for each in (PatternMaps, ViewPlots)]; s.n_h = 30;"
        "assert not psutil.Process().children()"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_flight_ends_when_the_sources_change_and_needs_an_interferer():
    scene = Scene(selected=3)
    maps = Screen(PatternMaps(scene, flying=True))
    maps.act("move", lap=0.5)
    assert (scene.source_p, scene.source_q) == (0.02, 0.75)
    scene.remove_interferer(1)
    maps.act("move", lap=0.6)
    assert not maps.component.flying and scene.scenario.sources[2].q == 0.75
    scene.scenario, maps.component.flying = scenario_of(4, 4, (0, 0)), True
    assert not maps.component.flying and "none to fly" in scene.problem


def test_enlarge_fires_on_every_press_once_somebody_watches():
    maps, seen = Screen(PatternMaps()), []
    assert not maps.state["enlarges"]
    maps.component.param.watch(lambda event: seen.append(event.new), "enlarged")
    for key in ("kmmse", "kmmse", "nothing"):
        maps.act("enlarge", view="patterns", key=key)
    maps.component.scene.snr_db = 1
    assert seen == ["patterns/kmmse"] * 2 and maps.state["enlarges"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sources.1.p": 7}, "from -1 to 1"),
        ({"array.responses": "a.npz"}, "cannot be changed"),
        ([], "object"),
    ],
)
def test_a_wrong_edit_is_answered_explained_and_changes_nothing(changes, message):
    scene = Scene()
    maps = Screen(PatternMaps(scene))
    maps.act("move", changes=changes, selected=2)
    assert message in scene.problem
    assert (scene.scenario, scene.selected) == (OPENING_SCENE, 1)


def test_no_message_breaks_the_conversation(caplog):
    scene = Scene()
    maps = Screen(PatternMaps(scene))

    move = ("changes", "gesture", "holding", "selected", "lap")
    arguments = {"move": move, "preview": move, "add": "pq", "toggle": ["element"]}
    arguments |= {"enlarge": ("view", "key"), "hello": (), "route": (), "other": ()}

    @given(st.sampled_from(sorted(arguments)), st.data())
    def converse(name, data):
        maps.send(data.draw(json_values | json_values.map(json.dumps)))
        maps.act(name, **{key: data.draw(json_values) for key in arguments[name]})

    converse()
    assert "Unexpected failure" not in caplog.text


@given(json_values, json_values)
def test_a_difference_rebuilds_the_new_value(old, new):
    old, new = ({"a": [each, 1], "b": each} for each in (old, new))
    if "NaN" not in json.dumps([old, new]):
        assert patched(old, json.loads(json.dumps(difference(old, new)))) == new


@settings(max_examples=30)
@given(any_scenarios())
def test_the_factors_that_travel_give_the_pattern(scenario):
    array, cosines = scenario.array, np.linspace(-1, 1, 7)
    sides = (array.n_h, array.d_h), (array.n_v, array.d_v)
    phases = [2 * np.pi * d * np.outer(np.arange(n) - (n - 1) / 2, cosines) for n, d in sides]
    across, down = (np.cos(each) + np.sin(each) for each in phases)
    for plot in PATTERNS.plots(Request.build(scenario)):
        sent = json.loads(json.dumps(plain_plot(plot, Display()), allow_nan=False))["factors"]
        power = 0
        for part in sent["parts"]:
            terms = np.frombuffer(base64.b64decode(part), f"<f{sent['width']}")
            h, v = np.split(terms.reshape(-1, array.n_h + array.n_v), [array.n_h], axis=1)
            power += ((v @ down).T @ (h @ across)) ** 2
        exact = abs(array_factor(array, plot.weights, cosines, cosines)) / 10 ** (plot.peak_db / 20)
        assert np.sqrt(power) == pytest.approx(exact, abs=4e-7)


def test_a_filter_travels_in_as_few_terms_as_it_has_and_a_table_as_an_image():
    mmse, tmmse, kmmse = (
        plain_plot(plot, Display())["factors"]["terms"]
        for plot in PATTERNS.plots(Request.build(OPENING_SCENE))
    )
    assert (mmse, kmmse) == (4, 1) and tmmse <= 4
    measured = Request.build(edit(OPENING_SCENE, {"array.responses": "dipoles-8x8"}))
    sent = plain_plot(PATTERNS.plots(measured)[0], Display(window=(0, 0.5, 0, 0.5)), draft=True)
    assert "factors" not in sent and sent["values"]["shape"] == [81, 81]
