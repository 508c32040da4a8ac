"""The headings of a table in text, as people, CST and HFSS write them."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from kronbeam.app.files.cells import Row, split
from kronbeam.app.files.columns import column_for
from kronbeam.app.files.tables.directions import direction_names
from kronbeam.app.files.tables.samples import frequency_unit
from kronbeam.app.files.text import decode
from kronbeam.core import InputError
from kronbeam.core.limits import quoted

HEADER_BYTES = 2**17  # the headings of 1,024 elements fit
_PADDING = re.compile(r"(?<![\])]) {1,9}(?=\[)| {1,9}(?=[\])])")  # CST: Abs(Phi  )[dBi   ]
_POLARISATION = re.compile(
    "theta|phi|copol(?:ar)?|cross(?:pol(?:ar)?)?|xpol|left|right|[lr]hcp|horiz(?:ontal)?|verti(?:cal)?"
)
_FIELD, _UNIT = "(?:r?e)?", "(?:m?vm?|lin|linear)?"
_GAIN = "(?:(?:reali[sz]ed)?gain|grlz|dir|directivity)(?:total)?"
_SIZE = "(?:abs|mag|magnitude|amp|amplitude)"
_PARTS = {
    "re": f"{_FIELD}(?:re|real)(?:part)?{_FIELD}{_UNIT}",
    "im": f"{_FIELD}(?:im|imag|imaginary)(?:part)?{_FIELD}{_UNIT}",
    "db": f"(?:{_FIELD}{_SIZE}{_FIELD}|{_SIZE}?{_GAIN})(?:db(?:i|ic|vm)?)+|db{_GAIN}(?:dbi?)?",
    "size": f"{_FIELD}{_SIZE}{_FIELD}{_UNIT}",
    "power": f"{_GAIN}(?:lin|linear)|{_SIZE}{_GAIN}",
    "deg": f"{_FIELD}(?:phase|ang|arg)(?:deg)?{_FIELD}(?:deg|degrees?)(?:re)?",
    "rad": f"{_FIELD}(?:phase|ang|arg)(?:rad)?{_FIELD}(?:rad|radians?)(?:re)?",
    "unitless": f"phase|{_GAIN}",
    "element": "(?:element|port)(?:no|number|index|id)?",
    "polarisation": "pol|polari[sz]ation|component",
}
_UNITS = re.compile(r"[\[(]?(|-+|1|°|deg\w*\.?|rad\w*|db\S*|[kmg]?hz|m?v(/m)?|lin\w*)[\])]?", re.I)


class Part(NamedTuple):
    """What a column holds: a key of _PARTS or nothing, and of which element, or else −1."""

    kind: str
    number: int = -1
    polarisation: str = ""


@dataclass(frozen=True)
class Header:
    """The headings, with any units from the row below, and the last line of the two."""

    line: int
    separator: str
    headings: list[str]

    @property
    def has_phases(self) -> bool:
        """Whether a column gives a real part or a phase."""
        named = (part_for(each).kind in ("re", "deg", "rad") for each in self.headings)
        return any(named) or any("phase" in each.lower() for each in self.headings)


def part_for(heading: str) -> Part:
    """The meaning of a heading.

    >>> part_for("Phase 3 (°)"), part_for("Abs(Theta)[dBi]").polarisation
    (Part(kind='deg', number=3, polarisation=''), 'theta')
    """
    heading = heading[:80].lower().replace("°", "deg").replace("θ", "theta").replace("φ", "phi")
    word, number = re.sub("[^a-z]", "", heading), re.search("[0-9]+", heading)
    polarisation = "".join(_POLARISATION.findall(word)[:1])
    word = word.replace(polarisation, "", 1)
    kind = next((kind for kind, form in _PARTS.items() if re.fullmatch(form, word)), "")
    return Part(kind, int(number[0]) if number else -1, polarisation) if kind else Part("")


def find_header(data: bytes) -> Header | None:
    """The first row near the top with a direction, and a response or a gain."""
    for trim in range(4):  # the cut may fall inside a character
        try:
            text = decode(data[: HEADER_BYTES - trim])
        except InputError:
            continue
        for grid in split(_PADDING.sub("", "\n".join(text.split("\n", 60)[:60]))):
            for (line, cells), below in zip(grid.rows, [*grid.rows[1:], (0, [])], strict=False):
                cells = [cells[0].lstrip("#% "), *cells[1:]]
                if grid.origin == " " and not cells[0]:
                    del cells[0]
                if direction_names(cells) and any(
                    part_for(cell).kind not in ("", "element", "polarisation") for cell in cells
                ):
                    return _with_units(Header(line, grid.origin, cells), below)
        break
    return None


def _with_units(header: Header, below: Row) -> Header:
    line, units = below
    units = [unit.lstrip("#% ") for unit in units]
    named = any(_UNITS.fullmatch(unit) and unit.strip("1") for unit in units)
    if not named or any(re.search("[02-9]", unit) for unit in units):
        return header
    if header.separator == " " and len(units) != len(header.headings):
        return header  # no telling which column each belongs to
    headings = list(header.headings)
    for at, unit in enumerate(units[: len(headings)]):
        if _UNITS.fullmatch(unit) and unit.strip("[(-1)]"):
            headings[at] = _joined(headings[at], unit)
    return Header(line, header.separator, headings)


def _joined(heading: str, unit: str) -> str:
    both = f"{heading} {unit}"
    if column_for(both) or part_for(both).kind or frequency_unit(both):
        return both
    said = {found[:3] for found in re.findall("deg|rad|[kmg]?hz", both.lower().replace("°", "deg"))}
    if len(said) > 1 and (column_for(heading) or part_for(heading).kind or frequency_unit(heading)):
        raise InputError(
            f"the row of units gives {quoted(unit)} for {quoted(heading)}: which is it?"
        )
    return heading
