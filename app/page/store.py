"""One visitor's state. Views read it, and never each other."""

from collections import deque
from typing import Any

import param

from kronbeam.app.lessons import Lesson
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.views import TABS, Options
from kronbeam.core import Scenario

UNDO_STEPS = 200


class Store(param.Parameterized):
    scenario: Any = param.ClassSelector(class_=Scenario, default=OPENING_SCENE, instantiate=False)
    pinned: Any = param.ClassSelector(class_=Scenario, default=None, allow_None=True)
    options: Any = param.ClassSelector(class_=Options, default=Options(), instantiate=False)
    lesson: Any = param.ClassSelector(class_=Lesson, default=None, allow_None=True)
    tab: Any = param.Selector(objects=list(TABS))
    theme: Any = param.Selector(objects=["light", "dark"])

    def __init__(self) -> None:
        super().__init__()
        self.past: deque[Scenario] = deque(maxlen=UNDO_STEPS)
        self.future: list[Scenario] = []
        self._gesture: object = None

    def change(self, scenario: Scenario, gesture: object = None) -> None:
        """Changes that share a gesture, such as one drag, undo as one."""
        if scenario == self.scenario:
            return
        if gesture is None or gesture != self._gesture:
            self.past.append(self.scenario)
        self.future.clear()
        self.scenario, self._gesture = scenario, gesture

    def undo(self) -> None:
        if self.past:
            self.future.append(self.scenario)
            self.scenario, self._gesture = self.past.pop(), None

    def redo(self) -> None:
        if self.future:
            self.past.append(self.scenario)
            self.scenario, self._gesture = self.future.pop(), None
