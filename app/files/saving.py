"""Writing files so that nothing is lost, and users' text stays text."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from kronbeam.core import InputError

# MATLAB and Excel guess a CSV's encoding, and ASCII leaves nothing to guess. Without commas, a
# note stays in one cell.
_PLAIN = str.maketrans({"×": "x", "λ": " lambda", "ρ": "rho", "−": "-", "°": " deg", ",": ";"})


def save(path: Path, data: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves the old file whole."""
    target = path.resolve()
    draft = target.with_name(f".kronbeam-{secrets.token_hex(6)}")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def file_stem(name: str) -> str:
    """A user's name for something, made safe as a file's name on any system.

    >>> file_stem("../Jammer: ρ = 0?")
    'Jammer-ρ-0'
    """
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "scene"


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[object]], notes: str = "") -> bytes:
    """`notes` go first, as lines that start with #."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    text.writelines(f"# {line}\n" for line in notes.translate(_PLAIN).splitlines())
    writer.writerow(columns)
    writer.writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode()


def _inert(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
