"""Reads a Form from Python, as a visitor would see it."""

import json


def _walk(nodes):
    for node in nodes:
        yield node
        if isinstance(node, list):
            yield from _walk(node[2:])


def elements(form, name=None, **attributes):
    wanted = {key.strip("_").replace("_", "-"): value for key, value in attributes.items()}
    return [
        node
        for node in _walk(form.outline)
        if isinstance(node, list) and name in (None, node[0]) and wanted.items() <= node[1].items()
    ]


def paths(form):
    return [node[1]["data-path"] for node in elements(form) if "data-path" in node[1]]


def text(*nodes):
    return " ".join(node for node in _walk(nodes) if isinstance(node, str))


def shown(form):
    return [form.widgets[node] for node in _walk(form.outline) if isinstance(node, int)]


def named(form, name):
    """The one widget in sight with this accessible name."""
    (found,) = [w for w in shown(form) if name in (getattr(w, "spoken", None), w.name)]
    return found


def press(form, name):
    named(form, name).clicks += 1


def slide(form, path, value=None, holding=True):
    """What the browser says when a hand takes a slider, moves it to a value, or lets go."""
    changes = {} if value is None else {path: value}
    move = {"type": "move", "slider": path, "changes": changes, "holding": holding}
    form._handle_msg(json.dumps(move))


def watchers(scene):
    return sum(len(each["value"]) for each in scene.param.watchers.values())
