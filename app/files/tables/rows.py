"""A table from text: a row for each direction, or for each element in each direction."""

import csv
import io
import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from kronbeam.app.files.cells import opens_comment
from kronbeam.app.files.tables.directions import direction_names
from kronbeam.app.files.tables.headings import Header, Part, part_for
from kronbeam.app.files.tables.samples import (
    FIELDS_AS_GAIN,
    Samples,
    as_hertz,
    disagreement,
    frequency_unit,
    in_hertz,
    numbered,
    one_reading,
)
from kronbeam.app.files.text import as_number
from kronbeam.core import InputError
from kronbeam.core.array.table import MOST_VALUES
from kronbeam.core.limits import quoted
from kronbeam.core.numeric import Complex, Index, Real

_SIZES = ("db", "size", "power")
_RESPONSES = ("re", "im", "deg", "rad", *_SIZES)
_FORMS = [("re", "im"), *((size, phase) for size in _SIZES for phase in ("deg", "rad"))]
_ELEMENT, _POLARISATION = Part("element"), Part("polarisation")


def read_rows(text: str, header: Header) -> Samples:
    """The table under `header`. Other columns are looked at only if rows repeat."""
    headings, rows, notes = header.headings, _Rows(text, header), list[str]()
    directions, parts = direction_names(headings), [part_for(each) for each in headings]
    form, numbers, polarisations = _form(parts, header)
    used = [Part(kind, n, each) for kind in form for each in polarisations for n in numbers]
    wanted = [headings.index(each) for each in directions]
    wanted += _places([*used, _ELEMENT] if _ELEMENT in parts else used, parts, headings)
    values = rows.numbers(wanted).T
    where = values[:2].copy()
    if not np.isfinite(where).all():
        row = np.argwhere(~np.isfinite(where.T))[0, 0] + 1
        raise InputError(f"the direction in row {row} under the headings is NaN or infinite")
    if form[0] == "size" and polarisations != [""] and Part("power") in parts:
        form = ("power", *form[1:])  # CST's linear gain: the components are then powers too
    shape = (len(form), len(polarisations), len(numbers), -1)
    a = _complex(form, *values[2 : 2 + len(used)].reshape(shape))
    if re.search(r"V/m|\[m?V\]", headings[wanted[2]]):
        notes.append(FIELDS_AS_GAIN)

    hertz = None
    for at, heading in enumerate(headings):
        if hertz is None and (unit := frequency_unit(heading)) is not None:
            hertz = _frequencies(rows.cells(at), unit, notes)
            wanted.append(at)
    place = numbered(*where, hertz)
    element = values[-1] if _ELEMENT in parts else np.zeros(len(place))
    polarisation = np.zeros(len(place), dtype=int)
    if _POLARISATION in parts and polarisations == [""]:
        wanted.append(parts.index(_POLARISATION))
        polarisations, polarisation = _polarisations(rows.cells(wanted[-1]))
    # A column that restates the responses, such as a gain beside re and im, tells no rows apart.
    others = {at for at, part in enumerate(parts) if part.kind not in _RESPONSES} - {*wanted}
    unknown = ((headings[at], rows.cells(at)) for at in sorted(others))
    kept = one_reading(numbered(place, element, polarisation), a, unknown, notes)
    a, where, hertz = a[..., kept], where[:, kept], None if hertz is None else hertz[kept]
    if _ELEMENT in parts or polarisation.any():
        a = _gathered(a, polarisation[kept], element[kept], place[kept], where, notes)
        first = np.unique(place[kept], return_index=True)[1]
        where, hertz = where[:, first], None if hertz is None else hertz[first]
    fields = dict(zip(polarisations, a, strict=True))
    return Samples(tuple(directions.values()), where, fields, hertz, notes=tuple(notes))


def _places(used: list[Part], parts: list[Part], headings: list[str]) -> list[int]:
    """The column of each used part. A directivity counts only if no gain is given."""
    places: dict[Part, list[int]] = {part: [] for part in used}
    for at, part in enumerate(parts):
        places.get(part, []).append(at)
    for part, found in places.items():
        places[part] = [at for at in found if "dir" not in headings[at].lower()] or found
        if len(places[part]) > 1:
            both = " and ".join(quoted(headings[at]) for at in places[part][:2])
            raise InputError(f"two columns give the same, {both}; keep one")
    return [places[part][0] for part in used]


def _polarisations(cells: np.ndarray) -> tuple[list[str], Index]:
    """The names in a column, and each row's. E_theta and E_phi become theta and phi."""
    labels, numbers = np.unique(cells, return_inverse=True)
    plain = [re.sub("^e_?", "", label.lower()) for label in labels]
    return plain if sorted(plain) == ["phi", "theta"] else labels.tolist(), numbers


def _form(every: list[Part], header: Header) -> tuple[tuple[str, ...], list[int], list[str]]:
    """The parts that make a response, the elements' numbers, and the polarisations."""
    parts = dict.fromkeys(part for part in every if part.kind in _RESPONSES)
    numbers = sorted({part.number for part in parts})
    is_long, is_wide = _ELEMENT in every, numbers != [-1]
    # One element's phase is common to the whole array, so its gain is enough.
    lone = [] if is_long or is_wide or header.has_phases else [(size,) for size in _SIZES]
    for form in _FORMS + lone if parts and not (is_long and is_wide) else ():
        complete = [
            each
            for each in dict.fromkeys(part.polarisation for part in parts)
            if all(Part(kind, number, each) in parts for kind in form for number in numbers)
        ]
        if complete:
            if is_wide:
                _check_numbering(np.array(numbers, dtype=float))
            if len(form) == 1 and "" not in complete and len(complete) > 1:
                raise InputError(
                    "it gives several polarisations: add their phases, or the total gain"
                )
            return form, numbers, [""] if "" in complete else complete
    raise InputError(
        "the responses must be re and im, or gain_db (or magnitude) and phase_deg: with a column "
        "element, or for each element as re_0, im_0, re_1, …, or alone for one element's pattern"
    )


