"""A lecturer and followers, without a browser or a server."""

import asyncio
import json
from dataclasses import replace

import pytest

from kronbeam.app.classroom import key, news
from kronbeam.app.classroom.follow import NEEDS_FILE, Follow
from kronbeam.app.classroom.lead import Lead
from kronbeam.app.classroom.room import Room
from kronbeam.app.classroom.votes import Vote, votes_csv
from kronbeam.app.files import from_token
from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.views import PATTERNS
from kronbeam.core import edit, evaluate
from kronbeam.core.array.coupling import Coupling
from tests.components.browserless import Screen, patched
from tests.scenes import TYPICAL
from tests.tables import read_rows

KEY = "open sesame ü"


class Page:
    """Plays a component's script. `heard` has all that it was sent."""

    def __init__(self, component):
        self.component, self.scene, self.heard, self.last = component, component.scene, [], {}
        self.news = None
        component._send_msg = self._receive

    def _receive(self, text):
        self.heard.append(text)
        kind, self.last[kind] = json.loads(text)
        if kind == "news":
            self.news = patched(self.news, json.loads(self.last[kind]))

    def act(self, type, **details):
        self.component._handle_msg(json.dumps({"type": type, "id": "1", **details}))
        return self.last["answer"][1]

    def vote(self, choice):
        return self.act("vote", key=self.news["shown"]["vote"]["key"], choice=choice)

    @property
    def sinrs(self):
        plots = self.news["shown"]["maps"]["views"][0]["plots"]
        return pytest.approx([plot["facts"][0]["value"] for plot in plots])


class Class:
    """One run of a server. Its room looks only when told to."""

    def __init__(self):
        self.room, self.phones = Room(), []
        self.room._start = lambda: None

    def lead(self, given=KEY):
        page = Page(Lead(self.room))
        page.dashboard = page.component.dashboard
        page.dashboard.ready = True
        page.leads = page.act("hello", key=given)
        return page

    def join(self, browser="one", **kept):
        self.phones.append(page := Page(Follow(self.room)))
        page.choices = page.act("hello", browser=browser, theme="light", **kept)
        self.look()
        return page

    def look(self):
        for phone in self.phones:
            phone.act("news")
        asyncio.run(self.room.look())


@pytest.fixture
def run(monkeypatch, pool):
    monkeypatch.setenv(key.VARIABLE, KEY)
    monkeypatch.setattr(Lead, "is_connected", True)
    for module in ("lead", "follow"):
        monkeypatch.setattr(
            f"kronbeam.app.classroom.{module}.deferrer", lambda document: lambda work: work()
        )
    return Class()


def sinrs(scenario):
    return [result.sinr_db for result in evaluate(scenario).values()]


def test_the_printed_link_has_a_random_key_unless_one_is_set(monkeypatch):
    links = []
    for given in ("", "", "a&b"):
        monkeypatch.setenv(key.VARIABLE, given)
        links.append(key.lead_link("/app"))
        assert key.why_refused("") and key.why_refused(None) and key.why_refused("\ud800")
    assert links[0] != links[1] and len(links[0]) > 30
    assert (links[2], key.why_refused("a&b")) == ("/app?lead=a%26b", "")
    monkeypatch.delenv(key.VARIABLE)
    assert "not available" in key.why_refused("None")


def test_a_wrong_key_gets_an_ordinary_page_a_notice_and_no_second_try(run):
    page = run.lead("open")
    assert page.dashboard.notices.is_showing and not page.dashboard.kept_query
    assert page.leads is page.act("hello", key=KEY) is False
    assert page.act("csv") is run.room.lecturer is None


def test_several_processes_cannot_be_led(run, monkeypatch):
    monkeypatch.setattr(key, "task_id", lambda: 0)
    assert "several server processes" in key.why_refused(KEY)
    assert "several server processes" in run.join().component.settings["unavailable"]


def test_all_followers_get_one_drawing_of_the_scene_its_zoom_and_its_tab(run, monkeypatch):
    lecturer, drawn = run.lead(), []
    phones = [run.join(name) for name in "abc"]
    screens = [Screen(phone.component.maps) for phone in phones]
    draw = PATTERNS.draw
    monkeypatch.setitem(vars(PATTERNS), "draw", lambda request: drawn.append(1) or draw(request))
    lecturer.scene.change(edit(TYPICAL, {"display.window": [0, 0.5, 0, 0.5]}))
    lecturer.dashboard.tab = "weights"
    run.look()
    for phone in (*phones, run.join("late")):
        shown = phone.news["shown"]
        assert phone.sinrs == sinrs(TYPICAL)
        assert shown["maps"]["scene"]["window"] == [0, 0.5, 0, 0.5]
        assert (
            shown["lower"]["views"][0]["key"] == "weights" and shown["lower"]["views"][0]["plots"]
        )
    run.look()
    assert (drawn, screens[0].state["views"], lecturer.last["status"]["joined"]) == ([1], [], 4)


def test_followers_see_a_drag_before_it_is_committed(run):
    lecturer, phone = run.lead(), run.join()
    maps = Screen(lecturer.dashboard.maps)
    maps.move(0.3)
    maps.move(0.7, type="preview")
    run.look()
    assert phone.sinrs == sinrs(edit(lecturer.scene.scenario, {"sources.1.p": 0.7}))
    maps.move(0.5, holding=False)
    maps.act("move", holding=True)
    run.look()
    assert phone.sinrs == sinrs(lecturer.scene.scenario)


