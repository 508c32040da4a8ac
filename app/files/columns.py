"""What a source list's headings and units mean."""

import difflib
import re
import unicodedata
from dataclasses import dataclass

from kronbeam.app.files.text import MINUS_SIGNS
from kronbeam.core import InputError
from kronbeam.core.limits import quoted

_SPELLINGS = {
    "p": "p u",
    "q": "q v",
    "azimuth_deg": "azimuth az azi azim phi φ azimuthphi azimuthφ",
    "elevation_deg": "elevation el ele elev",
    "zenith_deg": "zenith zen polar colatitude theta θ zeniththeta zenithθ",
    "power_db": "power pwr level rssi relativepower rxpower receivedpower",
    "name": "name label sourcename",
    "id": "id index idx no nr n num number row unnamed0 source src sourceid",  # not read
    "notes": "note notes comment comments remark remarks description",  # not read
}
_FIELDS = {word: field for field, words in _SPELLINGS.items() for word in words.split()}
DIRECTIONS = ({"p", "q"}, {"azimuth_deg", "elevation_deg"}, {"azimuth_deg", "zenith_deg"})

_ANGLE_UNITS = {
    **dict.fromkeys(("deg", "degs", "degree", "degrees"), "deg"),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), "rad"),
}
_POWER_UNITS = {
    **{unit.lower(): unit for unit in ("dB", "dBm", "dBW", "dBFS", "dBµV", "linear")},
    **{unit.lower(): unit for unit in ("kW", "W", "mW", "µW", "nW", "pW")},
    **{"dbc": "dB", "dbuv": "dBµV", "lin": "linear", "uw": "µW", "watt": "W", "watts": "W"},
}
_UNITS = {
    **dict.fromkeys(("azimuth_deg", "elevation_deg", "zenith_deg"), _ANGLE_UNITS),
    "power_db": _POWER_UNITS,
}
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*([^\W\d]*|[°º˚])", re.I)


@dataclass(frozen=True)
class Column:
    """`field` is empty for a column without a heading; `spelling` is the heading less its unit."""

    field: str = ""
    spelling: str = ""
    unit: str = ""

    def unit_in(self, text: str) -> str | None:
        """The unit that `text` names, "" if it names none, and None if it is something else."""
        return _UNITS.get(self.field, {}).get(word) if (word := _word(text)) else ""

    def quantity(self, cell: str) -> tuple[float, str]:
        """A cell's number, with its own unit or else the column's."""
        found = len(cell) <= 60 and _NUMBER.fullmatch(cell.translate(MINUS_SIGNS).lstrip("'"))
        if not found or (unit := self.unit_in(found[2])) is None:
            raise InputError(
                f"{self.field} must be a number, not {quoted(cell) if cell else 'empty'}"
            )
        return float(found[1].replace(",", ".")), unit or self.unit


def _word(text: str) -> str:
    """'Azimuth (°)' → 'azimuthdeg'."""
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", "deg", text[:80])).lower()
    return re.sub(r"[\W_]", "", text).replace("μ", "µ")


def column_for(heading: str) -> Column | None:
    """None for a heading that is not known.

    >>> column_for("Azimuth angle [rad]")
    Column(field='azimuth_deg', spelling='azimuth', unit='rad')
    """
    word = _word(heading).replace("angle", "")
    if not word:
        return Column("id" if heading == "#" else "") if heading in ("", "#") else None
    for end in range(min(len(word), 16), 0, -1):
        field = _FIELDS.get(word[:end])
        if field and (unit := Column(field).unit_in(word[end:].removeprefix("in"))) is not None:
            return Column(field, word[:end], unit)
    return Column("power_db", word, _POWER_UNITS[word]) if word in ("db", "dbm", "dbw") else None


def read_header(headings: list[str]) -> list[Column]:
    """Every column, or an error for an unknown or repeated one, or for an incomplete direction."""
    columns: list[Column] = []
    for heading in headings:
        column = column_for(heading)
        if column is None:
            guess = difflib.get_close_matches(_word(heading)[:40], _FIELDS, n=1, cutoff=0.7)
            hint = f"did you mean {_FIELDS[guess[0]]}? " if guess else ""
            raise InputError(
                f"{quoted(heading)} is not a known column; {hint}Allowed: {', '.join(_SPELLINGS)}"
            )
        if column.field not in ("", "id", "notes") and any(
            c.field == column.field for c in columns
        ):
            raise InputError(f"two columns give {column.field}; keep one")
        columns.append(column)
    if {column.field for column in columns} & set().union(*DIRECTIONS) not in DIRECTIONS:
        raise InputError(
            "the columns must give either p and q, or azimuth and elevation (or zenith)"
        )
    return columns
