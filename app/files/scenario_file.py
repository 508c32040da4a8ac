"""Scenario files: JSON in the layout of `kronbeam.core.to_dict`."""

import json
import re
from itertools import accumulate
from typing import Any

from kronbeam.app.files.reference import refuse_reference
from kronbeam.app.files.text import MINUS_SIGNS
from kronbeam.core import InputError, Scenario, from_dict, to_dict
from kronbeam.core.limits import quoted

DEEPEST = 16
_STRING = re.compile(r'("(?:[^"\\]++|\\.?)*+(?:"|\Z))', re.DOTALL)
_SPACES = str.maketrans("\u00a0\u202f", "  ")


def write_scenario(scenario: Scenario) -> bytes:
    """Every field of the scenario, as indented JSON in UTF-8."""
    return (json.dumps(to_dict(scenario), indent=2, ensure_ascii=False) + "\n").encode()


def read_scenario(text: str) -> Scenario:
    """The scenario in JSON text. An InputError names the line or the field that is wrong."""
    parts = _STRING.split(text)
    parts[::2] = [part.translate(MINUS_SIGNS | _SPACES) for part in parts[::2]]
    brackets = re.findall(r"[][{}]", "".join(parts[::2]))
    depths = list(accumulate(1 if bracket in "[{" else -1 for bracket in brackets))
    if max(depths, default=0) > DEEPEST:
        raise InputError(f"the JSON must be nested at most {DEEPEST} levels deep")
    try:
        document = json.loads("".join(parts), object_pairs_hook=_once_each, parse_int=_integer)
    except json.JSONDecodeError as error:
        cause = "the file is cut off" if depths and depths[-1] > 0 else _cause(error)
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON: {cause}"
        ) from None
    refuse_reference(document)
    return from_dict(document)


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos :][:1]
    if after in ("/", "#"):
        return "it allows no comments"
    if (before == "," and after in ("]", "}")) or "trailing comma" in error.msg:
        return "remove the comma after the last item"
    return error.msg.lower()


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"{quoted(key)} is given twice; keep one")
        entries[key] = value
    return entries


def _integer(digits: str) -> float:
    """Python refuses very long integers with an error that names no field."""
    return int(digits) if len(digits) < 100 else float(digits)
