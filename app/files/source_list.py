"""Sources from a spreadsheet's CSV. The first row under the header is the desired source."""

import csv
import difflib
import io
import re
import unicodedata

from kronbeam.app.files.text import MINUS_SIGNS
from kronbeam.core import InputError, Source
from kronbeam.core.limits import quoted
from kronbeam.core.scenario.records import MOST_SOURCES

_SPELLINGS = {
    "p": ("p",),
    "q": ("q",),
    "azimuth_deg": ("azimuth", "az", "azimuthdeg", "azdeg", "azimuthdegrees"),
    "elevation_deg": ("elevation", "el", "elevationdeg", "eldeg", "elevationdegrees"),
    "power_db": ("power", "powerdb"),
    "name": ("name", "label"),
    "notes": ("note", "notes", "comment", "comments", "remark", "remarks"),  # not read
}
_FIELDS = {word: field for field, words in _SPELLINGS.items() for word in words}
_DIRECTIONS = ({"p", "q"}, {"azimuth_deg", "elevation_deg"})
_UNITS = {"azimuth_deg": "°|º|deg", "elevation_deg": "°|º|deg", "power_db": "db"}
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?"
_HEADER_WITHIN = 20  # rows that are not empty

Row = tuple[int, list[str]]  # its number in the spreadsheet, and its cells


def read_sources(text: str) -> tuple[Source, ...]:
    (number, header), *rows = _from_header(text)
    fields = _fields(number, header)
    rows = [row for row in rows if not _is_comment(row[1])]
    if not 1 <= len(rows) <= MOST_SOURCES:
        raise InputError(f"the list must have 1 to {MOST_SOURCES} sources, not {len(rows)}")
    ends_mid_row = not text.endswith("\n") and len(rows[-1][1]) < len(header)
    if ends_mid_row and any(fields[len(rows[-1][1]) :]) and len(rows[0][1]) == len(header):
        raise InputError(f"row {rows[-1][0]} has too few cells: the file seems cut off")
    sources = tuple(_source(number, cells, fields) for number, cells in rows)
    if sources[0].power_db:
        raise InputError(
            f"row {rows[0][0]}: power_db must be 0 or empty, because the first source is the "
            "desired one and the others' powers are relative to it"
        )
    return sources


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(cells[1:])


def _word(heading: str) -> str:
    """'Azimuth (°)' → 'azimuth'."""
    return re.sub(r"[\W_º]", "", unicodedata.normalize("NFKC", heading.replace("º", "")).lower())


def _from_header(text: str) -> list[Row]:
    """The rows from the header on, split by the delimiter that reveals the most headings."""
    best: tuple[int, list[Row]] = (0, [])
    failure = ""
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows: list[Row] = []
        try:
            for number, cells in enumerate(reader, 1):
                if any(cell.strip() for cell in cells):
                    rows.append((number, [cell.strip() for cell in cells]))
        except csv.Error as error:
            failure = f"line {reader.line_num} is not valid CSV: {error}"
            continue
        for index, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
            known = len({_word(cell) for cell in cells} & _FIELDS.keys()) * (len(cells) > 1)
            best = max(best, (known, rows[index:]), key=lambda entry: entry[0])
    if not best[0]:
        raise InputError(
            failure or "no header row was found: name the columns p and q, or azimuth and elevation"
        )
    return best[1]


def _fields(number: int, header: list[str]) -> list[str]:
    """The field of each column, or "" for one without a heading."""
    fields = []
    for heading in header:
        field = _FIELDS.get(_word(heading), "")
        if heading and not field:
            guess = difflib.get_close_matches(_word(heading)[:40], _FIELDS, n=1)
            hint = f"did you mean {_FIELDS[guess[0]]}? " if guess else ""
            raise InputError(
                f"row {number}: {quoted(heading)} is not a known column; {hint}"
                f"Allowed: {', '.join(_SPELLINGS)}"
            )
        if field and field in fields:
            raise InputError(f"row {number}: two columns give {field}; keep one")
        fields.append(field)
    if set(fields) - {"power_db", "name", "notes", ""} not in _DIRECTIONS:
        raise InputError(
            f"row {number}: the columns must give either p and q, or azimuth and elevation"
        )
    return fields


def _source(number: int, cells: list[str], fields: list[str]) -> Source:
    for column, cell in enumerate(cells):
        if cell and not any(fields[column : column + 1]):
            raise InputError(
                f"row {number}: column {column + 1} holds {quoted(cell)} but has no heading "
                "(decimal commas need quotes, or semicolons between the cells)"
            )
    entries = dict.fromkeys(filter(None, fields), "") | dict(zip(fields, cells, strict=False))
    for unread in ("", "notes"):
        entries.pop(unread, None)
    name = entries.pop("name", "")
    entries["power_db"] = entries.get("power_db") or "0"
    try:
        values = {field: _number(field, cell) for field, cell in entries.items()}
        return (Source if "p" in values else Source.from_angles)(**values, name=name)
    except InputError as error:
        raise InputError(f"row {number}: {error}") from None


def _number(field: str, cell: str) -> float:
    found = re.fullmatch(
        rf"({_NUMBER})\s*(?:{_UNITS.get(field, '')})?", cell[:60].translate(MINUS_SIGNS).lower()
    )
    if not found or len(cell) > 60:
        raise InputError(f"{field} must be a number, not {quoted(cell) if cell else 'empty'}")
    return float(found[1].replace(",", "."))
