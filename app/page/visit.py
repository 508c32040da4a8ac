"""The conversation with the browser: where the visitor is, and what the browser keeps."""

import json
from collections import deque
from collections.abc import Mapping
from itertools import count
from typing import TYPE_CHECKING, Any

import panel as pn

from kronbeam.app.files import from_token, to_token
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.lessons import read_lesson
from kronbeam.app.page.opening import open_file, uploaded
from kronbeam.app.page.replay import replay
from kronbeam.app.page.resuming import offer_session
from kronbeam.app.render.style import THEMES
from kronbeam.app.state.scene import SELECTED
from kronbeam.app.views import TABS
from kronbeam.app.widgets import tag
from kronbeam.core import InputError, MissingFileError
from kronbeam.core.array.table import BUILT_IN
from kronbeam.core.limits import Choice, Number, Text, quoted
from kronbeam.core.scenario.format import as_object

if TYPE_CHECKING:
    from kronbeam.app.page.dashboard import Dashboard

MODES = {"explore": "Explore", "lessons": "Lessons", "studies": "Studies", "recordings": "Data"}
MOST_UNCONFIRMED = 16
FORGOTTEN = (
    "The server had forgotten this page. Your scene and pins are back, "
    "but not the undo history, nor any export, study or recording."
)
_COUNT = Number(0, 2**53, whole=True)


