"""Decides what an opened file or link holds, and hands it on."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kronbeam.app.files import from_token, read_scene
from kronbeam.app.files.image import MOST_IMAGE_BYTES
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.lessons import read_lesson
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.page.layout import Layout
from kronbeam.app.page.missing_file import MissingFile
from kronbeam.app.page.notices import Notices
from kronbeam.app.recordings.files import SUFFIXES, is_recording_file
from kronbeam.app.recordings.state import OpenRecording
from kronbeam.app.views.sweep import SWEEP
from kronbeam.app.views.sweep_work import USUAL_SWEEP, sweep_of
from kronbeam.core import InputError, MissingFileError
from kronbeam.core.limits import Number, Text

ACCEPTED = ".json,.png,.svg,.csv,.tsv,.txt,.xlsx,.toml,.npy,.npz,.mat,.h5,.hdf5,.ts,"
ACCEPTED += ",".join(SUFFIXES)
ACCEPTED += ",.ffd,.dat,.snp,.g2p,.h2p"
ACCEPTED += "".join(f",.{kind}{ports}p" for kind in "syz" for ports in range(1, 257))
MOST_FILE_BYTES = MOST_IMAGE_BYTES  # in base64 it must fit one of Bokeh's 20 MB messages


def uploaded(name: Any, size: Any, data: Any) -> tuple[str, bytes]:
    """The name and content of a file, from the browser's message."""
    name = Text(255).check("the file's name", name)
    if Number(0, 2**53).check("size", size) > MOST_FILE_BYTES:
        raise InputError(f"{name}: the file must be at most {MOST_FILE_BYTES // 2**20} MB")
    try:
        return name, base64.b64decode(data, validate=True)
    except (TypeError, ValueError):
        raise InputError(f"{name} did not arrive whole") from None


@dataclass
class Opener:
    """What cannot be read changes nothing. `keep` has the browser store a value for this tab."""

    layout: Layout
    lessons: LessonProgress
    recording: OpenRecording
    missing: MissingFile
    notices: Notices
    keep: Callable[[str, object], None]

    def open_link(self, token: Any) -> None:
        """Open the scene or the recording that follows "#scene=" in a link."""
        scene = self.layout.scene
        try:
            scene.change(scene.read(from_token, token))
        except MissingFileError as missing:
            self.missing.ask(missing)
        except RecordingNeededError as needed:
            self.recording.expect(needed)

    def show_sweep(self) -> None:
        """Open the sweep's tab, if the scene has a sweep of its own."""
        if sweep_of(self.layout.scene.scenario) != USUAL_SWEEP:
            self.layout.param.update(tab=SWEEP.key, view_first=True)

    def open_file(self, name: str, content: bytes) -> None:
        """Open a file of any kind that the dashboard takes."""
        try:
            if is_recording_file(name, content):  # or responses: the workers tell them apart
                self.recording.add(name, content)
            else:
                self.open_scene_file(name, content)
        except RecordingNeededError as needed:
            self.recording.expect(needed)

    def open_scene_file(self, name: str, content: bytes) -> None:
        """Open a lesson, a scenario, a snapshot, a list of sources or an array's responses."""
        notes: list[str] = []
        if name.lower().endswith(".toml"):
            self.lessons.open(read_lesson(name, content))
            self.keep("lesson_file", [name, len(content), base64.b64encode(content).decode()])
        else:
            scene = self.layout.scene
            swept = sweep_of(scene.scenario)
            try:
                scene.change(
                    self.missing.complete(name, content, notes)
                    or scene.read(read_scene, name, content, scene.scenario, notes=notes)
                )
            except MissingFileError as missing:
                self.missing.ask(missing)
                return
            if self.layout.mode == "recordings":
                self.layout.mode = "explore"
            if sweep_of(scene.scenario) != swept:
                self.show_sweep()
        remarks = "; ".join(note.removeprefix(f"{name}: ") for note in notes)
        self.notices.say(f"Opened {name}{remarks and f': {remarks}.'}")