def test_neither_a_pin_nor_the_key_reaches_a_follower(run):
    lecturer = run.lead()
    before = run.join("one").news["shown"]
    Screen(lecturer.dashboard.maps)
    lecturer.scene.pinned = TYPICAL
    run.look()
    phone = run.join("two")
    assert phone.news["shown"] == before
    Screen(phone.component.maps).move(0.3)
    assert phone.last["copy"] and phone.scene.pinned is None
    assert "sesame" not in "".join(phone.heard + lecturer.heard)


def test_a_touch_takes_a_copy_which_outlasts_following_again(run):
    lecturer = run.lead()
    lecturer.scene.change(TYPICAL)
    phone = run.join()
    maps, own = Screen(phone.component.maps), edit(TYPICAL, {"sources.1.p": 0.3})
    maps.move(0.3, holding=False)
    assert from_token(phone.last["copy"]["token"]) == own and maps.view("patterns")["plots"]
    assert lecturer.scene.scenario == TYPICAL
    lecturer.scene.snr_db = 0
    lecturer.act("call")
    run.look()
    assert phone.news["calls"] == 1
    phone.act("follow")
    assert (phone.last["copy"], maps.state["views"]) == (None, [])
    phone.act("resume")
    assert from_token(phone.last["copy"]["token"]) == own


def test_a_scene_with_a_file_is_seen_but_not_copied(run):
    lecturer = run.lead()
    lecturer.scene.param.update(n_h=2, n_v=1, responses=Coupling("a.s2p", [[0, 0.1], [0.1, 0]]))
    phone = run.join()
    assert phone.sinrs == sinrs(lecturer.scene.scenario)
    Screen(phone.component.maps).move(0.3)
    assert phone.news["shown"]["token"] is phone.last["copy"] is None
    assert phone.last["problem"] == NEEDS_FILE


def test_after_a_restart_a_follower_keeps_the_scene(run, monkeypatch):
    run.lead().scene.change(TYPICAL)
    phone = run.join()
    monkeypatch.setattr(Lead, "is_connected", False)
    run.look()
    assert not phone.news["is_led"] and phone.sinrs == sinrs(TYPICAL)
    again = Class().join(token=phone.news["shown"]["token"], tab="cuts")
    assert (again.news["is_led"], again.news["shown"]) == (False, None)
    Screen(again.component.maps).move(0.3)
    assert again.scene.scenario == edit(TYPICAL, {"sources.1.p": 0.3})


def test_a_vote_counts_each_browser_once_and_shows_nothing_early(run):
    lecturer = run.lead()
    lessons = lecturer.dashboard.lessons
    lessons.begin(1)
    one, two = run.join("one"), run.join("two")
    assert [one.vote(1), one.vote(3), two.vote(3), two.vote(4)] == [1, 3, 3, None]
    reloaded = run.join("one")
    assert [*reloaded.choices.values()] == [3] and reloaded.vote(2)
    run.look()
    assert (lecturer.last["status"]["voted"], lecturer.last["status"]["vote"]["counts"]) == (2, [])

    lecturer = run.lead()  # a reload
    lessons = lecturer.dashboard.lessons
    lessons.begin(1)
    lecturer.act("repeat")
    assert one.vote(1) is None and "closed" in one.last["problem"]
    run.look()
    assert one.vote(2) and one.news["shown"]["vote"]["counts"] == []
    lecturer.act("reveal")
    assert two.vote(1) is None
    lessons.predict(1)
    run.look()
    assert two.news["shown"]["vote"]["counts"] == [[0, 1, 1], [0, 1, 0]]
    assert two.news["shown"]["lesson"]["task"] and not two.news["shown"]["lesson"]["answer"]
    assert "phase factor" not in "".join(two.heard)
    lessons.was_met = True
    run.look()
    assert two.news["shown"]["lesson"]["answer"] == lessons.lesson.choices[1]
    assert "phase factor" in "".join(two.heard)
    rows = read_rows(lecturer.act("csv").encode())
    assert "".join(row["votes"] for row in rows) == "011010"
    assert "".join(row["is_answer"] for row in rows) == "010010"


def test_the_csv_keeps_text_as_text_and_names_no_browser():
    choices = ("<em>@SUM(A1)</em>", 'a, "b" &lt; c')
    vote = Vote(replace(built_in_lessons()[0], title="=1+1", choices=choices))
    vote.cast(vote.rounds[0].key, "my phone", 2)
    data = votes_csv([vote])
    cells = [(row["lesson"], row["text"], row["votes"]) for row in read_rows(data)]
    assert cells == [("'=1+1", "'@SUM(A1)", "0"), ("'=1+1", 'a, "b" < c', "1")]
    assert b"my phone" not in data


def test_a_stalled_listener_is_sent_nothing_and_then_the_present(monkeypatch):
    source, quick, slow = news.News(), [], []
    listeners = {"quick": news.Listener(quick.append), "slow": news.Listener(slow.append)}
    for number in range(20):
        for name in listeners if number in (0, 19) else ["quick"]:
            source.ask(listeners[name], name)
        asyncio.run(source.publish({"number": number}))
    assert (len(quick), len(slow), json.loads(slow[1])["number"]) == (20, 2, 19)
    assert source.count_browsers() == 2
    monkeypatch.setattr(news, "ABSENT_SECONDS", -1)
    assert source.count_browsers() == 0
