"""The dashboard's conversation with the browser, without a browser or a server."""

import asyncio
import base64
import json

import panel as pn
import pytest
from bokeh.document import Document
from hypothesis import given, settings
from hypothesis import strategies as st

from kronbeam.app.components import Dashboard, Scene
from kronbeam.app.files import to_token
from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.lessons.panel import LessonPanel
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.views import Request
from kronbeam.core import edit
from tests.components.browserless import Screen, SlowPool
from tests.components.forms import text, watchers
from tests.scenes import TYPICAL, json_values

MESSAGES = {
    "hello": ("visit", "theme", "pins", "compared", "progress", "lost"),
    "ping": (),
    "go": ("mode", "lesson", "token", "study"),
    "command": ("name",),
    "open": ("name", "size", "data"),
    "pins": ("stored",),
    "progress": ("stored",),
    "copied": ("link",),
}
VISIT = (
    "mode",
    "lesson",
    "has_lesson_file",
    "choice",
    "was_met",
    "tab",
    "token",
    "own",
    "selected",
    "lesson_file",
    "study",
    "move",
)


def tell(dashboard, type, **details):
    async def in_a_loop():
        dashboard._handle_msg(json.dumps({"type": type, **details}))

    dashboard.scene.problem = ""
    asyncio.run(in_a_loop())
    return dashboard.scene.problem


@pytest.fixture(scope="module")
def dashboard():
    return Dashboard()


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ({"type": "_arrive"}, "is not a known message"),
        ({"type": "command", "name": "__class__"}, "command must be one of"),
        ({"type": "open", "name": "a", "size": 3, "data": "%%%"}, "did not arrive whole"),
        ({"type": "open", "name": "a", "size": 10**10, "data": None}, "must be at most"),
        ({"type": "go", "mode": "explore", "token": "abc"}, "cut off or damaged"),
        ({"type": "go", "mode": "lessons", "lesson": 99}, "a whole number from 1 to"),
        ({"type": "go", "mode": "explore", "move": {"changes": {"array.n_h": 99}}}, "1 to 64"),
        ({"type": "go", "mode": "explore", "study": "abc"}, "the study in the link"),
    ],
)
def test_values_from_the_browser_are_checked_like_files(dashboard, message, cause):
    assert cause in tell(dashboard, **message)
    assert dashboard.scene.scenario == OPENING_SCENE


def test_a_full_scene_refuses_another_interferer():
    full = Scene(edit(OPENING_SCENE, {"sources": [{"p": 0, "q": 0}] * 32}))
    assert "at most 32" in tell(Dashboard(full), "command", name="add")


@settings(max_examples=200)
@given(data=st.data())
def test_any_message_is_taken_without_a_crash(dashboard, data):
    name = data.draw(st.sampled_from(list(MESSAGES)))
    details = {key: data.draw(json_values) for key in MESSAGES[name]}
    if name == "hello" and data.draw(st.booleans()):
        details["visit"] = {key: data.draw(json_values) for key in VISIT} | {"mode": "lessons"}
    assert "Kronbeam failed" not in tell(dashboard, name, **details)


@given(json_values)
def test_a_lesson_s_panel_checks_its_messages(value):
    scene = Scene()
    panel = LessonPanel(scene, LessonProgress(scene))
    for message in ({"type": "begin", "lesson": value}, {"type": "predict", "choice": value}):
        panel._handle_msg(json.dumps(message))
        assert "Kronbeam failed" not in scene.problem


@pytest.mark.parametrize("mode", ["explore", "lessons", "studies", "recordings"])
def test_after_a_lost_connection_every_section_names_what_is_not_back(mode, monkeypatch):
    for module in ("studies.screen", "recordings.state"):
        monkeypatch.setattr(f"kronbeam.app.{module}.jobs_here", SlowPool().jobs)
    dashboard, move = Dashboard(), {"changes": {"source.p": 0.5}}
    visit = {"mode": mode, "token": to_token(TYPICAL), "selected": 2, "move": move}
    assert tell(dashboard, "hello", visit=visit, lost=["history", "files"]) == ""
    said = text(*dashboard.notices.panel.objects[0].outline)
    assert "undo history" in said and "files" in said and "export" not in said
    assert dashboard.scene.scenario == edit(TYPICAL, {"sources.2.p": 0.5})


