"""What the page says after Copy link. sharing.js does the copying."""

from typing import Any

from kronbeam.app.page.dialog import Dialog
from kronbeam.app.page.notices import Notices
from kronbeam.app.widgets import tag
from kronbeam.core import Scenario
from kronbeam.core.array.table import BUILT_IN
from kronbeam.core.limits import Text

_HOLDS = {"recordings": "the settings, and asks for the files", "studies": "the study's settings"}


def confirm_copy(
    link: Any, mode: str, scenario: Scenario, notices: Notices, dialog: Dialog
) -> None:
    """`link` is None if the browser has copied it, and else is shown for copying by hand."""
    if link is not None:
        advice = tag("p", "This browser does not let the page copy. Copy it from here:")
        dialog.show("Link to this scene", advice, tag("p.address", Text(2**17).check("link", link)))
        return
    holds, responses = "the whole scene", scenario.array.responses
    if responses and responses.name not in BUILT_IN:
        holds += f" but {responses.name}: send that file too"
    notices.say(f"Link copied. It holds {_HOLDS.get(mode, holds)}.")
