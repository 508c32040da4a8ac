"""Sources from a spreadsheet or a text table. The first row is the desired source."""

import re
from dataclasses import replace

from kronbeam.app.files.cells import Grid, Row, opens_comment, split
from kronbeam.app.files.columns import Column, column_for, read_header
from kronbeam.app.files.conventions import Entry, direction, level_db, notes_on
from kronbeam.app.files.errors import located
from kronbeam.app.files.workbook import read_workbook
from kronbeam.core import InputError, Source
from kronbeam.core.limits import quoted
from kronbeam.core.scenario.records import MOST_SOURCES, POWER

_HEADER_WITHIN = 20  # rows that are not empty
_UNREAD = ("", "id", "notes")
_TOTALS = ("total", "totals", "total:", "sum", "mean", "average")


def read_sources(text: str, notes: list[str] | None = None) -> tuple[Source, ...]:
    """The sources in a table with a header, such as a CSV file's text.

    Each convention that had to be assumed is appended to `notes`. docs/formats.md lists the
    headings and units.

    >>> read_sources("u v power_dBm\\n0 0 -80\\n0.5 0 -60\\n")[1]
    Source(p=0.5, q=0.0, power_db=20.0, name='')
    """
    grid = _from_header(split(text))
    columns, rows = _body(_with_spaces_mended(grid) if grid.origin == " " else grid.rows)
    number, last = rows[-1]
    ends_mid_row = not text.endswith("\n") and any(c.field for c in columns[len(last) :])
    if ends_mid_row and len(rows[0][1]) == len(columns):
        raise InputError(f"row {number} has too few cells: the file seems cut off")
    return _sources(columns, rows, [] if notes is None else notes)


def read_workbook_sources(data: bytes, notes: list[str]) -> tuple[Source, ...]:
    """As `read_sources`, from the worksheet of an .xlsx file that has the fullest header."""
    sheets = [sheet for sheet in read_workbook(data) if sheet.rows]
    grid = _from_header(sheets)
    if len(sheets) > 1:
        notes.append(f"of its {len(sheets)} sheets, {quoted(grid.origin)} was read")
    return _sources(*_body(grid.rows), notes)


def _from_header(grids: list[Grid]) -> Grid:
    """The grid that reveals the best header, from that row on."""
    candidates = [
        (_merit(cells), replace(grid, rows=grid.rows[index:]))
        for grid in grids
        for index, (_, cells) in enumerate(grid.rows[:_HEADER_WITHIN])
        if len(cells) > 1
    ]
    merit, grid = max(candidates, key=lambda each: each[0], default=(0, Grid("", [])))
    if merit <= 0:
        raise InputError(
            next((each.failure for each in grids if each.failure), "")
            or "no header row was found: name the columns p and q, or azimuth and elevation"
        )
    return grid


def _merit(cells: list[str]) -> float:
    """Known headings count for, and others against, since a title may name the columns too."""
    columns = [column_for(cell) for cell in cells[:64]]
    known = {column.field for column in columns if column} - set(_UNREAD)
    return len(known) / (1 + columns.count(None))


def _with_spaces_mended(grid: Grid) -> list[Row]:
    """Spaces cannot show an empty cell, nor tell a name's words from cells."""
    (number, header), *rows = grid.rows
    header = header[header[0] in ("#", "%") :]  # as NumPy and MATLAB mark a header
    rows = [row for row in rows if not opens_comment(row[1][0])]
    firsts = [cells[0] for _, cells in rows if re.search(r"\d", "".join(cells))]
    counts = any(firsts == [str(at + i) for i in range(len(firsts))] for at in (0, 1))
    if counts and all(len(cells) == len(header) + 1 for _, cells in rows[-len(firsts) :]):
        unnamed = [column_for(heading) for heading in header]
        if len(firsts) > 1 and not any(c and c.field in ("id", "name", "notes") for c in unnamed):
            header = ["", *header]  # pandas and R give their row numbers no heading
    last = len(header) - 1
    if (column := column_for(header[last])) and column.field in ("name", "notes"):
        rows = [(at, [*cells[:last], " ".join(cells[last:])]) for at, cells in rows]
    return [(number, header), *rows]


