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
from kronbeam.app.widgets.component import Message, SceneComponent
from kronbeam.app.widgets.controls import Controls
from kronbeam.app.widgets.scripts import bundle, stylesheet

HERE = Path(__file__).parent


class LessonPanel(SceneComponent):
    """Shows a `LessonProgress`. Choices hold mathematics, which a Panel button's label cannot."""

    titles: Any = param.List(doc="Of the built-in lessons.")
    text: Any = param.Dict(default=None, doc="The open lesson's passages and choices, as HTML.")
    state: Any = param.Dict(doc="How far the student is.")
    parts: Any = Children()

    _esm = bundle(HERE / "panel.js")
    _stylesheets: ClassVar = [stylesheet(HERE / "panel.css")]

    def __init__(self, scene: Scene, progress: LessonProgress) -> None:
        self._controls = pn.Column(sizing_mode="stretch_width", styles={"font-size": "inherit"})
        parts = [
            button(
                "Open your own lesson",
                "A TOML file, as the manual describes",
                "open",
                kind="framed",
                css_classes=["opens-file"],
            ),
            button("‹ All lessons", "Close this lesson", on_click=lambda event: progress.close()),
            self._controls,
            button(
                "Show me", "Set up a scene that meets the goal", kind="framed", on_click=self._solve
            ),
            button("Next lesson", "", kind="primary", on_click=self._go_on),
        ]
        titles = [lesson.title for lesson in built_in_lessons()]
        super().__init__(scene, titles=titles, parts=parts, sizing_mode="stretch_width", margin=0)
        self._progress = progress
        self._lesson: object = None
        progress.param.watch(self._show, [name for name in progress.param if name != "name"])
        self._show()

    def _answer(self, message: Message) -> object:
        match message:
            case {"type": "begin", "lesson": number}:
                self._progress.begin(number)
            case {"type": "predict", "choice": choice}:
                self._progress.predict(choice)
            case _:
                return super()._answer(message)
        return None

    def _solve(self, event: object) -> None:
        if self._progress.lesson:
            self.scene.change(self._progress.lesson.scenes["solution"])

    def _go_on(self, event: object) -> None:
        if self._progress.number and self._progress.number < len(built_in_lessons()):
            self._progress.begin(self._progress.number + 1)

    def _show(self, *events: object) -> None:
        progress, lesson = self._progress, self._progress.lesson
        shown = ("number", "choice", "is_met", "was_met", "hint", "finished")
        changes: dict[str, Any] = {"state": {name: getattr(progress, name) for name in shown}}
        if lesson is not self._lesson:
            self._lesson = lesson
            paths = list(lesson.controls) if lesson else []
            controls = (
                [
                    Controls(
                        scene=self.scene,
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
                "title": f"{progress.number}. {lesson.title}" if progress.number else lesson.title,
                "choices": list(lesson.choices),
                "answer": lesson.answer,
                **lesson.html,
            }
        self.param.update(changes)
