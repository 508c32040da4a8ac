"""Text split into rows of cells, in each way that it might be meant."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass

Row = tuple[int, list[str]]  # its number in the spreadsheet, and its cells

# A word or a quotation, with any unit that follows it: `azimuth (deg)`, `20 dB`.
_SPACED_CELL = re.compile(
    r'"([^"]{0,200})"|(\S+(?:(?<![)\]]) [(\[]\S{0,20}[)\]]|(?<=\d) (?:°|deg|rad|dB\w*)(?!\S))?)'
)
_FORMULA_ERROR = re.compile(r"#(N/A|NV|[^\sa-z]{2,20}[!?])")  # such as #DIV/0! and #NAME?


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. `origin` is the separator, or the name of a worksheet."""

    origin: str
    rows: list[Row]
    failure: str = ""

    @classmethod
    def of(cls, origin: str, lines: Iterable[Iterable[str]]) -> "Grid":
        """Trim and number the rows, and drop the empty ones and those that only draw a line."""
        rows = [(at, [cell.strip() for cell in cells]) for at, cells in enumerate(lines, 1)]
        return cls(origin, [row for row in rows if not _is_blank("".join(row[1]))])


def _is_blank(text: str) -> bool:
    return not text or (len(text) > 5 and not text.strip("-=:+ "))


def opens_comment(cell: str) -> bool:
    """Whether it starts with # or %. A formula's error does not count, or its row would vanish."""
    return cell.startswith(("#", "%")) and not _FORMULA_ERROR.fullmatch(cell)


def split(text: str) -> list[Grid]:
    """The text split at commas, semicolons, tabs, bars, and runs of spaces."""
    grids = []
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            grids.append(Grid.of(delimiter, reader))
        except csv.Error as error:
            grids.append(Grid(delimiter, [], f"line {reader.line_num} is not valid CSV: {error}"))
    return [*grids, Grid.of(" ", map(_spaced, text.split("\n")))]


def _spaced(line: str) -> list[str]:
    return [quotation or word for quotation, word in _SPACED_CELL.findall(line)]
