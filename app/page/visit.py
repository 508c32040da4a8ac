"""Where the visitor is, in a form that the browser can keep. address.js is the other end."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kronbeam.app.files import from_token, to_token
from kronbeam.app.lessons import read_lesson
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.page.layout import MODES, Layout
from kronbeam.app.page.missing_file import MissingFile
from kronbeam.app.page.opening import Opener, uploaded
from kronbeam.app.recordings.state import OpenRecording
from kronbeam.app.state.moves import Move
from kronbeam.app.state.scene import SELECTED
from kronbeam.app.studies.settings import StudySettings
from kronbeam.app.views import Options, tab_named
from kronbeam.core.limits import Choice

# What lives on the server alone, and so does not come back after a lost connection.
UNKEPT = {
    "history": "the undo history",
    "study": "the study's results",
    "files": "the files that you opened",
    "export": "the export that was being made",
}


@dataclass
class Visit:
    """The section, lesson, scene and study that a reload or the Back button returns to."""

    layout: Layout
    lessons: LessonProgress
    study: StudySettings
    recording: OpenRecording
    missing: MissingFile
    opener: Opener

    def describe(self) -> dict[str, Any]:
        """`token` is what is on screen. `own` is the visitor's scene, while that is set aside."""
        scene, lessons = self.layout.scene, self.lessons
        visit = {
            "mode": self.layout.mode,
            "lesson": lessons.number,
            "has_lesson_file": bool(lessons.lesson and not lessons.number),
            "choice": lessons.choice,
            "was_met": lessons.was_met,
            "tab": self.layout.tab,
            "token": self.missing.token or to_token(scene.scenario),
            "own": lessons.own and to_token(lessons.own.scenario),
            "selected": scene.selected,
            "changed": bool(scene.past),
            "study": self.study.token,
        }
        if self.layout.mode == "recordings" and (token := self.recording.token):
            visit |= {"token": token, "own": visit["token"], "changed": True}
        return visit

    def go(self, visit: Mapping[str, Any]) -> None:
        """Take in what `describe` gave, or any part of it that has the `mode`."""
        scene, lessons = self.layout.scene, self.lessons
        if visit.get("own"):
            lessons.close()
            with scene.reporting():
                scene.change(scene.read(from_token, visit["own"]))
        if visit.get("study") not in (None, self.study.token):  # before its section runs it
            with scene.reporting():
                self.study.restore(visit["study"])
        self.layout.mode = Choice(MODES).check("mode", visit.get("mode"))
        match visit:
            case {"has_lesson_file": True, "lesson_file": [name, size, data]}:
                lessons.open(read_lesson(*uploaded(name, size, data)))
            case {"lesson": number} if number is not None:
                if number != lessons.number:
                    lessons.begin(number)
            case _:
                lessons.close()
        if visit.get("choice"):
            lessons.predict(visit["choice"])
            lessons.was_met = visit.get("was_met") is True
        self.layout.tab = tab_named(visit.get("tab", self.layout.tab))
        if visit.get("token") is not None:
            scene.selected = Options.selected
            self.opener.open_link(visit["token"])
            if "tab" not in visit:
                self.opener.show_sweep()
        scene.selected = SELECTED.check("selected", visit.get("selected", scene.selected))
        if visit.get("move") and not self.missing.token:  # on screen, but never committed
            move = Move.read(visit["move"])
            scene.edit(
                move.changes, selected=scene.selected if move.selected is None else move.selected
            )


def lost_notice(unkept: Any) -> str:
    """What to say after a lost connection, given the keys of UNKEPT that the visit had."""
    lost = [words for key, words in UNKEPT.items() if isinstance(unkept, list) and key in unkept]
    lost.append("anything typed or pressed in the last seconds")
    return (
        "The connection was lost, so the page was reloaded. Your scene, lesson, pins and study "
        f"settings are back. Not back: {'; '.join(lost)}."
    )
