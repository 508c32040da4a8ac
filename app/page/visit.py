"""One visitor's conversation: a message of actions comes in, and one frame goes back."""

import inspect
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from kronbeam.app.files import to_token
from kronbeam.app.page.actions import Actions
from kronbeam.app.page.stage import Stage
from kronbeam.app.page.store import Store
from kronbeam.app.page.study_tab import StudyTab
from kronbeam.app.presets import PRESETS
from kronbeam.app.runtime.jobs import Defer, Jobs, explain
from kronbeam.app.runtime.pool import Pool
from kronbeam.app.runtime.turns import CROWD
from kronbeam.core import InputError, to_dict
from kronbeam.core.limits import Choice
from kronbeam.core.scenario.format import as_object, check_keys

MOST_ACTIONS = 64  # in one message
_PRESET_KEYS = {scenario: key for key, scenario in PRESETS.items()}
_PARAMETERS = {
    name: list(inspect.signature(action).parameters.values())[1:]
    for name, action in vars(Actions).items()
    if not name.startswith("_")
}


class Visit:
    """`defer` is called from other threads, and must run its callback in turn with `receive`."""

    def __init__(self, pool: Pool, send: Callable[[dict[str, Any]], None], defer: Defer) -> None:
        self._send, self._defer = send, defer
        self._outbox: dict[str, Any] = {}
        self._last_state: object = None
        self._last_busy: list[str] = []
        self.store = Store()
        self.jobs = Jobs(pool, self._later)
        self.stage = Stage(self.store, self.jobs, self._outbox)
        self.studies = StudyTab(self.store, self.jobs, self._outbox)
        self._actions = Actions(self.store, self.stage, self.studies, self.jobs, self._outbox)

    def receive(self, message: Any) -> None:
        """Always answers, because the browser sends nothing more until then."""
        start = time.perf_counter()
        is_dragging = isinstance(message, dict) and bool(message.get("dragging"))
        draft = is_dragging and CROWD.join(self.jobs.owner)
        self._guarded(lambda: self._perform_all(as_object("the message", message), draft))
        pause = CROWD.book_turn(time.perf_counter() - start) if draft else 0
        self._outbox.update(answered=True, pause_ms=1000 * pause)
        self._flush()

    def _perform_all(self, message: Any, draft: bool) -> None:
        actions = message.get("actions")
        if not isinstance(actions, list) or len(actions) > MOST_ACTIONS:
            raise InputError(f"actions must be a list of at most {MOST_ACTIONS} entries")
        for action in actions:
            self._guarded(partial(self._perform, action))
        options, last = self.store.options, len(self.store.scenario.sources) - 1
        if options.selected > last:
            self.store.options = replace(options, selected=last)
        self.stage.refresh(draft, maps_only=bool(message.get("maps_only")))

    def _perform(self, action: Any) -> None:
        arguments = dict(as_object("an action", action))
        name = Choice(_PARAMETERS).check("type", arguments.pop("type", None))
        required = [each.name for each in _PARAMETERS[name] if each.default is each.empty]
        check_keys(f"{name}.", arguments, [each.name for each in _PARAMETERS[name]], required)
        getattr(self._actions, name)(**arguments)

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self._outbox["error"] = explain(error)

    def _later(self, work: Callable[[], None]) -> None:
        def work_then_flush() -> None:
            self._guarded(work)
            self._flush()

        self._defer(work_then_flush)

    def _flush(self) -> None:
        store, request = self.store, self.stage.request
        basis = (store.scenario, store.options, store.tab, store.pinned, len(store.past))
        if basis != self._last_state:
            self._last_state, self._outbox["state"] = basis, self._state()
        if store.lesson and request and request.scenario == store.scenario:
            self._outbox["goal_met"] = store.lesson.is_met(request)
        if self._outbox or self.jobs.busy != self._last_busy:
            self._last_busy = self.jobs.busy
            frame = {**self._outbox, "busy": self._last_busy}
            self._outbox.clear()
            self._send(frame)

    def _state(self) -> dict[str, Any]:
        store = self.store
        state = to_dict(store.scenario)
        for entries, source in zip(state["sources"], store.scenario.sources, strict=True):
            entries["azimuth_deg"], entries["elevation_deg"] = source.angles or (None, None)
        return state | {
            "token": to_token(store.scenario),
            "preset": _PRESET_KEYS.get(store.scenario),
            "options": vars(store.options),
            "tab": store.tab,
            "comparing": store.pinned is not None,
            "can_undo": bool(store.past),
            "can_redo": bool(store.future),
        }