def _body(rows: list[Row]) -> tuple[list[Column], list[Row]]:
    """The columns, with the units of a units row, and the rows that hold sources."""
    (number, header), *rows = rows
    with located(f"row {number}"):
        columns = read_header(header)
    rows = [row for row in rows if not _is_comment(row[1], columns) and row[1] != header]
    if rows and (units := _units(columns, rows[0][1])):
        for column, unit in zip(columns, units, strict=True):
            if unit and column.unit not in ("", unit):
                raise InputError(
                    f"row {rows[0][0]}: {column.spelling} is in {unit} here, "
                    f"but in {column.unit} in its heading"
                )
        columns = [replace(c, unit=u or c.unit) for c, u in zip(columns, units, strict=True)]
        del rows[0]
    if not 1 <= len(rows) <= MOST_SOURCES:
        raise InputError(f"the list must have 1 to {MOST_SOURCES} sources, not {len(rows)}")
    return columns, rows


def _is_comment(cells: list[str], columns: list[Column]) -> bool:
    """A name or an id, such as "#2", may start as a comment does."""
    starts_with_number = columns[0].field not in ("name", *_UNREAD)
    return opens_comment(cells[0]) and (starts_with_number or not any(cells[1:]))


def _units(columns: list[Column], cells: list[str]) -> list[str]:
    """Each column's unit if this is a row of units, and otherwise nothing."""
    units = [
        "" if column.field in ("name", *_UNREAD) else column.unit_in(cell)
        for column, cell in zip(columns, cells + [""] * len(columns), strict=False)
    ]
    is_units = None not in units and (any(units) or not any(map(str.isalnum, "".join(cells))))
    return [unit or "" for unit in units] if is_units else []


def _entry(columns: list[Column], cells: list[str]) -> Entry:
    first = next(index for index, column in enumerate(columns) if column.field)
    for index, cell in enumerate(cells):
        # What stands left of the first heading is an index.
        if cell and index > first and not any(c.field for c in columns[index : index + 1]):
            raise InputError(
                f"column {index + 1} holds {quoted(cell)} but has no heading "
                "(decimal commas need quotes, or semicolons between the cells)"
            )
    entry = Entry()
    for column, cell in zip(columns, cells + [""] * len(columns), strict=False):
        if column.field == "name":
            entry.name = " ".join(cell.split()) or entry.name
        elif column.spelling == "source" and not cell.isdecimal():
            entry.name = entry.name or cell
        elif column.field not in _UNREAD and (cell or column.field != "power_db"):
            entry.values[column.field], entry.units[column.field] = column.quantity(cell)
    return entry


def _sources(columns: list[Column], rows: list[Row], notes: list[str]) -> tuple[Source, ...]:
    entries, sources = [], []
    if len(rows) > 2 and (total := next(filter(None, rows[-1][1]))).lower() in _TOTALS:
        notes.append(f"row {rows.pop()[0]}, {quoted(total)}, was skipped as no source")
    for number, cells in rows:
        with located(f"row {number}"):
            entries.append(entry := _entry(columns, cells))
            power_db = round(level_db(entry, entries[0]), 10) + 0.0
            if abs(power_db) > POWER.high:
                raise InputError(
                    f"power_db must be within {POWER.high} dB of the first source's, not "
                    f"{power_db:+g} dB; if the powers are ratios, head the column 'power (linear)'"
                )
            sources.append(Source(*direction(entry), power_db, entry.name))
    if not columns[0].field and any(cells[0] for _, cells in rows):
        notes.append("the first column has no heading, and was skipped as an index")
    notes += notes_on(columns, entries)
    return tuple(sources)
