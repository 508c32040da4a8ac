"""Reads a Form from Python, as a visitor would see it."""

from kronbeam.app.runtime.jobs import Jobs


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


def hold(form, slider):
    """What the browser says when a hand takes a slider, or with None, lets go."""
    form._handle_msg({"held": slider and form.widgets.index(slider)})


class HandPool:
    """A pool whose tasks run only when the test says so."""

    def __init__(self):
        self.waiting = []

    def jobs(self):
        return Jobs(self, lambda work: work())

    def submit(self, owner, slot, tasks, on_result, *rest):
        self.waiting = [(task, on_result) for task in tasks]

    def cancel(self, owner, slot=None):
        self.waiting = []

    def work(self, most=1000):
        while self.waiting and (most := most - 1) >= 0:
            task, on_result = self.waiting.pop(0)
            on_result(task())
