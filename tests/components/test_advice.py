"""The line under a map: what it says, what a press does, and what a lesson keeps from it."""

from dataclasses import replace

import numpy as np
import pytest

from kronbeam.app.components import PatternMaps, Scene
from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import PATTERNS, VIEWS, Request, budgets
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.core import edit
from tests.components.browserless import Screen


@pytest.fixture
def maps(pool):
    return Screen(PatternMaps(Scene()))


@pytest.fixture
def offers(maps, pool):
    """Gives (method, text, action) for all that is on offer once the workers have finished."""

    def offers():
        pool.finish()
        plots = maps.view("budgets")["plots"]
        return [(plot["key"], o["text"], o["action"]) for plot in plots for o in plot["offers"]]

    return offers


@pytest.mark.parametrize(
    ("changes", "line", "in_a_drag"),
    [
        ({"methods": ["mmse"]}, "Only 0.4 dB under the 13.1 dB ceiling", "Only 0.4 dB under"),
        ({"methods": ["kmmse"]}, "A small ρ costs 9.5 dB", "Gives up 17.5 dB of gain"),
        ({"methods": ["das"]}, "Interferer 2 costs", "Interference costs 22.6 dB"),
        ({"methods": ["mmse"], "snapshots": 70}, "Few snapshots cost", "Gives up"),
    ],
)
def test_the_line_names_a_cause_at_rest_and_tries_none_in_a_drag(
    changes, line, in_a_drag, monkeypatch
):
    request = Request.build(edit(OPENING_SCENE, changes))
    (plot,) = BUDGETS.plots(request)
    ceiling, gain, left, sinr = (fact.value for fact in plot.facts)
    assert plot.title.startswith(line)
    assert ceiling - gain - left == pytest.approx(sinr) == request.shown[0].sinr_db
    monkeypatch.setattr(budgets, "remedies", None)
    (draft,) = BUDGETS.plots(replace(request, draft=True))
    assert draft.title.startswith(in_a_drag)
    assert draft == replace(plot, title=draft.title, offers=())


def test_a_small_remedy_comes_with_the_whole_loss():
    kmmse = BUDGETS.plots(Request.build(PRESETS["paper-4x4"]))[2]
    assert [offer.text for offer in kmmse.offers] == [
        "Interferer 4 costs 12.4 dB",
        "A small ρ costs 1.1 of 20.2 dB",
    ]


def test_the_maps_which_are_exported_carry_no_advice():
    trap = Request.build(built_in_lessons()[6].scenes["solution"])
    assert [plot.note for plot in PATTERNS.plots(trap)] == [""] * 3


def test_a_press_is_one_step_to_undo_and_old_advice_is_refused(maps, offers):
    scene = maps.component.scene
    assert ("kmmse", "A small ρ costs 9.5 dB", "Set ρ = 100") in offers()
    maps.act("remedy", method="kmmse", text="A small ρ costs 9.5 dB")
    assert scene.scenario == edit(OPENING_SCENE, {"rho": 100})
    maps.act("remedy", method="kmmse", text="Interferer 2 costs 8.0 dB")
    assert "the scene as it was" in scene.problem
    scene.undo()
    assert (scene.scenario, len(scene.past)) == (OPENING_SCENE, 0)


@pytest.mark.parametrize(
    ("number", "causes"),
    [
        (5, {"A small ρ"}),
        (6, set()),
        (7, set()),
        (11, {"Array errors"}),
        (12, {"Miscalibration"}),
    ],
)
def test_a_lesson_neither_gives_its_answer_away_nor_has_its_task_done(maps, offers, number, causes):
    scene = maps.component.scene
    own, progress = offers(), LessonProgress(scene)
    progress.begin(number)
    assert offers() == []
    progress.predict(1)
    assert {text.partition(" cost")[0] for _, text, _ in offers()} == causes
    for method, text, action in offers():
        maps.act("remedy", method=method, text=text)
        assert (action, scene.scenario) == ("", progress.first_scene)
    progress.close()
    assert offers() == own


def test_a_trap_is_blamed_on_its_start_and_can_be_left_once_it_is_found(maps, offers):
    scene = maps.component.scene
    progress = LessonProgress(scene)
    progress.begin(7)
    progress.predict(2)
    scene.seed = 5
    progress.judge(solver_of(scene).request)
    assert offers() == [("tmmse", "A poor start costs 4.2 dB", "Try 8 starts")]


def test_a_gain_in_numbers_less_the_peak_is_the_level_in_the_cuts():
    request = Request.build(edit(OPENING_SCENE, {"methods": ["kmmse"]}))
    rows = VIEWS["numbers"].plots(request)[1].rows
    gain, peak = (float(rows[at][1].removesuffix(" dB").replace("−", "-")) for at in (0, -1))
    cut = VIEWS["cuts"].plots(request)[0].series[0]
    level = np.interp(OPENING_SCENE.sources[0].p, cut.x, cut.y)
    assert gain - peak == pytest.approx(level, abs=0.05) and peak > 5
