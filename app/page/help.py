"""The keyboard's shortcuts, and the help that lists them."""

from kronbeam.app.terms import TERMS
from kronbeam.app.views import TABS
from kronbeam.app.widgets.form import Node, tag

# From a key, in lower case, to the command that it gives.
SHORTCUTS = {
    key: command
    for command, keys in {
        "undo": ["Ctrl+z"],
        "redo": ["Ctrl+Shift+z", "Ctrl+y"],
        "reset": ["r"],
        "add": ["+", "="],
        "remove": ["delete", "backspace", "-"],
        "next": ["]"],
        "previous": ["["],
        "fly": ["f"],
        "pin": ["p"],
        "expand": ["e"],
        "present": ["m"],
        "escape": ["escape"],
        "theme": ["t"],
        "snapshot": ["s"],
        "open": ["o"],
        "link": ["l"],
        "help": ["?", "h"],
        **{f"tab {key}": [str(number)] for number, key in enumerate(TABS, 1)},
    }.items()
    for key in keys
}
_KEYS = {
    "← ↑ → ↓": "Move a source; Shift for long steps",
    "[ ]": "Previous or next source",
    "+": "Add an interferer",
    "Delete": "Remove the selected interferer",
    "Ctrl+Z": "Undo; with Shift, redo",
    "R": "Reset",
    "F": "Fly an interferer, or pause",
    "P": "Pin the scene",
    f"1–{len(TABS)}": "Choose the lower view",
    "E": "Enlarge the lower view",
    "M": "Presenting mode; Esc leaves it",
    "T": "Light or dark",
    "S": "Snapshot",
    "O": "Open a file",
    "L": "Copy a link",
    "?": "This help",
}


def help_text() -> list[Node]:
    """How to read the maps, the scores, the sections, and the keys."""
    words = (tag("div", tag("dt", word), tag("dd", text)) for word, text in TERMS.items())
    keys = (tag("div", tag("dt", tag("kbd", key)), tag("dd", text)) for key, text in _KEYS.items())
    return [
        tag(
            "p",
            "Each map shows how strongly the antenna array hears every direction: p runs left "
            "to right, q bottom to top, and the grey corners are no direction at all. It should be "
            "bright at the desired source D and dark at every numbered interferer. A double click "
            "adds one.",
        ),
        tag("dl.terms", *words),
        tag(
            "p",
            tag("strong", "Lessons"),
            " teach the ideas one at a time. ",
            tag("strong", "Studies"),
            " average over many random scenes. ",
            tag("strong", "Data"),
            " trains the filters on a recording: a simulated one, or an NPY, NPZ, MATLAB or SigMF "
            "file from your own receiver, which you open or drop on the page.",
        ),
        tag("dl.terms.keys", *keys),
        tag(
            "p",
            "The three methods follow Ribeiro, de Almeida, Nossek and Mota, "
            "doi:10.1049/iet-spr.2018.5115.",
        ),
    ]