class Visit:
    """Every value in a message is checked as if it came from a file."""

    def __init__(self, dashboard: "Dashboard") -> None:
        self._dashboard = dashboard
        self._reported: object = None
        self._is_moving = False
        self._step: object = 0  # the browser's count of Back and Forward
        self._session: str | None = None  # the id by which the page may come back
        self._heard = 0  # the number of the browser's last ping
        self._numbers = count(1)
        self._unconfirmed: deque[tuple[str, dict[str, Any]]] = deque(maxlen=MOST_UNCONFIRMED)

    def receive(self, text: Any) -> None:
        """Carry out one message. What goes wrong becomes the scene's `problem`."""
        with self._dashboard.scene.reporting():
            match message := as_object("a message", _parsed(text)):
                case {"type": "ping"}:
                    self._confirm(message)
                case {"type": "hello"}:
                    heard = self._heard  # a ping may come before the page is ready
                    # Panel drops what changes before then.
                    pn.state.onload(lambda: self._arrive(message, heard))
                case _:
                    self.carry_out(message)

    def send(self, kind: str, details: object = None) -> None:
        """Send a message to the dashboard's script."""
        self._dashboard._send_msg(json.dumps({"type": kind, "details": details}))

    def deliver(self, kind: str, details: dict[str, Any]) -> None:
        """Like `send`, but if a lost connection swallows it, it goes again on the next."""
        details = details | {"number": next(self._numbers)}
        if self._dashboard.whole_page:
            self._unconfirmed.append((kind, details))
        self._send_numbered(kind, details)

    def keep(self, key: str, value: object, for_good: bool = False) -> None:
        """Have the browser store a value: for this tab, or `for_good` for all tabs."""
        self.deliver("keep", {"key": key, "value": value, "for_good": for_good})

    def report(self, *events: object) -> None:
        """Tell the browser what a reload must restore. A drag is reported when it ends."""
        dashboard = self._dashboard
        scene, course = dashboard.scene, dashboard.course
        if (scene.dragging and self._reported) or self._is_moving or not dashboard.ready:
            return
        visit = {
            "mode": dashboard.mode,
            "lesson": course.number,
            "has_lesson_file": bool(course.lesson and not course.number),
            "choice": course.choice,
            "was_met": course.was_met,
            "tab": dashboard.tab,
            "token": dashboard.wanted.token or to_token(scene.scenario),
            "own": course.own and to_token(course.own.scenario),
            "selected": scene.selected,
            "step": self._step,
            "changed": bool(scene.past),
        }
        if dashboard.mode == "recordings" and (token := dashboard.recording.token):
            visit |= {"token": token, "own": visit["token"], "changed": True}
        if visit != self._reported:
            self._reported = visit
            self.send("visit", visit)

    def carry_out(self, message: Mapping[str, Any]) -> None:
        """Do what the visitor asks for in one message."""
        dashboard = self._dashboard
        match message:
            case {"type": "begin", "lesson": number}:
                dashboard.course.begin(number)
            case {"type": "predict", "choice": choice}:
                dashboard.course.predict(choice)
                dashboard.course.judge(dashboard.stage.request)
            case {"type": "go"}:
                self._step = message.get("step")
                self._move(message)
            case {"type": "command", "name": name}:
                dashboard.commands.run(name)
            case {"type": "open", "name": name, "size": size, "data": data}:
                open_file(dashboard, *uploaded(name, size, data))
            case {"type": "pins", "stored": stored}:
                dashboard.pins.restore(stored, dashboard.pins.compared_token)
            case {"type": "progress", "stored": stored}:
                dashboard.course.restore_progress(stored)
            case {"type": "copied", "link": None} if dashboard.mode == "recordings":
                dashboard.notices.say("Link copied. It holds the settings, and asks for the files.")
            case {"type": "copied", "link": None}:
                responses = dashboard.scene.scenario.array.responses
                lacks = responses and responses.name not in BUILT_IN
                but = f" but {responses.name}: send that file too" if lacks else ""
                dashboard.notices.say(f"Link copied. It holds the whole scene{but}.")
            case {"type": "copied", "link": link}:
                advice = tag("p", "This browser does not let the page copy. Copy it from here:")
                address = tag("p.address", Text(2**17).check("link", link))
                dashboard.dialog.show("Link to this scene", advice, address)
            case {"type": "not_kept"}:
                raise InputError(
                    "This browser will not keep pins and progress. Download the pins to be safe."
                )
            case _:
                raise InputError(f"{quoted(message.get('type'))} is not a known message")

    def _send_numbered(self, kind: str, details: dict[str, Any]) -> None:
        if "data" in details:  # or on a slow network, a large file would be taken for a stall
            self.send("coming", len(details["data"]))
        self.send(kind, details)

    def _forget_received(self, message: Mapping[str, Any]) -> None:
        received = _COUNT.check("received", message.get("received", 0))
        while self._unconfirmed and self._unconfirmed[0][1]["number"] <= received:
            self._unconfirmed.popleft()

    def _confirm(self, ping: Mapping[str, Any]) -> None:
        self._forget_received(ping)
        self._heard = _COUNT.check("n", ping.get("n", 0))
        self.send("pong", self._heard)

    def _arrive(self, hello: Mapping[str, Any], heard: int) -> None:
        dashboard, scene = self._dashboard, self._dashboard.scene
        if "visit" in hello:
            with scene.reporting():
                self._take_over(hello, heard)
        dashboard.ready = True
        self._reported = None
        self.report()
        if hello.get("unconfirmed"):
            self.send("pong", self._heard)  # or the next reload would bring them again

    def _take_over(self, hello: Mapping[str, Any], heard: int) -> None:
        """Go on where the browser left off: in this very session, or else from what it stored."""
        dashboard, scene = self._dashboard, self._dashboard.scene
        session = offer_session(pn.state.curdoc)
        is_same_session, self._session = bool(session and session == self._session), session
        self.send("session", session)
        if is_same_session:
            self._step = 0
            self._forget_received(hello)
            for kind, details in self._unconfirmed:
                self._send_numbered(kind, details)
        else:
            if hello.get("was_lost"):
                dashboard.notices.say(FORGOTTEN)
            with scene.reporting():
                scene.theme = Choice(THEMES).check("theme", hello.get("theme") or scene.theme)
                dashboard.course.restore_progress(hello.get("progress"))
                dashboard.pins.restore(hello.get("pins"), hello.get("compared"))
            with scene.reporting():
                self._restore(as_object("visit", hello["visit"]), hello.get("lesson_file"))
        self._heard = max(self._heard, _COUNT.check("n", hello.get("n", 0)))
        messages = _unheard(hello.get("unconfirmed", []), heard if is_same_session else 0)
        replay(dashboard, messages, is_same_session)

    def _restore(self, visit: Mapping[str, Any], lesson_file: Any) -> None:
        dashboard, scene, course = self._dashboard, self._dashboard.scene, self._dashboard.course
        if visit.get("own"):
            with scene.reporting():
                scene.change(from_token(visit["own"]))
        match lesson_file:
            case [name, size, data] if visit.get("has_lesson_file"):
                course.open(read_lesson(*uploaded(name, size, data)))
        self._move({**visit, "token": None}, keeps_lesson=bool(visit.get("has_lesson_file")))
        if visit.get("choice"):
            course.predict(visit["choice"])
            course.was_met = visit.get("was_met") is True
        dashboard.tab = Choice(TABS).check("tab", visit.get("tab", dashboard.tab))
        if visit.get("token") is not None:
            self._show(visit["token"])
            scene.start_from(scene.scenario)
        scene.selected = SELECTED.check("selected", visit.get("selected", scene.selected))

    def _show(self, token: Any) -> None:
        scene = self._dashboard.scene
        try:
            scene.change(scene.read(from_token, token))
        except MissingFileError as missing:
            self._dashboard.wanted.ask(missing)
        except RecordingNeededError as needed:
            self._dashboard.recording.expect(needed)

    def _move(self, place: Mapping[str, Any], keeps_lesson: bool = False) -> None:
        """Follow the address bar, which then needs to hear only of where this ends."""
        dashboard, course = self._dashboard, self._dashboard.course
        self._is_moving = True
        try:
            dashboard.mode = Choice(MODES).check("mode", place.get("mode"))
            if (number := place.get("lesson")) is None:
                if not keeps_lesson:
                    course.close()
            elif number != course.number:
                course.begin(number)
            if place.get("token") is not None:
                self._show(place["token"])
        finally:
            self._is_moving, self._reported = False, None
            self.report()


def _unheard(entries: Any, heard: int) -> list[Any]:
    """The messages among the journal's entries that came after the ping with this number."""
    if not isinstance(entries, list):
        raise InputError("unconfirmed must be a list")
    entries = [as_object("an entry", entry) for entry in entries]
    return [each.get("message") for each in entries if _COUNT.check("n", each.get("n")) > heard]


def _parsed(text: Any) -> Any:
    try:
        return json.loads(text)
    except (TypeError, ValueError, RecursionError):
        raise InputError("a message must be JSON text") from None
