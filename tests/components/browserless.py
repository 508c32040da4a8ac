"""A plot component's browser, played by a test, and a pool that works only when told to."""

import json
from itertools import count

from bokeh.document import Document
from panel.models.esm import DataEvent

from kronbeam.app.components import PatternMaps, ViewPlots
from kronbeam.app.jobs.jobs import Jobs


class SlowPool:
    """Keeps each slot's latest job."""

    def __init__(self):
        self.waiting, self.on_progress = {}, {}

    def jobs(self):
        return Jobs(self, lambda work: work())

    def submit(self, owner, slot, tasks, on_result, on_error, forecast, visitor, on_progress):
        self.waiting[slot] = list(tasks), on_result, on_error
        self.on_progress[slot] = on_progress

    def cancel(self, owner, slot=None):
        self.waiting = {key: job for key, job in self.waiting.items() if slot not in (None, key)}

    def step(self, slot):
        tasks, on_result, _ = self.waiting[slot]
        task = tasks.pop(0)
        if not tasks:
            del self.waiting[slot]
        on_result(task())

    def finish(self, *slots):
        while ready := [slot for slot in self.waiting if slot in slots or not slots]:
            self.step(ready[0])

    def fail(self, slot, error):
        self.waiting.pop(slot)[2](error)


def patched(old, difference):
    if not isinstance(difference, dict):
        return difference[0] if isinstance(difference, list) else difference
    new = old.copy()
    for key, change in difference.items():
        key = int(key) if isinstance(old, list) else key
        new[key] = patched(old[key], change)
    return new


class Screen:
    def __init__(self, component):
        self.component, self.state, self.frames, self.answers = component, None, [], {}
        self._numbers = count(1)
        component._send_msg = self._receive
        self.model = component.get_root(Document())
        self.act("hello")

    def _receive(self, text):
        match json.loads(text):
            case ["frame", [_, difference]]:
                self.frames.append(text)
                self.state = patched(self.state, difference)
            case ["answer", [number, answer]]:
                self.answers[number] = answer

    def send(self, data):
        self.model._trigger_event(DataEvent(self.model, data))

    def act(self, type, **details):
        """Returns the answer, and fails if there is none."""
        number = str(next(self._numbers))
        self.send(json.dumps(details | {"id": number, "type": type}))
        return self.answers[number]

    def move(self, p, source=1, holding=True, type="move"):
        changes = {f"sources.{source}.p": p}
        return self.act(type, holding=holding, changes=changes, gesture="one", selected=source)

    def view(self, key):
        return next(view for view in self.state["views"] if view["key"] == key)

    def close(self):
        self.component._cleanup(self.model)


def screens(scene, view="cuts"):
    return Screen(PatternMaps(scene)), Screen(ViewPlots(scene, view=view))


def sinrs(maps):
    return [plot["facts"][0]["value"] for plot in maps.view("patterns")["plots"]]