def test_a_list_s_assumptions_are_told():
    dashboard, content = Dashboard(), b"theta,phi\n90,0\n60,20\n"
    tell(dashboard, "open", name="a.csv", size=20, data=base64.b64encode(content).decode())
    assert len(dashboard.scene.scenario.sources) == 2
    assert "θ" in str(dashboard.notices.panel.objects[0].outline)


def test_a_damaged_pin_costs_only_itself():
    dashboard, good = Dashboard(), {"id": 1, "name": "Mine", "token": to_token(TYPICAL)}
    pins = [{"name": 3}, None, good | {"thumbnail": 'x"); color: red'}]
    tell(dashboard, "pins", stored={"version": 1, "made": 3, "pins": pins})
    assert dashboard.pins.named_scenarios() == [("Mine", TYPICAL)]
    assert "red" not in json.dumps(dashboard.pins.stored["pins"][0]["thumbnail"])


@pytest.mark.filterwarnings("ignore:To use the Modal")
def test_the_snapshot_dialog_is_built_once_and_rests_while_it_is_closed():
    dashboard = Dashboard()
    tell(dashboard, "command", name="snapshot")
    (page,) = dashboard.dialog.panel.objects
    (form,) = page.widgets
    dashboard.dialog.close()
    dashboard.scene.theme = "dark"
    assert form.theme == "light"
    tell(dashboard, "command", name="snapshot")
    assert dashboard.dialog.panel.objects == [page] and dashboard.in_dialog == "Snapshot"
    assert form.visible and form.theme == "dark"
    for name in ("help", "escape", "snapshot"):
        tell(dashboard, "command", name=name)
    assert dashboard.dialog.panel.objects[0].widgets == [form] and form.visible


def test_a_closed_page_leaves_no_watcher_on_its_scene():
    scene = Scene()
    before, layout = watchers(scene), pn.Column(Dashboard(scene))
    root = layout.get_root(Document())
    assert watchers(scene) > before
    layout._cleanup(root)
    assert watchers(scene) == before


def test_a_goal_is_judged_only_at_rest_and_says_when_it_no_longer_holds():
    scene, lesson = Scene(TYPICAL), built_in_lessons()[3]
    progress = LessonProgress(scene)
    progress.begin(4)
    progress.predict(1)

    def move_to(name, dragging):
        scene.param.update(scenario=lesson.scenes[name], dragging=dragging)
        progress.judge(Request.build(scene.scenario))
        return progress.is_met, progress.was_met

    assert move_to("solution", dragging=True) == (False, False)
    assert move_to("start", dragging=False) == (False, False)
    assert progress.hint
    assert move_to("solution", dragging=False) == (True, True)
    assert move_to("start", dragging=False) == (False, True)
    assert progress.finished == [4]
    progress.close()
    assert (scene.scenario, list(scene.past)) == (TYPICAL, [])


def test_show_me_meets_every_lesson_s_goal_and_next_goes_on(pool):
    dashboard = Dashboard(mode="lessons")
    Screen(dashboard.maps)
    (panel,) = dashboard.select(LessonPanel)
    *_, show_me, go_on = panel.parts
    dashboard.lessons.begin(1)
    for number, lesson in enumerate(built_in_lessons(), 1):
        assert panel.text["title"] == f"{number}. {lesson.title}"
        panel._handle_msg(json.dumps({"type": "predict", "choice": lesson.answer}))
        pool.finish("scene")
        assert not panel.state["was_met"]
        show_me.clicks += 1
        pool.finish("scene")
        assert panel.state["is_met"] and panel.state["choice"] == panel.text["answer"]
        go_on.clicks += 1
