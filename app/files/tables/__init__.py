"""Reading a real array's responses: tables, one element's pattern, and Touchstone files."""

import os
from pathlib import Path

from kronbeam.app.files.arrays import HEAD_BYTES, array_format, opened, read_arrays
from kronbeam.app.files.errors import located
from kronbeam.app.files.tables.ffd import is_ffd, read_ffd
from kronbeam.app.files.tables.headings import find_header
from kronbeam.app.files.tables.layout import fitted, warnings_about
from kronbeam.app.files.tables.rows import read_rows
from kronbeam.app.files.tables.samples import Samples, responses_from
from kronbeam.app.files.tables.touchstone import is_touchstone, read_touchstone
from kronbeam.app.files.tables.variables import MOST_FILE_VALUES, is_table, read_variables
from kronbeam.app.files.text import check_size, decode
from kronbeam.core import Array, InputError, MissingFileError, Scenario, edit
from kronbeam.core.array.responses import Responses
from kronbeam.core.scenario import MOST_SOURCES

__all__ = ["completed", "completed_from_disk", "fitted", "holds_responses", "read_responses"]

MOST_BYTES = 200 * 2**20


def holds_responses(name: str, data: bytes) -> bool:
    """Whether a file is meant as a table or a Touchstone file, and not as a recording or a list."""
    if not array_format(data[:HEAD_BYTES]):
        if is_touchstone(name, data) or is_ffd(name, data):
            return True
        # A few directions with gains are more likely sources, under a wrong heading.
        lines = max(data.count(b"\n"), data.count(b"\r"))
        return bool((header := find_header(data)) and (header.has_phases or lines > MOST_SOURCES))
    try:
        return is_table(read_arrays(data, most_values=MOST_FILE_VALUES))
    except InputError:
        return False


def read_responses(
    name: str, data: bytes, notes: list[str] | None = None, *, like: Array | None = None
) -> Responses:
    """The `ResponseTable` or `Coupling` in a file's bytes, for `Array.responses`.

    Args:
        name: The file's name, by which scenarios will know it. It is never opened.
        data: The file's content.
        notes: Each assumption that had to be made is appended to it.
        like: The array that is expected. Its size decides where the phases fit several planes.

    Raises:
        InputError: With the cause, but without the file's name.
    """
    check_size(data, MOST_BYTES)
    name = name if "." in name else f"{name}.table"  # a bare name means a built-in table
    if is_touchstone(name, data) and not array_format(data[:HEAD_BYTES]):
        responses = read_touchstone(name, decode(data, most=MOST_BYTES))
    else:
        like = like.ideal() if like else Array(1, 1)
        responses = responses_from(name, _samples(name, data), like)
    if notes is not None:
        notes.extend(responses.notes)
    return responses


def _samples(name: str, data: bytes) -> Samples:
    if array_format(data[:HEAD_BYTES]):
        return read_variables(read_arrays(data, most_values=MOST_FILE_VALUES))
    text = decode(data, most=MOST_BYTES)
    if is_ffd(name, data):
        return read_ffd(text)
    if (header := find_header(data)) is None:
        raise InputError(
            "this is no NPZ, MATLAB, Touchstone or HFSS .ffd file, nor a CSV or CST table whose "
            "headings give two angles or cosines and responses, such as: p, q, element, re, im"
        )
    return read_rows(text, header)


def completed(missing: MissingFileError, data: bytes, notes: list[str] | None = None) -> Scenario:
    """The scenario that lacked a file, given that file's bytes. See `read_responses`."""
    with located(missing.name):
        responses = read_responses(missing.name, data, like=missing.scenario.array)
        stated = {"array": vars(missing.scenario.array) | {"responses": responses}}
        scenario = edit(missing.scenario, stated)
    if notes is not None:
        array = scenario.array
        said = [*array.responses.notes, *warnings_about(array)]
        if array.frequency_hz is None and len(array.responses.frequencies) > 1:
            said.append("array.frequency_hz chooses another frequency")
        notes.extend(f"{missing.name}: {note}" for note in said)
    return scenario


def completed_from_disk(
    missing: MissingFileError, folder: Path, notes: list[str] | None = None
) -> Scenario:
    """`completed` with the file in or below `folder`. Only for the user's own scenario files."""
    folder = Path(os.path.normpath(folder.absolute()))
    path = Path(os.path.normpath(folder / missing.name))
    if not path.is_relative_to(folder) or not os.path.isfile(path):  # noqa: PTH113 (never raises)
        message = f"{missing}: put it beside the scenario, in {folder}"
        raise MissingFileError(message, missing.name, missing.scenario)
    with opened(path) as file:
        return completed(missing, file.read(MOST_BYTES + 1), notes)
