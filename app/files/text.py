"""Bytes as editors and spreadsheets really save them, turned into text."""

import codecs
import re

from kronbeam.core import InputError

MOST_TEXT_BYTES = 2**20

# UTF-32's marks come first, because one of them starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
MINUS_SIGNS = str.maketrans("−–‒‐‑﹣－", "-------")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?", re.IGNORECASE)


def as_number(text: str) -> float | None:
    """With a decimal point or comma, any minus sign, or Excel's apostrophe. None for other text."""
    try:
        return float(text)
    except ValueError:
        text = text.translate(MINUS_SIGNS).lstrip("'")
        return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def check_size(data: bytes, most: int) -> None:
    """Refuse `data` of more than `most` bytes."""
    if len(data) > most:
        raise InputError(f"the file must be at most {most // 2**20} MB")


def decode(data: bytes, notes: list[str] | None = None, most: int = MOST_TEXT_BYTES) -> str:
    """Unicode of any flavour, or else Windows-1252, which adds to `notes`. Line ends become \\n."""
    check_size(data, most)
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    # A file with some UTF-8 beyond ASCII is damaged UTF-8, and Windows-1252 would garble it.
    fallback = ["cp1252"] if data.decode("utf-8", "ignore").isascii() else []
    for encoding in encodings or ["utf-8", *fallback]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = re.sub(r"\r+\n?", _line_ends, text.lstrip("\ufeff").rstrip("\x1a"))
        if not text.strip():
            raise InputError("the file is empty")
        if "\0" not in text:
            if encoding == "cp1252" and notes is not None:
                notes.append("read as Windows-1252; if names look wrong, save the file as UTF-8")
            return text
    raise InputError(
        "the file is not text, mixes encodings, or is cut off in the middle of a character: "
        "save it as UTF-8"
    )


def _line_ends(found: re.Match[str]) -> str:
    return "\n" if found[0].endswith("\n") else "\n" * len(found[0])
