"""The conversation with the browser, without a server."""

from contextlib import closing
from dataclasses import replace
from queue import SimpleQueue
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kronbeam.app.files import to_token
from kronbeam.app.page import visit as visit_module
from kronbeam.app.page.visit import Visit
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.runtime.pool import Pool
from kronbeam.app.runtime.turns import Crowd
from kronbeam.app.views import TABS
from kronbeam.core import edit
from tests.live import wait_until
from tests.scenes import json_values


class Conversation:
    def __init__(self, pool):
        self.frames, self.deferred = [], SimpleQueue()
        self.visit = Visit(pool, self.frames.append, self.deferred.put)

    def act(self, type, dragging=False, **details):
        self.visit.receive({"actions": [{"type": type, **details}], "dragging": dragging})
        return self.frames[-1]

    def settle(self):
        while self.visit.jobs.busy:
            self.deferred.get(timeout=90)()

    def last(self, view):
        return [frame["views"][view] for frame in self.frames if view in frame.get("views", ())][-1]


@pytest.fixture(scope="module")
def pool():
    with closing(Pool(1)) as workers:
        yield workers


@pytest.fixture
def talk(pool):
    conversation = Conversation(pool)
    yield conversation
    conversation.act("leave")


def test_hidden_views_cost_nothing(talk):
    talk.act("edit", changes={"snr_db": 3})
    talk.settle()
    assert {view for frame in talk.frames for view in frame["views"]} == {"patterns", "cuts", "ber"}
    assert "views" not in talk.act("edit", changes={"options.selected": 2})


def test_the_danger_map_refines_and_leaving_its_tab_cancels_it(talk):
    talk.act("edit", changes={"tab": "danger"})
    talk.settle()
    shown = [frame["views"]["danger"] for frame in talk.frames[1:] if "views" in frame]
    assert [len(view["plots"][0].values) for view in shown] == [6, 26, 51, 101]
    assert talk.act("edit", changes={"snr_db": 0})["busy"] == ["danger"]
    assert talk.act("edit", changes={"tab": "weights"})["busy"] == []


def test_an_exception_in_one_view_leaves_the_others_alive(talk, monkeypatch, caplog):
    cuts, ber = TABS["cuts"]
    monkeypatch.setitem(TABS, "cuts", [replace(cuts, draw=lambda request: 1 / 0), ber])
    talk.act("edit", changes={"snr_db": 3})
    talk.settle()
    assert "ZeroDivisionError" in talk.last("cuts")["error"]
    assert "ZeroDivisionError" in caplog.text
    assert talk.last("patterns")["plots"] and talk.last("ber")["plots"]


def test_a_slow_design_goes_to_the_pool_and_the_last_request_wins(talk):
    heavy = {"array.n_h": 16, "array.n_v": 16, "snapshots": 600, "tab": "weights"}
    assert talk.act("edit", changes=heavy)["busy"] == ["scene"]
    for snr_db in (1, 2, 3):
        talk.act("edit", changes={"snr_db": snr_db})
    talk.settle()
    assert talk.visit.stage.request.scenario == talk.visit.store.scenario
    assert talk.last("weights")["plots"][0].values.shape == (16, 16)


def test_a_crowd_gets_drafts_until_it_lets_go(talk, monkeypatch):
    monkeypatch.setattr(visit_module, "CROWD", crowd := Crowd())
    monkeypatch.setattr("kronbeam.app.runtime.turns.time", SimpleNamespace(monotonic=lambda: 0))
    assert talk.act("edit", changes={"sources.1.p": 0.2}, dragging=True)["pause_ms"] == 0
    for visitor in "ab":
        crowd.join(visitor)
    assert talk.act("edit", changes={"sources.1.p": 0.3}, dragging=True)["pause_ms"] > 0
    draft = talk.last("patterns")["plots"][0]
    talk.visit.receive({"actions": []})
    full = talk.last("patterns")["plots"][0]
    assert draft.facts == full.facts


def test_leaving_cancels_a_study(talk, pool):
    assert "study" in talk.act("study", kind="methods", settings={"trials": 10**7})["busy"]
    talk.act("leave")
    wait_until(lambda: pool.idle, seconds=30)
    assert talk.visit.studies.run.progress < 0.5


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ({"type": "edit", "changes": {"array.n_h": 10**6}}, "from 1 to 64"),
        ({"type": "edit", "changes": {"sources.9.p": 0}}, "not a field"),
        ({"type": "edit", "changes": {"options.measure": "__class__"}}, "must be one of"),
        ({"type": "_download"}, "type must be one of"),
        ({"type": "undo", "twice": True}, "not a known field"),
        ({"type": "open_file", "name": "a", "data": "%%%"}, "did not arrive whole"),
        ({"type": "export", "settings": {"dpi": 5000}}, "from 50 to 600"),
        ({"type": "export_study", "settings": {}}, "Run a study first"),
        ({"type": "study", "kind": "faults", "settings": {"trials": 10**7}}, "the limit is 30"),
        ({"type": "export_pins", "pins": [{}] * 99}, "1 to 24"),
    ],
)
def test_values_from_the_browser_are_checked_like_files(talk, action, message):
    frame = talk.act(**action)
    assert message in frame["error"]
    assert frame["answered"]
    assert set(frame["busy"]) <= {"ber"}
    assert talk.visit.store.scenario == OPENING_SCENE


def test_a_full_scene_refuses_another_interferer(talk):
    talk.act("open_link", token=to_token(edit(OPENING_SCENE, {"sources": [{"p": 0, "q": 0}] * 32})))
    assert "at most 32" in talk.act("add_interferer")["error"]


@settings(max_examples=300)
@given(data=st.data())
def test_any_message_is_answered_without_a_crash(pool, data):
    name, parameters = data.draw(st.sampled_from(list(visit_module._PARAMETERS.items())))
    talk = Conversation(pool)
    frame = talk.act(name, **{each.name: data.draw(json_values) for each in parameters})
    talk.visit.jobs.cancel_all()
    assert frame["answered"]
    assert "Kronbeam failed" not in frame.get("error", "")
