"""A student's way through the lessons: predict, try, explain. It knows nothing of the page."""

from dataclasses import dataclass, field
from typing import Any

import param

from kronbeam.app.lessons import Lesson, built_in_lessons
from kronbeam.app.state.scene import OPTIONS, Scene
from kronbeam.app.views import Advice, Options, Request
from kronbeam.core import Scenario
from kronbeam.core.limits import Number


@dataclass
class SetAside:
    """A scene that is out of sight, with its history."""

    scenario: Scenario
    pinned: Scenario | None = None
    past: list[Scenario] = field(default_factory=list)
    future: list[Scenario] = field(default_factory=list)
    selected: int = Options.selected


class LessonProgress(param.Parameterized):
    """While a lesson is open the scene is the lesson's, and the student's own waits in `own`."""

    lesson: Any = param.ClassSelector(class_=Lesson, default=None, doc="The open lesson.")
    number: Any = param.Integer(default=None, doc="Its number, or None for a lecturer's own.")
    choice: Any = param.Integer(default=None, doc="The student's prediction, counted from 1.")
    is_met: Any = param.Boolean(doc="Whether the goal held when the hand last came to rest.")
    was_met: Any = param.Boolean(doc="Whether it has held since the lesson began.")
    hint: Any = param.String(doc="Advice for the scene as it stands, as safe HTML.")
    finished: Any = param.List(doc="The numbers of the lessons whose goal was ever met.")

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.own: SetAside | None = None
        self.predictions: dict[int, int] = {}  # of unfinished lessons, by number
        self._scene = scene

    def begin(self, number: Any) -> None:
        """Open a built-in lesson, counted from 1."""
        lessons = built_in_lessons()
        number = Number(1, len(lessons), whole=True).check("lesson", number)
        self.open(lessons[number - 1], number)

    def open(self, lesson: Lesson, number: int | None = None) -> None:
        """Open any lesson. An unfinished one resumes after its prediction."""
        choice = self.predictions.get(number or 0)
        with param.parameterized.batch_call_watchers(self):
            self.param.update(
                lesson=lesson, number=number, choice=None, is_met=False, was_met=False, hint=""
            )
            self.own = self.own or self._in_sight()
            self._bring(SetAside(lesson.scenes["start" if choice else "predict"]))
            self._scene.param.update({name: getattr(Options(), name) for name in OPTIONS})
            self.choice = choice

    def close(self) -> None:
        """Leave the lesson, and bring the student's own scene back."""
        if own := self.own:
            self.own = None
            with param.parameterized.batch_call_watchers(self):
                self.param.update(lesson=None, number=None, choice=None, was_met=False)
                self._bring(own)

    def predict(self, choice: Any) -> None:
        """Take the prediction, and reveal the scene to try it in."""
        if not self.lesson or self.was_met:
            return
        choice = Number(1, len(self.lesson.choices), whole=True).check("choice", choice)
        scenes = self.lesson.scenes
        if not self.choice and scenes["predict"] != scenes["start"]:
            self._bring(SetAside(scenes["start"]))
        if self.number:
            self.predictions[self.number] = choice
        self.choice = choice

    def judge(self, request: Request | None) -> None:
        """Check the goal against what is on screen, unless a hand is still moving it."""
        scene = self._scene
        if not (self.choice and request) or scene.dragging or request.scenario != scene.scenario:
            return
        is_met = self.lesson.is_met(request)
        finished = self.finished
        if is_met and self.number:
            self.predictions.pop(self.number, None)
            finished = sorted({*finished, self.number})
        self.param.update(
            is_met=is_met,
            was_met=self.was_met or is_met,
            hint=self.lesson.hint(request),
            finished=finished,
        )

    @property
    def first_scene(self) -> Scenario | None:
        """What the open lesson showed before the student changed anything."""
        return self.lesson and self.lesson.scenes["start" if self.choice else "predict"]

    @property
    def progress(self) -> dict[str, Any]:
        """What the browser keeps for good."""
        predictions = [[*entry] for entry in self.predictions.items()]
        return {"version": 1, "finished": self.finished, "predictions": predictions}

    def restore_progress(self, stored: Any) -> None:
        """Take in what `progress` gave. What does not fit today's lessons is left out."""
        lessons = dict(enumerate(built_in_lessons(), 1))
        match stored:
            case {"finished": [*finished], "predictions": [*predictions]}:
                self.predictions = {
                    number: choice
                    for number, lesson in lessons.items()
                    for choice in range(1, len(lesson.choices) + 1)
                    if [number, choice] in predictions
                }
                self.finished = [number for number in lessons if number in finished]

    @param.depends("lesson", "choice", "was_met", watch=True)
    def _limit_advice(self) -> None:
        """Advice must not give the answer away, nor do the task, nor go against it."""
        if self.lesson:
            self._scene.advice = Advice(self.lesson.controls if self.choice else (), self.was_met)
        else:
            self._scene.advice = Advice()

    def _in_sight(self) -> SetAside:
        scene = self._scene
        return SetAside(
            scene.scenario, scene.pinned, list(scene.past), list(scene.future), scene.selected
        )

    def _bring(self, coming: SetAside) -> None:
        self._scene.param.update(pinned=coming.pinned, problem="")
        self._scene.start_from(coming.scenario, coming.past, coming.future)
        self._scene.selected = coming.selected
