"""Guided lessons. The built-in ones are the files of assets/lessons, sorted by name."""

from functools import cache

from kronbeam.app.lessons.lesson import Lesson, read_lesson
from kronbeam.assets import ASSETS

__all__ = ["Lesson", "built_in_lessons", "read_lesson"]


@cache
def built_in_lessons() -> tuple[Lesson, ...]:
    """The lessons that come with Kronbeam; lesson N is at index N − 1."""
    paths = sorted((ASSETS / "lessons").glob("*.toml"))
    return tuple(read_lesson(path.name, path.read_bytes()) for path in paths)
