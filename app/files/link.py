"""A scenario as one URL-safe word: its JSON, compressed with zlib, in base64url."""

import base64
import json
import re
import zlib
from typing import Any

from kronbeam.app.files.scenario_file import read_scenario
from kronbeam.app.files.text import MOST_TEXT_BYTES, decode
from kronbeam.core import InputError, Scenario, to_dict

LINK_MARK = "#scene="
LONGEST_TOKEN = 65_536


def to_token(scenario: Scenario) -> str:
    """What follows "#scene=" in a link to this scenario."""
    return pack(to_dict(scenario))


def pack(document: object) -> str:
    """The token of any JSON document."""
    packed = zlib.compress(json.dumps(document, separators=(",", ":")).encode())
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def from_token(token: object) -> Scenario:
    """The scenario that `to_token` packed. A token that is cut off raises InputError."""
    return read_scenario(_text_of(token, "scene"))


def unpack(token: object, subject: str) -> Any:
    """The document that `pack` packed. An error calls it the link's `subject`."""
    try:
        return json.loads(_text_of(token, subject))
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"the {subject} in the link is not JSON") from None


def _text_of(token: object, subject: str) -> str:
    if not isinstance(token, str) or len(token) > LONGEST_TOKEN:
        raise InputError(
            f"the {subject} in a link must be at most {LONGEST_TOKEN} characters of text"
        )
    damaged = InputError(
        f"the {subject} in the link is cut off or damaged: copy the whole link again"
    )
    # Mail and chat programs pull a sentence's punctuation into a link.
    token = token.strip().rstrip(".,;:!?)>=")
    if not re.fullmatch(r"[\w-]+", token, re.ASCII):
        raise damaged
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.urlsafe_b64decode(token + "=="), MOST_TEXT_BYTES + 1)
    except (ValueError, zlib.error):
        raise damaged from None
    if not unpacker.eof and len(data) <= MOST_TEXT_BYTES:
        raise damaged
    return decode(data)
