"""The server's one class: what it sees of the lecturer's dashboard, and its votes."""

import asyncio
import time
from collections.abc import Sequence
from contextvars import Context
from dataclasses import replace
from typing import Any, Protocol

from kronbeam.app.classroom.news import Listener, News
from kronbeam.app.classroom.votes import Vote
from kronbeam.app.files import to_token
from kronbeam.app.jobs.jobs import explain
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.live.frames import Frames
from kronbeam.app.page.dashboard import Dashboard
from kronbeam.app.state.scene import OPTIONS, Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import PATTERNS, TABS, View
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.core import Scenario
from kronbeam.core.array.table import BUILT_IN

LOOKS_A_SECOND = 12
SHORTEST_BREAK = 0.01  # seconds between two looks


class Lecturer(Protocol):
    """The page that leads."""

    dashboard: Dashboard

    @property
    def is_connected(self) -> bool:
        """Whether a browser shows it."""

    def show_status(self) -> None:
        """Tell its browser how the class stands."""


def can_copy(scenario: Scenario) -> bool:
    """A file of responses stays with the lecturer."""
    responses = scenario.array.responses
    return not responses or responses.name in BUILT_IN


class Room:
    """Looks at the lecturer's dashboard several times a second, and publishes what it finds.

    `scene` takes the lecturer's scenario and options, and never a pin. It is drawn once for all
    followers, and stays when the lecturer goes. It is None until someone has led.
    """

    def __init__(self) -> None:
        self.lecturer: Lecturer | None = None
        self.scene: Scene | None = None
        self.tab = next(iter(TABS))
        self.news = News()
        self.votes: list[Vote] = []
        self.vote: Vote | None = None  # on the lesson that is open
        self.calls = 0  # how often everyone was called back
        self.has_route = False
        self._frames = Frames()
        self._lesson: dict[str, Any] | None = None
        self.first = ""  # the plot in sight where not all fit
        self._token: str | None = None
        self._looking: asyncio.Task[None] | None = None

    def lead(self, lecturer: Lecturer) -> None:
        """Follow this page from now on, in place of any other."""
        earlier, self.lecturer = self.lecturer, lecturer
        if earlier and earlier.is_connected:
            earlier.show_status()
        self._start()

    def ask(self, listener: Listener, browser: str) -> None:
        """As `News.ask`."""
        self.news.ask(listener, browser)
        self._start()

    def start_vote(self) -> None:
        """Open a new vote on the lecturer's lesson. Earlier ones are kept for the CSV."""
        if self.lecturer and (lesson := self.lecturer.dashboard.lessons.lesson):
            self.vote = Vote(lesson)
            self.votes.append(self.vote)

    @property
    def views(self) -> Sequence[View]:
        """For the solver."""
        return PATTERNS, BUDGETS, *TABS[self.tab]

    def send_frame(self) -> None:
        """For the solver. The next look finds what it has drawn."""

    async def look(self) -> None:
        """Bring the class into step with the lecturer."""
        lecturer = self.lecturer
        is_led = bool(lecturer and lecturer.is_connected)
        if lecturer and is_led:
            if lecturer.dashboard.ready:
                self._take_scene(lecturer.dashboard)
                self._take_lesson(lecturer.dashboard.lessons)
            lecturer.show_status()
        await self.news.publish({"is_led": is_led, "calls": self.calls, "shown": self._shown()})

    def _start(self) -> None:
        if not self._looking:  # in a context of its own, since it belongs to no session
            self._looking = asyncio.create_task(self._keep_looking(), context=Context())

    async def _keep_looking(self) -> None:
        while True:
            due = time.monotonic() + 1 / LOOKS_A_SECOND
            try:
                await self.look()
            except Exception as error:
                explain(error)  # for the log
            await asyncio.sleep(max(due - time.monotonic(), SHORTEST_BREAK))

    def _take_scene(self, dashboard: Dashboard) -> None:
        source = dashboard.scene
        scenario = dashboard.maps.previewed or source.scenario
        others = {name: getattr(source, name) for name in ("dragging", *OPTIONS)}
        others["advice"] = replace(source.advice, has_buttons=False)
        is_new, scene = not self.scene, self.scene or Scene(scenario)
        others = {name: value for name, value in others.items() if getattr(scene, name) != value}
        if is_new or others or scenario is not scene.scenario:
            scene.change(scenario, "one step to undo", **others)
            self._token = to_token(scenario) if can_copy(scenario) else None
        if is_new or self.tab != dashboard.tab:
            self.scene, self.tab = scene, dashboard.tab
            solver_of(scene).join(self, None)
        self.first = dashboard.maps.first

    def _take_lesson(self, progress: LessonProgress) -> None:
        """Only the steps that the lecturer has reached, and not the lecturer's own prediction."""
        if not (lesson := progress.lesson):
            self._lesson = self.vote = None
            return
        self.vote = next((vote for vote in reversed(self.votes) if vote.is_on(lesson)), None)
        if not (self.vote or progress.choice):
            self.start_vote()
        if self.vote and progress.was_met and not (self._lesson or {}).get("answer"):
            self.vote.is_open = False
        self._lesson = {
            "title": lesson.title,
            "introduction": lesson.html["introduction"],
            "question": lesson.html["question"],
            "task": lesson.html["task"] if progress.choice else "",
            "answer": lesson.choices[lesson.answer - 1] if progress.was_met else "",
            "explanation": lesson.html["explanation"] if progress.was_met else "",
        }

    def _shown(self) -> dict[str, Any] | None:
        if not self.scene:
            return None
        return {
            "maps": self._frames.state(self.scene, (PATTERNS, BUDGETS), first=self.first),
            "lower": self._frames.state(self.scene, TABS[self.tab], first=self.first),
            "tab": self.tab,
            "token": self._token,
            "lesson": self._lesson,
            "vote": self.vote and self.vote.plain(),
        }


ROOM = Room()