class _Rows:
    """The rows under the headings. `numbers` must be asked first: it finds those to pass over."""

    def __init__(self, text: str, header: Header) -> None:
        self._text, self._header, self._passed = text, header, set[int]()

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        lines = io.StringIO(self._text)
        reader = csv.reader(lines, delimiter=self._header.separator, skipinitialspace=True)
        try:
            yield from enumerate(
                map(str.split, lines) if self._header.separator == " " else reader, 1
            )
        except csv.Error as error:
            raise InputError(f"line {reader.line_num} is not valid CSV: {error}") from None

    def numbers(self, wanted: list[int]) -> Real:
        """These columns, (R, len(wanted))."""
        values, headings, lines = array("d"), self._header.headings, self._lines()
        top = [cells for _, cells in islice(lines, self._header.line)]
        for line, cells in lines:
            try:
                values.extend([float(cells[at]) for at in wanted])
            except (ValueError, IndexError):
                if cells in top or _is_passed_over([cell.strip() for cell in cells]):
                    self._passed.add(line)
                    continue
                values.extend(_number(line, headings[at], cells[at : at + 1]) for at in wanted)
            if any(cells[len(headings) :]) and "".join(cells[len(headings) :]).strip():
                raise InputError(f"line {line} has more cells than there are headings")
            if len(values) > 5 * MOST_VALUES:
                raise InputError(f"a table may hold {MOST_VALUES:,} responses")
        if not values:
            raise InputError("there are no rows under the headings")
        return np.frombuffer(values).reshape(-1, len(wanted))

    def cells(self, at: int) -> np.ndarray:
        """One column as text, (R,)."""
        rows = islice(self._lines(), self._header.line, None)
        texts = (
            "".join(row[at : at + 1]).strip() for line, row in rows if line not in self._passed
        )
        return np.fromiter(texts, np.dtypes.StringDType())


def _is_passed_over(cells: list[str]) -> bool:
    """An empty row, a rule, a comment, or the fence around copied text."""
    return not "".join(cells).strip("-=") or opens_comment(cells[0]) or cells[0].startswith("```")


def _number(line: int, heading: str, cell: list[str]) -> float:
    text = "".join(cell).strip()
    if (number := as_number(text.removesuffix("°").rstrip())) is None:
        given = quoted(text) if text else "empty"
        raise InputError(f"line {line}: {quoted(heading)} must be a number, not {given}")
    return number


def _frequencies(cells: np.ndarray, unit: str, notes: list[str]) -> Real:
    """In hertz. A cell may have a unit of its own."""
    texts, which = np.unique(cells, return_inverse=True)
    hertz = []
    for at, text in enumerate(texts):
        if (value := as_hertz(text, unit)) is None:
            row, given = (which == at).argmax() + 1, quoted(text) if text else "empty"
            raise InputError(f"the frequency in row {row} under the headings is {given}")
        hertz.append(value)
    has_unit = unit or all(text.lower().endswith("hz") for text in texts)
    return in_hertz(np.array(hertz), "hz" if has_unit else "", notes)[which]


def _complex(form: tuple[str, ...], first: Real, second: Real | float = 0.0) -> np.ndarray:
    with np.errstate(all="ignore"):
        if form[0] == "re":
            return first + 1j * second
        if form[0] != "db" and (first < 0).mean() > 0.5:
            raise InputError("the magnitudes are negative: if they are in dB, name them gain_db")
        size = (
            10 ** (first / 20) if form[0] == "db" else first ** (0.5 if form[0] == "power" else 1)
        )
        return size * np.exp(1j * (np.radians(second) if form[-1] == "deg" else second))


def _check_numbering(numbers: Real) -> None:
    if numbers[0] not in (0, 1) or (numbers != numbers[0] + np.arange(len(numbers))).any():
        raise InputError("the elements must be numbered from 0 or from 1, without gaps")


def _gathered(
    a: Complex, polarisation: Index, elements: Real, place: Index, where: Real, notes: list[str]
) -> np.ndarray:
    """From R rows, (P, N, R), to D places, (P, N, D), by element and polarisation.

    Rows that repeat are averaged.
    """
    numbers, element = np.unique(elements, return_inverse=True)
    if len(numbers) > 1:
        _check_numbering(numbers)
    shape = (int(polarisation.max()) + 1, len(numbers), int(place.max()) + 1)
    if shape[0] * shape[1] * shape[2] > min(MOST_VALUES, 100 * len(place)):
        raise InputError(
            f"every element needs a row for each direction, and at most {MOST_VALUES:,} in all"
        )
    cells = np.ravel_multi_index((polarisation, element, place), shape)
    counts = np.bincount(cells, minlength=np.prod(shape))
    if not counts.all():
        _, missing, at = np.unravel_index(counts.argmin(), shape)
        x, y = where[:, (place == at).argmax()]
        some = " in one of the polarisations" if shape[0] > 1 else ""
        raise InputError(f"element {numbers[missing]:g} has no row for ({x:g}, {y:g}){some}")
    notes += disagreement(cells, a)
    sums = np.zeros((counts.size, *a.shape[:2]), dtype=complex)
    with np.errstate(all="ignore"):
        np.add.at(sums, cells, np.moveaxis(a, -1, 0))
        means = (sums / counts[:, None, None]).reshape(*shape, *a.shape[:2])
    return means.transpose(0, 3, 1, 4, 2).reshape(shape[0] * len(a), -1, shape[2])
