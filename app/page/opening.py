"""Decides what an opened file is, and hands it on."""

import base64
from typing import TYPE_CHECKING, Any

from kronbeam.app.files import read_scene
from kronbeam.app.files.image import MOST_IMAGE_BYTES
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.lessons import read_lesson
from kronbeam.app.recordings.files import is_recording_file
from kronbeam.app.recordings.sigmf import SUFFIXES
from kronbeam.core import InputError, MissingFileError
from kronbeam.core.limits import Number, Text

if TYPE_CHECKING:
    from kronbeam.app.page.dashboard import Dashboard

ACCEPTED = ".json,.png,.svg,.csv,.tsv,.txt,.xlsx,.toml,.npy,.npz,.mat,.h5,.hdf5,.ts,"
ACCEPTED += ",".join(SUFFIXES)
ACCEPTED += "".join(f",.s{ports}p" for ports in range(1, 257))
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


def open_file(dashboard: "Dashboard", name: str, content: bytes) -> None:
    """Open a file of any kind that the dashboard takes. A bad file changes nothing."""
    try:
        if is_recording_file(name, content):  # or a table of responses, which the pool tells apart
            dashboard.recording.add(name, content)
        else:
            open_scene_file(dashboard, name, content)
    except RecordingNeededError as needed:
        dashboard.recording.expect(needed)


def open_scene_file(dashboard: "Dashboard", name: str, content: bytes) -> None:
    """Open a lesson, a scenario, a snapshot, a list of sources or an array's responses."""
    notes: list[str] = []
    if name.lower().endswith(".toml"):
        dashboard.course.open(read_lesson(name, content))
        dashboard.visit.keep(
            "lesson_file", [name, len(content), base64.b64encode(content).decode()]
        )
    else:
        scene = dashboard.scene
        try:
            scene.change(
                dashboard.wanted.complete(name, content, notes)
                or scene.read(read_scene, name, content, scene.scenario, notes=notes)
            )
        except MissingFileError as missing:
            dashboard.wanted.ask(missing)
            return
        if dashboard.mode == "recordings":
            dashboard.mode = "explore"
    remarks = "; ".join(note.removeprefix(f"{name}: ") for note in notes)
    dashboard.notices.say(f"Opened {name}{remarks and f': {remarks}.'}")
