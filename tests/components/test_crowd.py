"""Many visitors who drag at once: their turns, their batches, and what waits meanwhile."""

import json
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest

from kronbeam.app.components import Dashboard, PatternMaps, Scene, ViewPlots, stage_of
from kronbeam.app.jobs import turns
from kronbeam.app.live.feed import CROWDED_MOVES
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.state import rounds
from kronbeam.app.views import Solved
from kronbeam.core import edit, evaluate, true_peak
from tests.components.browserless import Screen, screens, sinrs


@pytest.fixture(autouse=True)
def crowd(pool, monkeypatch):
    monkeypatch.setattr("kronbeam.app.live.feed.CROWD.join", lambda visitor: True)


def sinrs_at(p, **changes):
    scenario = edit(OPENING_SCENE, {"sources.1.p": p} | changes)
    return pytest.approx([result.sinr_db for result in evaluate(scenario).values()])


def test_turns_are_as_far_apart_as_the_work_between_them(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = clock.thread_time = lambda: clock.now
    monkeypatch.setattr(turns, "time", clock)
    crowd = turns.Crowd()
    assert [crowd.join(visitor) for visitor in "abac"] == [False, False, False, True]
    clock.now = 0.005
    assert not crowd.until_round()
    for visitor in range(turns.FEWEST_FOR_ROUNDS):
        crowd.join(visitor)
    assert crowd.until_round() == pytest.approx(turns.ROUND_SECONDS - 0.005)
    for _ in range(10 * turns.MEMORY_TURNS):
        clock.now += 0.007
        last = crowd.book_turn()
    assert crowd.book_turn() - last == pytest.approx(0.007 * turns.HEADROOM, rel=0.02)
    assert max(crowd.book_turn() for _ in range(999)) <= clock.now + turns.LONGEST_PAUSE
    assert not (crowd.until_round() or crowd.join("a"))


def test_the_maps_follow_each_move_the_lower_view_some_and_the_scene_a_hand_at_rest():
    scene = Scene()
    maps, lower = screens(scene)
    places, shown = np.linspace(0.1, 0.5, CROWDED_MOVES + 1).tolist(), []
    for p in places:
        maps.move(p)
        maps.act("catch_up", True)
        assert sinrs(maps) == sinrs_at(p) and maps.state["behind"]
        shown.append(lower.view("cuts")["plots"][0]["rules"][1]["x"])
    assert shown == [scene.source_p] * (CROWDED_MOVES - 1) + [places[-2]] * 2
    maps.act("catch_up", True)
    assert lower.view("cuts")["plots"][0]["rules"][1]["x"] == scene.source_p == 0.5
    assert not maps.state["behind"]


def test_in_a_large_crowd_slow_views_are_marked_stale_until_the_hand_rests(pool, monkeypatch):
    monkeypatch.setattr(turns.Crowd, "is_large", True)
    maps, lower = screens(Scene())
    pool.finish()
    for p in np.linspace(0.1, 0.5, CROWDED_MOVES).tolist():
        maps.move(p)
    maps.act("catch_up", True)
    assert lower.view("cuts")["plots"][0]["rules"][1]["x"] == 0.5 and not pool.waiting
    assert lower.view("ber")["stale"] and maps.view("budgets")["stale"] and maps.state["behind"]
    maps.act("catch_up", True)
    pool.finish()
    assert not (lower.view("ber")["stale"] or maps.view("budgets")["stale"])
    assert maps.view("budgets")["plots"][2]["facts"][3]["value"] == pytest.approx(sinrs(maps)[2])


@pytest.mark.parametrize("ending", ["let go", "leave", "close"])
def test_however_a_drag_ends_the_scene_gets_it_as_one_change_and_loses_no_other(ending):
    scene = Scene()
    maps = Screen(PatternMaps(scene))
    maps.act("edit", True, changes={"sources.1.q": 0.1}, gesture=1, selected=1)
    maps.move(0.3)
    scene.snr_db = 7
    if ending == "let go":
        maps.act("edit", changes={}, gesture=1, selected=None)
    else:
        maps.close() if ending == "close" else maps.act("leave")
    assert (scene.source_p, scene.source_q, scene.snr_db, scene.dragging) == (0.3, 0.1, 7, False)
    scene.undo()
    assert scene.scenario == edit(OPENING_SCENE, {"snr_db": 7})


def test_the_answer_to_the_last_move_comes_with_its_maps():
    maps = Screen(PatternMaps())
    maps.move(0.3)
    maps.frames.clear()
    number = maps.move(0.4, holding=False)
    (answer,) = (frame for frame in maps.frames if f'"n":{number}' in frame)
    assert json.loads(answer)[2]["scene"]["sources"] == {"1": {"0": 0.4}}


def test_a_key_in_the_middle_of_a_drag_acts_on_what_the_maps_show():
    dashboard = Dashboard()
    Screen(dashboard.maps).move(0.3)
    dashboard.commands.run("add")
    assert dashboard.scene.scenario.sources[1].p == 0.3


def test_moves_that_wait_together_are_solved_together_and_alone_once_let_go(solves):
    settings = [{"snr_db": 1}, {"snr_db": 2}, {"rho": 3}, {"snr_db": 4}, {"snr_db": 5}]
    scenes = [Scene(**each) for each in settings]
    visitors = [Screen(PatternMaps(scene)) for scene in scenes]
    steps = Screen(ViewPlots(scenes[-1], view="steps"))
    for maps in visitors:
        maps.move(0.9)
    solves.clear()
    with ExitStack() as queue:
        for number, maps in enumerate(visitors):
            (feed,) = maps.component._feeds.values()
            text = json.dumps({"changes": {"sources.1.p": number / 10}})
            queue.enter_context(feed._expect(text))
        for number, maps in enumerate(visitors):
            maps.move(number / 10)
    assert [(each.rho, each.snr_db) for each in solves] == [(3, -5), (0.5, 5)]
    assert not (rounds._solved or rounds._unsolved)
    for number, maps in enumerate(visitors):
        assert sinrs(maps) == sinrs_at(number / 10, **settings[number])
        for plot in stage_of(scenes[number]).plots["patterns"]:
            assert 10 ** (plot.peak_db / 10) == pytest.approx(
                true_peak(plot.array, plot.weights)[0]
            )
        maps.act("edit", changes={}, gesture=1, selected=None)
        ours, alone = stage_of(scenes[number]).request, Solved.of(scenes[number].scenario)
        assert ours.results["tmmse"].sinr_db == alone.results["tmmse"].sinr_db
        assert ours.results["tmmse"].filter.history
    assert not steps.view("steps")["error"]
