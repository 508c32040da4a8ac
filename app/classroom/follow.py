"""A follower's page. It is far lighter than a dashboard, so that a class can join at once."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import Children

from kronbeam.app.classroom.key import why_unavailable
from kronbeam.app.classroom.news import Listener
from kronbeam.app.classroom.room import ROOM, Room, can_copy
from kronbeam.app.files import from_token, to_token
from kronbeam.app.files.link import LINK_MARK
from kronbeam.app.jobs.session import deferrer
from kronbeam.app.live import PatternMaps, ViewPlots
from kronbeam.app.live.components import LivePlots
from kronbeam.app.render.style import THEMES
from kronbeam.app.state.scene import OPTIONS
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import View, tab_named
from kronbeam.app.widgets.component import Message, SceneComponent
from kronbeam.app.widgets.controls import Controls
from kronbeam.app.widgets.scripts import bundle, stylesheet
from kronbeam.app.widgets.slot import Slot
from kronbeam.core import InputError
from kronbeam.core.limits import Choice, Text

HERE = Path(__file__).parent
NEEDS_FILE = "This scene needs the lecturer's file of responses, so you cannot take a copy."
_FILLING: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}


class _OfCopy(LivePlots):
    """Plots of the student's copy. While they follow, the script shows the lecturer's in them."""

    __abstract = True

    take_copy: Callable[[], None] | None = None  # None while the copy is in sight

    @property
    def views(self) -> Sequence[View]:
        return () if self.take_copy else super().views

    def _answer(self, message: Message) -> object:
        if self.take_copy and message.get("type") in ("move", "add", "toggle"):
            self.take_copy()
        return super()._answer(message)


class CopyMaps(_OfCopy, PatternMaps):
    """The maps."""

    def _preview(self, move: Any) -> Any:
        return None if self.take_copy else super()._preview(move)


class CopyPlots(_OfCopy, ViewPlots):
    """The lower view."""


class Follow(SceneComponent):
    """Its `scene` is the student's copy, which is drawn only while they do not follow."""

    parts: Any = Children()
    settings: Any = param.Dict()

    _esm = bundle(HERE / "follow.js")
    _stylesheets: ClassVar = [stylesheet(HERE / "classroom.css", HERE / "follow.css")]

    def __init__(self, room: Room = ROOM) -> None:
        settings = {
            "has_route": room.has_route,
            "unavailable": why_unavailable(),
            "needs_file": NEEDS_FILE,
            "link_mark": LINK_MARK,
        }
        super().__init__(settings=settings, **_FILLING)
        self.maps, self.lower = CopyMaps(self.scene, **_FILLING), CopyPlots(self.scene, **_FILLING)
        self._controls = Slot()
        self.parts = [self.maps, self.lower, self._controls]
        self._room, self._voter = room, ""
        self._has_scene = False  # whether `scene` is one that the student has seen
        self._document = pn.state.curdoc
        self._listener = Listener(self._deliver)
        self.maps.take_copy = self.lower.take_copy = self._take_copy
        self.scene.param.watch(self._report, ["scenario", "dragging"])
        self.scene.param.watch(lambda event: self._send("problem", event.new), "problem")

    def _answer(self, message: Message) -> object:
        vote = self._room.vote
        match message:
            case {"type": "hello"}:
                self._arrive(message)
                rounds = (each for vote in self._room.votes for each in vote.rounds)
                return {each.key: each.choices.get(self._voter) for each in rounds}
            case {"type": "news"} if self._voter:
                self._room.ask(self._listener, self._voter)
            case {"type": "vote", "key": key, "choice": choice} if self._voter:
                if not vote:
                    raise InputError("That vote has closed.")
                vote.cast(key, self._voter, choice)
                self.scene.problem = ""
                return choice
            case {"type": "follow"}:
                self._show(is_copy=False)
            case {"type": "resume"}:
                self._show(is_copy=self._has_scene)
            case {"type": "controls"}:
                if not self._controls.objects:
                    wide: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
                    self._controls.objects = [Controls(self.scene, show_problems=False, **wide)]
            case _:
                return super()._answer(message)
        return None

    def _deliver(self, text: str) -> None:
        deferrer(self._document)(lambda: self._send("news", text))

    def _arrive(self, hello: Message) -> None:
        """`token` is the scene that this tab showed before a reload."""
        self._voter = Text(60).check("browser", hello.get("browser"))
        with self.scene.reporting():
            self.scene.theme = Choice(THEMES).check("theme", hello.get("theme"))
            if hello.get("token"):
                self.scene.start_from(from_token(hello["token"]))
                self.lower.view, self._has_scene = tab_named(hello.get("tab")), True
        self._show(is_copy=self._has_scene and hello.get("is_copy") is True)

    def _take_copy(self) -> None:
        source = self._room.scene
        if not (can_copy(source.scenario) if source else self._has_scene):
            raise InputError(NEEDS_FILE)
        if source:
            others = {name: getattr(source, name) for name in ("advice", *OPTIONS)}
            self.scene.change(source.scenario, **others)
            self.lower.view, self._has_scene = self._room.tab, True
            self.maps.first = self.lower.first = self._room.first
        self._show(is_copy=True)

    def _show(self, is_copy: bool) -> None:
        self.maps.take_copy = self.lower.take_copy = None if is_copy else self._take_copy
        solver_of(self.scene).refresh()
        self._send("copy", self._copy())

    def _report(self, *events: object) -> None:
        if not (self.maps.take_copy or self.scene.dragging):
            self._send("copy", self._copy())

    def _copy(self) -> dict[str, Any] | None:
        """What a reload must restore, or None while they follow."""
        if self.maps.take_copy:
            return None
        return {"token": to_token(self.scene.scenario), "tab": self.lower.view}
