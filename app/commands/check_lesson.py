"""`kronbeam check-lesson`."""

from pathlib import Path

from kronbeam.app.files import read_bytes
from kronbeam.app.lessons import read_lesson
from kronbeam.core import InputError


def run(file: Path) -> None:
    lesson = read_lesson(str(file), read_bytes(file))
    if faults := lesson.faults():
        raise InputError(f"{file}: {'; '.join(faults)}")
    print(f"{lesson.title}: the goals can be met, and all {len(lesson.claims)} claims hold.")
