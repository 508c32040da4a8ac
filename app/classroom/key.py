"""The key in the lecturer's link."""

import os
import secrets
from urllib.parse import quote

from tornado.process import task_id

VARIABLE = "KRONBEAM_LEAD_KEY"


def lead_link(url: str) -> str:
    """The lecturer's link to the page at `url`. This makes a random key, if none is set."""
    os.environ[VARIABLE] = os.environ.get(VARIABLE) or secrets.token_urlsafe(16)
    return f"{url}?lead={quote(os.environ[VARIABLE], safe='')}"


def why_unavailable() -> str:
    """Why nobody can lead on this server, or nothing."""
    if task_id() is not None:  # each process would have a class of its own
        return "Leading is not available with several server processes."
    if not os.environ.get(VARIABLE):
        return f"Leading is not available: the server has neither --classroom nor {VARIABLE}."
    return ""


def why_refused(key: object) -> str:
    """Why this key does not give the lead, or nothing."""
    given, right = (str(text).encode(errors="replace") for text in (key, os.environ.get(VARIABLE)))
    if isinstance(key, str) and secrets.compare_digest(given, right):
        return why_unavailable()
    return why_unavailable() or (
        "That is not the lecturer's key, so this is an ordinary page. "
        "To lead, open the link that the server printed when it last started."
    )
