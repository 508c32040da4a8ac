"""Reading scenes from files and links, and writing files safely."""

import re
from dataclasses import replace
from pathlib import Path

from kronbeam.app.files.arrays import HEAD_BYTES, array_format
from kronbeam.app.files.image import MOST_IMAGE_BYTES, PNG_SIGNATURE, read_png, read_svg
from kronbeam.app.files.link import LINK_MARK, from_token, to_token
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.files.saving import save
from kronbeam.app.files.scenario_file import read_scenario, write_scenario
from kronbeam.app.files.source_list import read_sources, read_workbook_sources
from kronbeam.app.files.tables import completed_from_disk, fitted, holds_responses, read_responses
from kronbeam.app.files.text import check_size, decode
from kronbeam.app.files.workbook import ZIP_SIGNATURE
from kronbeam.core import Array, InputError, MissingFileError, Scenario, Source

__all__ = ["from_token", "load", "read_bytes", "read_scene", "save", "to_token", "write_scenario"]

_CODE_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # comes along when text is copied
_FOREIGN = {
    b"%PDF": "a PDF holds no scenario",
    b"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook cannot be opened",
    b"\xff\xd8\xff": "a JPEG holds no scenario",
    b"GIF8": "a GIF holds no scenario",
}


def read_scene(
    name: str, data: bytes, current: Scenario | None = None, *, notes: list[str] | None = None
) -> Scenario:
    """The scenario in a file's bytes: JSON, a PNG or SVG snapshot, or a source list (text, XLSX).

    The kinds are told apart by content. `name` starts each message, such as an InputError's.
    A source list replaces the sources of `current`, or else meets an 8×8 array. Each
    convention that had to be assumed is appended to `notes` as a sentence for the user.
    A table of responses or a Touchstone file goes into the array of `current`. A scenario that
    names such a file raises `MissingFileError`, since nothing is read from the disk.
    """
    assumed: list[str] = []
    try:
        if not holds_responses(name, data):
            scenario = _by_content(name.lower(), data, current, assumed)
        elif current:
            scenario = fitted(current, read_responses(name, data, like=current.array), assumed)
        else:
            raise InputError("these are an array's responses: name the file in array.responses")
    except RecordingNeededError:
        raise
    except MissingFileError as missing:
        raise MissingFileError(f"{name}: {missing}", missing.name, missing.scenario) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if notes is not None:
        notes.extend(f"{name}: {note}" for note in assumed)
    return scenario


def _by_content(name: str, data: bytes, current: Scenario | None, notes: list[str]) -> Scenario:
    if data.startswith(PNG_SIGNATURE):
        return read_png(data)
    if kind := array_format(data[:HEAD_BYTES]):
        raise InputError(
            f"this {kind} file holds no scenario, and no responses that can be read; "
            "for a recording, use kronbeam train"
        )
    if data.startswith(ZIP_SIGNATURE):
        check_size(data, MOST_IMAGE_BYTES)
        return _with_sources(current, read_workbook_sources(data, notes))
    for signature, cause in _FOREIGN.items():
        if data.startswith(signature):
            raise InputError(f"{cause}; use a JSON, CSV, XLSX, PNG or SVG file")
    if b"<svg" in data[:2048].replace(b"\0", b"") and _first_character(data) == b"<":
        return read_svg(data)
    if name.endswith(".png"):
        raise InputError("the PNG is cut off or damaged")
    text = _CODE_FENCE.sub("", decode(data, notes))
    if text.lstrip().startswith("{") or name.endswith(".json"):
        return read_scenario(text)
    return _with_sources(current, read_sources(text, notes))


def _with_sources(current: Scenario | None, sources: tuple[Source, ...]) -> Scenario:
    return replace(current, sources=sources) if current else Scenario(Array(8, 8), sources)


def _first_character(data: bytes) -> bytes:
    return data[:2048].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]


def load(place: str | Path, *, notes: list[str] | None = None) -> Scenario:
    """The scenario in a file, or in a link copied from the dashboard. See `read_scene`.

    A file of responses is read from beside the scenario's file, but never for a link.
    """
    if LINK_MARK in str(place):
        return from_token(str(place).partition(LINK_MARK)[2])
    try:
        return read_scene(str(place), read_bytes(Path(place)), notes=notes)
    except MissingFileError as missing:
        return completed_from_disk(missing, Path(place).parent, notes)


def read_bytes(path: Path) -> bytes:
    """No more than it takes to see that a file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MOST_IMAGE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
