"""Reading a real array's responses: tables (NPZ, MATLAB, CSV) and Touchstone files."""

import os
from pathlib import Path

from kronbeam.app.files.arrays import HEAD_BYTES, array_format, opened, read_arrays
from kronbeam.app.files.errors import located
from kronbeam.app.files.tables.layout import fitted, warnings_about
from kronbeam.app.files.tables.rows import find_header, read_rows
from kronbeam.app.files.tables.touchstone import is_touchstone, read_touchstone
from kronbeam.app.files.tables.variables import MOST_FILE_VALUES, is_table, read_variables
from kronbeam.app.files.text import check_size, decode
from kronbeam.core import InputError, MissingFileError, Scenario, edit
from kronbeam.core.array.responses import Responses

__all__ = ["completed", "completed_from_disk", "fitted", "holds_responses", "read_responses"]

MOST_BYTES = 200 * 2**20


def holds_responses(name: str, data: bytes) -> bool:
    """Whether a file is meant as a table or a Touchstone file, and not as a recording or a list."""
    if not array_format(data[:HEAD_BYTES]):
        return is_touchstone(name) or find_header(data) is not None
    try:
        return is_table(read_arrays(data, most_values=MOST_FILE_VALUES))
    except InputError:
        return False


def read_responses(name: str, data: bytes, notes: list[str] | None = None) -> Responses:
    """The `ResponseTable` or `Coupling` in a file's bytes, for `Array.responses`.

    Args:
        name: The file's name, by which scenarios will know it. It is never opened.
        data: The file's content.
        notes: Each assumption that had to be made is appended to it.

    Raises:
        InputError: With the cause, but without the file's name.
    """
    notes = [] if notes is None else notes
    check_size(data, MOST_BYTES)
    name = name if "." in name else f"{name}.table"  # a bare name means a built-in table
    if array_format(data[:HEAD_BYTES]):
        return read_variables(name, read_arrays(data, most_values=MOST_FILE_VALUES), notes)
    text = decode(data, most=MOST_BYTES)
    if is_touchstone(name):
        return read_touchstone(name, text, notes)
    if (header := find_header(data)) is None:
        raise InputError(
            "this is no NPZ, MATLAB or Touchstone file, nor a CSV whose headings give a direction "
            "and responses, such as: p, q, element, re, im"
        )
    return read_rows(name, text, header, notes)


def completed(missing: MissingFileError, data: bytes, notes: list[str] | None = None) -> Scenario:
    """The scenario that lacked a file, given that file's bytes. See `read_responses`."""
    assumed: list[str] = []
    with located(missing.name):
        responses = read_responses(missing.name, data, assumed)
        stated = {"array": vars(missing.scenario.array) | {"responses": responses}}
        scenario = edit(missing.scenario, stated)
    if notes is not None:
        notes.extend(f"{missing.name}: {n}" for n in assumed + warnings_about(scenario.array))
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
