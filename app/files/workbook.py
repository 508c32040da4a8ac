"""The cells of an Excel workbook (.xlsx), as text."""

import io
import warnings
import zipfile
from typing import Any

from kronbeam.app.files.cells import Grid
from kronbeam.core import InputError

ZIP_SIGNATURE = b"PK\x03\x04"
MOST_UNPACKED_BYTES = 4 * 2**20
MOST_PARTS = 500
MOST_ROWS, MOST_COLUMNS, MOST_SHEETS = 1000, 64, 20


def read_workbook(data: bytes) -> list[Grid]:
    """One grid for each visible worksheet. A formula gives the value that was saved with it."""
    import openpyxl  # slow to import

    try:
        archive = _unpacked(data)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            values, formulas = (
                openpyxl.load_workbook(archive, read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            shown = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            return [_grid(sheet, formulas[sheet.title]) for sheet in shown[:MOST_SHEETS]]
    except InputError:
        raise
    except Exception:  # zipfile, XML parsers and openpyxl raise a dozen kinds
        raise InputError("the workbook cannot be opened: it is cut off or damaged") from None


def _unpacked(data: bytes) -> io.BytesIO:
    """A copy without compression, so that no part can outgrow the size that it declares."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(copy, "w") as plain:
        parts = {part.filename: part for part in packed.infolist()}
        if "xl/workbook.xml" not in parts:
            raise InputError("this zip archive is no .xlsx workbook: save the list as .xlsx or CSV")
        size = sum(part.file_size for part in parts.values())
        if size > MOST_UNPACKED_BYTES or len(parts) > MOST_PARTS:
            raise InputError(
                f"the workbook must unpack to at most {MOST_UNPACKED_BYTES // 2**20} MB in "
                f"{MOST_PARTS} parts: copy the list into a new one"
            )
        for name, part in parts.items():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("no spreadsheet packs like this, and zipfile would not bound it")
            with packed.open(part) as file:
                content = file.read(part.file_size)
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise ValueError("entities could grow without bound")
            plain.writestr(name, content)
    return copy


def _grid(values: Any, formulas: Any) -> Grid:
    """A formula that was never calculated stays as typed, lest it pass for an empty cell."""
    window = {"max_row": MOST_ROWS, "max_col": MOST_COLUMNS}
    return Grid.of(
        values.title,
        (
            [_text(cell, typed.value) for cell, typed in zip(*pair, strict=True)]
            for pair in zip(values.iter_rows(**window), formulas.iter_rows(**window), strict=True)
        ),
    )


def _text(cell: Any, typed: object) -> str:
    if cell.value is not None:
        return str(cell.value)
    return "" if typed is None or cell.data_type == "str" else str(typed)  # "str": it gave ""
