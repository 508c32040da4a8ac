"""One component's conversation with one browser: numbered actions come in, and frames go back.

A frame is `[model id, frame number, difference]`, against the state that the last frame left.
Frame 0 has the whole state. link.js is the other end.
"""

import json
import re
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from bokeh.document import Document
from bokeh.model import Model
from panel.io.state import set_curdoc

from kronbeam.app.jobs.jobs import Jobs
from kronbeam.app.jobs.session import jobs_here
from kronbeam.app.jobs.turns import CROWD
from kronbeam.app.live.encoding import difference, is_array_factor, plain_plot
from kronbeam.app.live.line import Line
from kronbeam.app.state.rounds import waiting
from kronbeam.app.state.scene import SELECTED
from kronbeam.app.state.solver import stage_of
from kronbeam.app.views import PATTERNS, View
from kronbeam.core import InputError, Scenario, edit
from kronbeam.core.limits import Choice, Number, Text, quoted
from kronbeam.core.scenario.format import as_object, check_keys

if TYPE_CHECKING:
    from kronbeam.app.live.components import LivePlots

LONGEST_MESSAGE = 10_000
CROWDED_MOVES = 15  # to each catching up, which costs as much as three of them
_COUNT, _NAME = Number(0, 2**53, whole=True), Text(60)
_COMPACT = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False, check_circular=False)
_MOVABLE = re.compile(r"sources\.\d+\.[pq]|display\.window")
_ARGUMENTS = {
    "hello": (),
    "leave": (),
    "catch_up": (),
    "edit": ("changes", "gesture", "selected"),
    "fly": ("lap", "gesture"),
    "add": ("p", "q"),
    "toggle": ("element",),
    "enlarge": ("view", "key"),
}


