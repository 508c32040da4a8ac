"""The FILE that commands take."""

import sys

from kronbeam.app.files import load
from kronbeam.core import Scenario


def load_aloud(place: str) -> Scenario:
    """`load`, with each convention that it assumed printed to standard error."""
    notes: list[str] = []
    scenario = load(place, notes=notes)
    for note in notes:
        print("kronbeam: note:", note, file=sys.stderr)
    return scenario
