"""The panel beside a lesson's plots, and the list of lessons."""

from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import Children

from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.state.scene import Scene
from kronbeam.app.widgets import button
from kronbeam.app.widgets.controls import Controls
from kronbeam.app.widgets.scripts import Scripted, bundle, stylesheet

HERE = Path(__file__).parent


class LessonPanel(Scripted):
    """Shows a `LessonProgress`. Choices hold mathematics, which a Panel button's label cannot.

    Its script hands the student's choices to the dashboard's, and so to `Visit`.
    """

    text: Any = param.Dict(default=None, doc="The open lesson's passages and choices, as HTML.")
    state: Any = param.Dict(doc="How far the student is.")
    parts: Any = Children()

    _esm = bundle(HERE / "panel.js")
    _stylesheets: ClassVar = [stylesheet(HERE / "panel.css")]
    _constants: ClassVar = {"titles": [lesson.title for lesson in built_in_lessons()]}

    def __init__(self, scene: Scene, course: LessonProgress) -> None:
        self._controls = pn.Column(sizing_mode="stretch_width")
        parts = [
            button(
                "Open your own lesson",
                "A TOML file, as the manual describes",
                "open",
                kind="framed",
                css_classes=["opens-file"],
            ),
            button("‹ All lessons", "Close this lesson", on_click=lambda event: course.close()),
            self._controls,
            button(
                "Show me", "Set up a scene that meets the goal", kind="framed", on_click=self._solve
            ),
            button("Next lesson", "", kind="primary", on_click=self._go_on),
        ]
        super().__init__(parts=parts, sizing_mode="stretch_width", margin=0)
        self._scene, self._course = scene, course
        self._shown: object = None
        course.param.watch(self._show, [name for name in course.param if name != "name"])
        self._show()

    def _solve(self, event: object) -> None:
        if self._course.lesson:
            self._scene.change(self._course.lesson.scenes["solution"])

    def _go_on(self, event: object) -> None:
        if self._course.number and self._course.number < len(built_in_lessons()):
            self._course.begin(self._course.number + 1)

    def _show(self, *events: object) -> None:
        course, lesson = self._course, self._course.lesson
        shown = ("number", "choice", "is_met", "was_met", "hint", "finished")
        changes: dict[str, Any] = {"state": {name: getattr(course, name) for name in shown}}
        if lesson is not self._shown:
            self._shown = lesson
            paths = list(lesson.controls) if lesson else []
            controls = (
                [
                    Controls(
                        scene=self._scene,
                        paths=paths,
                        show_problems=False,
                        sizing_mode="stretch_width",
                        margin=0,
                    )
                ]
                if paths
                else []
            )
            self._controls.objects = controls
            changes["text"] = lesson and {
                "title": f"{course.number}. {lesson.title}" if course.number else lesson.title,
                "choices": list(lesson.choices),
                "answer": lesson.answer,
                **lesson.html,
            }
        self.param.update(changes)