class Feed:
    """A viewer of the scene's stage, from its browser's hello until that leaves."""

    def __init__(self, component: "LivePlots", document: Document, model: Model) -> None:
        self._component, self._scene = component, component.scene
        self._stage = stage_of(component.scene)
        self._document, self._model_id = document, model.id
        self._line = Line(document, model, component._send_msg)
        self._is_open = True
        self._sent: dict[str, Any] | None = None  # {} until frame 0; None while nobody listens
        self._frames = 0
        self._plain: dict[str, tuple[Any, Any, Any]] = {}  # by view: content, setting, its JSON
        self._answer = {"client": "", "n": 0, "work_ms": 0, "pause_ms": 0}
        self._holding = self._draft = False
        self._last_seconds = self._turn = 0.0
        self._owed: tuple[dict[str, Any], Any, int] | None = None  # changes, gesture, selected
        self._has_moved = False  # in a crowd, since the browser last asked to catch up
        self._moves = 0  # in a crowd, since the other views last did catch up
        self._expected: tuple[Scenario, dict[str, Any], Scenario] | None = None  # from, by, to

    @property
    def views(self) -> Sequence[View]:
        return self._component.views

    def in_turn(self, work: Callable[[], None]) -> None:
        self._line.in_turn(work)

    def new_jobs(self) -> Jobs:
        with set_curdoc(self._document):
            return jobs_here()

    def close(self) -> None:
        """The model is gone for good."""
        self._is_open = False
        with self._stage.lock:
            self._leave()

    def receive(self, text: Any) -> None:
        """Check and perform one action. It is answered even if it is refused."""
        if not self._is_open:
            return
        start = time.perf_counter()
        with self._stage.lock:
            with self._scene.reporting():
                self._perform(text)
            if not (self._owed and self._sent and self._sent["answer"] == self._answer):
                self.flush()
            self._last_seconds = time.perf_counter() - start

    def _perform(self, text: Any) -> None:
        if not isinstance(text, str) or len(text) > LONGEST_MESSAGE:
            raise InputError(f"A message must be a text of at most {LONGEST_MESSAGE} characters")
        try:
            action = dict(as_object("A message", json.loads(text)))
        except (json.JSONDecodeError, RecursionError):
            raise InputError("A message must be JSON") from None
        if self._owed and not _continues(action, self._owed[1]):
            self.tell_scene()  # first, or its frame would carry this action's answer
        client = _NAME.check("client", action.pop("client", None))
        self._answer |= {"client": client, "n": _COUNT.check("n", action.pop("n", None))}
        name = Choice(_ARGUMENTS).check("type", action.pop("type", None))
        holding = action.pop("holding", None) is True
        check_keys(f"{name}.", action, _ARGUMENTS[name], _ARGUMENTS[name])
        if self._sent is None and name != "hello":
            return
        self._draft = holding and CROWD.join(id(self._scene))
        if self._draft and name != "catch_up":
            self._turn = CROWD.book_turn()
        pause = max(0, self._turn - time.monotonic()) if self._draft else 0
        # The answer leaves before this action's work is done, so the last one's stands in.
        self._answer |= {"pause_ms": round(1e3 * pause), "work_ms": round(1e3 * self._last_seconds)}
        try:
            if holding:
                self._hold(True)
            getattr(self, f"_{name}")(**action)
        finally:
            if not holding:
                self._hold(False)

    def _hold(self, holding: bool) -> None:
        if holding != self._holding:
            self._holding = self._scene.dragging = holding

    def _hello(self) -> None:
        self._sent, self._frames = {}, 0
        self._line.listen(self.receive, self._expect)
        self._stage.join(self)

    def _leave(self) -> None:
        self._sent = None
        self.tell_scene()
        self._plain.clear()
        self._stage.leave(self)
        self._hold(False)

    def _catch_up(self) -> None:
        is_moving, self._has_moved = self._draft and self._has_moved, False
        if not is_moving:
            self.tell_scene()
        if not is_moving or self._moves >= CROWDED_MOVES:
            self._moves = 0
            self._stage.catch_up(only_quick=is_moving and CROWD.is_large)

    def _edit(self, changes: Any, gesture: Any, selected: Any) -> None:
        changes, scenario = self._edited(changes)
        if selected is None:
            selected = self._owed[2] if self._owed else self._scene.selected
        selected = SELECTED.check("selected", selected)
        if changes and self._draft and PATTERNS in self.views:
            # In a crowd the scene, and so the widgets, wait until the hand rests or lets go.
            self._owed = changes, _COUNT.check("gesture", gesture), selected
            self._has_moved, self._moves = True, self._moves + 1
            self._stage.lead(scenario, selected)
        else:
            self._owed = None
            self._change(scenario, gesture, selected)

    def _edited(self, changes: Any) -> tuple[dict[str, Any], Scenario]:
        """These changes after the owed ones, and the scenario that they make."""
        for path in as_object("changes", changes):
            if not _MOVABLE.fullmatch(path):
                raise InputError(f"{quoted(path)} cannot be changed on a plot")
        before, changes = self._scene.scenario, (self._owed[0] if self._owed else {}) | changes
        expected, self._expected = self._expected, None
        if expected and expected[0] is before and expected[1] == changes:
            return changes, expected[2]
        return changes, edit(before, changes) if changes else before

    def _expect(self, text: str) -> AbstractContextManager[None]:
        """In a crowd, let a move that waits for its turn be solved along with other visitors'."""
        if self._draft and len(text) <= LONGEST_MESSAGE:
            with self._stage.lock, suppress(Exception):  # `receive` will say what is wrong
                changes, scenario = self._edited(json.loads(text)["changes"])
                self._expected = self._scene.scenario, changes, scenario
                return waiting(scenario)
        return nullcontext()

    def tell_scene(self) -> None:
        if self._owed:
            (changes, gesture, selected), self._owed = self._owed, None
            with self._scene.reporting():
                self._change(edit(self._scene.scenario, changes), gesture, selected)

    def _fly(self, lap: Any, gesture: Any) -> None:
        if step := self._component._flight_step(Number(0, 1).check("lap", lap)):
            self._change(step[0], gesture, step[1])

    def _change(self, scenario: Scenario, gesture: Any, selected: int) -> None:
        gesture = self._answer["client"], _COUNT.check("gesture", gesture)
        selected = min(selected, len(scenario.sources) - 1)
        self._stage.lead(scenario, selected)
        try:
            self._scene.change(scenario, gesture, selected=selected)
        except Exception:  # a watcher failed, perhaps before the stage's turn
            self._stage.refresh()
            raise

    def _add(self, p: Any, q: Any) -> None:
        self._scene.add_interferer(p, q)

    def _toggle(self, element: Any) -> None:
        self._scene.toggle_element(element)

    def _enlarge(self, view: Any, key: Any) -> None:
        view = Choice([each.key for each in self.views]).check("view", view)
        key = Choice([plot.key for plot in self._stage.plots.get(view, [])]).check("key", key)
        if self._component.enlarged == f"{view}/{key}":
            self._component.param.trigger("enlarged")
        else:
            self._component.enlarged = f"{view}/{key}"

    def flush(self) -> None:
        """Send what has changed. While the line is taken, changes gather into one frame."""
        with self._stage.lock:
            if self._sent is None or not self._line.is_free(self.flush):
                return
            state = self._state()
            if state == self._sent:
                return
            frame = [self._model_id, self._frames, difference(self._sent, state)]
            self._sent, self._frames = state, self._frames + 1
            self._line.send(_COMPACT.encode(frame))

    def _state(self) -> dict[str, Any]:
        stage, views = self._stage, self.views
        array, display = stage.scenario.array, stage.scenario.display
        sides = ((array.n_h, array.d_h), (array.n_v, array.d_v))
        self._plain = {view.key: self._plain_content(view) for view in views}
        return {
            "answer": dict(self._answer),
            "theme": self._scene.theme,
            "crowded": self._draft,
            "behind": (stage.behind or bool(self._owed)) and PATTERNS in views,
            "busy": any(map(stage.is_busy, views)),
            "only": self._component.only,
            "first": self._component.first,
            "enlarges": bool(self._component.param.watchers.get("enlarged", {}).get("value")),
            "scene": {
                "sources": [[source.p, source.q, source.name] for source in stage.scenario.sources],
                "selected": min(stage.selected, len(stage.scenario.sources) - 1),
                "window": list(display.window),
                "axes": display.axes,
                "beam": [1 / (n * spacing) for n, spacing in sides if n > 1],
            },
            "views": [
                {"key": view.key, "title": view.title, "stale": stage.is_stale(view)}
                | self._plain[view.key][2]
                for view in views
            ],
        }

    def _plain_content(self, view: View) -> tuple[Any, Any, Any]:
        stage, only = self._stage, self._component.only
        content, display = stage.contents.get(view.key), stage.scenario.display
        draft = self._holding or self._scene.dragging  # images are small while things move
        setting = only, is_array_factor(stage.scenario.array) or (display, draft)
        last = self._plain.get(view.key)
        if last and last[0] is content and last[1] == setting:
            return last
        error, plots = (content, []) if isinstance(content, str) else ("", content or [])
        shown = [plain_plot(each, display, draft) for each in plots if only in ("", each.key)]
        return content, setting, {"plots": shown, "error": error}


def _continues(action: dict[str, Any], gesture: int) -> bool:
    """Whether an action, not yet checked, belongs to the drag with this number."""
    kind = action.get("type"), action.get("gesture")
    return action.get("holding") is True and kind in (("edit", gesture), ("catch_up", None))
