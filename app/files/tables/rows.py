"""A table from CSV: a row for each direction, or for each element in each direction."""

import csv
import io
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kronbeam.app.files.cells import opens_comment, split
from kronbeam.app.files.columns import Column
from kronbeam.app.files.tables.directions import direction_names, table_from
from kronbeam.app.files.text import MINUS_SIGNS, decode
from kronbeam.core import InputError, ResponseTable
from kronbeam.core.array.table import MOST_VALUES, check_table_size
from kronbeam.core.limits import quoted
from kronbeam.core.numeric import Complex, Real

HEADER_BYTES = 2**17  # the headings of 1,024 elements fit
_PARTS = {
    **{"re": "re", "real": "re", "im": "im", "imag": "im", "imaginary": "im"},
    **{"gaindb": "db", "gaindbi": "db", "mag": "size", "magnitude": "size", "amplitude": "size"},
    **{"phasedeg": "deg", "phaserad": "rad", "element": "element", "port": "element"},
}
_PAIRS = (("re", "im"), ("db", "deg"), ("db", "rad"), ("size", "deg"), ("size", "rad"))
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|nan|-inf)\s*°?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """The row of headings, with its line's number and its separator."""

    line: int
    separator: str
    headings: list[str]


def find_header(data: bytes) -> Header | None:
    """The first row near the top with a direction, and a real part or a phase."""
    for trim in range(4):  # the cut may fall inside a character
        try:
            text = decode(data[: HEADER_BYTES - trim])
        except InputError:
            continue
        for grid in split("\n".join(text.split("\n", 60)[:60])):
            for line, cells in grid.rows:
                cells = [cells[0].lstrip("#% "), *cells[1:]]
                if grid.origin == " " and not cells[0]:
                    del cells[0]
                parts = {_part(cell)[0] for cell in cells}
                if parts & {"re", "deg", "rad", "phase"} and direction_names(cells):
                    return Header(line, grid.origin, cells)
        break
    return None


def _part(heading: str) -> tuple[str, int]:
    """'Phase 3 (°)' → ('deg', 3); the number is −1 if there is none."""
    heading = heading[:80].lower().replace("°", "deg")
    word, number = re.sub("[^a-z]", "", heading), re.search("[0-9]+", heading)
    return _PARTS.get(word, "phase" if word == "phase" else ""), int(number[0]) if number else -1


def read_rows(name: str, text: str, header: Header, notes: list[str]) -> ResponseTable:
    """The table under `header`. Columns with other headings are passed over."""
    directions = direction_names(header.headings)
    places: dict[tuple[str, int], int] = {}
    for at, heading in enumerate(header.headings):
        if (part := _part(heading))[0] and places.setdefault(part, at) != at:
            raise InputError(f"two columns give {quoted(heading)}; keep one")
    numbers = sorted({number for part, number in places if part != "element"})
    pair = next((two for two in _PAIRS if all((p, n) in places for p in two for n in numbers)), ())
    is_long = ("element", -1) in places
    if not pair or (numbers == [-1]) != is_long:
        raise InputError(
            "the responses must be re and im, or gain_db (or magnitude) and phase_deg: either with "
            "a column element, or for each element, as re_0, im_0, re_1, …"
        )
    wanted = [header.headings.index(each) for each in directions]
    wanted += [places[part, number] for part in pair for number in numbers]
    values = _numbers(text, header, [*wanted, places["element", -1]] if is_long else wanted).T
    where, a = values[:2], _complex(pair, *values[2 : len(wanted)].reshape(2, len(numbers), -1))
    if not np.isfinite(where).all():
        row = np.argwhere(~np.isfinite(where.T))[0, 0] + 1
        raise InputError(f"the direction in row {row} under the headings is NaN or infinite")
    if is_long:
        where, a = _gathered(where, values[-1], a[0])
    else:
        _check_numbering(np.array(numbers, dtype=float))
    columns: dict[Column, Real] = dict(zip(directions.values(), where, strict=True))
    return table_from(name, columns, a, notes, {})


def _rows(text: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text)
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True)
    rows = map(str.split, lines) if header.separator == " " else reader
    try:
        yield from islice(enumerate(rows, 1), header.line, None)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not valid CSV: {error}") from None


def _numbers(text: str, header: Header, wanted: list[int]) -> Real:
    values = array("d")
    for line, cells in _rows(text, header):
        try:
            values.extend([float(cells[at]) for at in wanted])
        except (ValueError, IndexError):
            cells = [cell.strip() for cell in cells]
            if _is_passed_over(cells, header):
                continue
            values.extend(_number(line, header.headings[at], cells[at : at + 1]) for at in wanted)
        if any(cells[len(header.headings) :]) and "".join(cells[len(header.headings) :]).strip():
            raise InputError(f"line {line} has more cells than there are headings")
        if len(values) > 5 * MOST_VALUES:
            raise InputError(f"a table may hold {MOST_VALUES:,} responses")
    if not values:
        raise InputError("there are no rows under the headings")
    return np.frombuffer(values).reshape(-1, len(wanted))


def _is_passed_over(cells: list[str], header: Header) -> bool:
    """An empty row, the headings once more, a comment, or the fence around copied text."""
    if not any(cells) or cells == header.headings:
        return True
    return opens_comment(cells[0]) or cells[0].startswith("```")


def _number(line: int, heading: str, cell: list[str]) -> float:
    text = "".join(cell)
    if len(text) < 60 and (found := _NUMBER.fullmatch(text.translate(MINUS_SIGNS).lstrip("'"))):
        return float(found[1].replace(",", "."))
    given = quoted(text) if text else "empty"
    raise InputError(f"line {line}: {quoted(heading)} must be a number, not {given}")


def _complex(pair: tuple[str, ...], first: Real, second: Real) -> np.ndarray:
    with np.errstate(all="ignore"):
        if pair[0] == "re":
            return first + 1j * second
        size = 10 ** (first / 20) if pair[0] == "db" else first
        return size * np.exp(1j * (np.radians(second) if pair[1] == "deg" else second))


def _check_numbering(numbers: Real) -> None:
    if numbers[0] not in (0, 1) or (numbers != numbers[0] + np.arange(len(numbers))).any():
        raise InputError("the elements must be numbered from 0 or from 1, without gaps")


def _gathered(where: Real, elements: Real, responses: Complex) -> tuple[Real, np.ndarray]:
    """From one response a row to (2, D) and (N, D). Rows that repeat are averaged."""
    numbers, element = np.unique(elements, return_inverse=True)
    _check_numbering(numbers)
    places, place = np.unique(where.T.copy().view(complex)[:, 0], return_inverse=True)
    check_table_size(len(numbers), len(places))
    cells, shape = element * len(places) + place, (len(numbers), len(places))
    counts = np.bincount(cells, minlength=len(numbers) * len(places)).reshape(shape)
    if not counts.all():
        row, column = np.argwhere(counts == 0)[0]
        at = places[column]
        raise InputError(f"element {numbers[row]:g} has no row for ({at.real:g}, {at.imag:g})")
    sums = np.zeros(counts.size, dtype=complex)
    with np.errstate(all="ignore"):
        np.add.at(sums, cells, responses)
        return np.array([places.real, places.imag]), sums.reshape(shape) / counts
