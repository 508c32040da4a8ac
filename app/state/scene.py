"""The state that components share. They read it and change it, and never each other."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import param

from kronbeam.app.jobs.jobs import explain
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.render.style import THEMES
from kronbeam.app.state.parameters import parameter_for, parameters_of
from kronbeam.app.views import Advice, Options
from kronbeam.core import (
    InputError,
    MissingFileError,
    Result,
    Scenario,
    Source,
    edit,
    evaluate,
)
from kronbeam.core.limits import Number, limits_of
from kronbeam.core.scenario import ANGLE, MOST_SOURCES
from kronbeam.core.scenario.edits import angles_of

UNDO_STEPS = 200
SELECTED = Number(0, MOST_SOURCES - 1, whole=True)
OPTIONS = tuple(limits_of(Options))

_ANGLES = {
    "azimuth_deg": parameter_for(ANGLE, 0.0, "Degrees to the right of broadside."),
    "elevation_deg": parameter_for(ANGLE, 0.0, "Degrees above the horizon."),
}
_GROUPS = {
    "array.": parameters_of(OPENING_SCENE.array),
    "display.": parameters_of(OPENING_SCENE.display),
    "source.": parameters_of(OPENING_SCENE.sources[1]) | _ANGLES,
    "": parameters_of(OPENING_SCENE),
}
# From a parameter's name to its field's path. "source." is whichever source is selected.
PATHS: dict[str, str] = {}
_PARAMETERS = parameters_of(Options())
for _group, _parameters in _GROUPS.items():
    for _field, _parameter in _parameters.items():
        # A name that is taken gets a prefix, as in `scenario_coupling` beside the array's.
        _is_plain = _group != "source." and _field not in _PARAMETERS
        _name = _field if _is_plain else f"{_group[:-1] or 'scenario'}_{_field}"
        PATHS[_name], _PARAMETERS[_name] = _group + _field, _parameter
_PLACES = [(name, *path.rpartition(".")[::2]) for name, path in PATHS.items()]
_Fields: Any = param.parameterized_class("Fields", _PARAMETERS)


class Scene(_Fields):
    """A scenario as parameters, for widgets and plots to share.

    `scenario` is the whole state. Each of its fields is a parameter too (`snr_db`, `rho`, `n_h`,
    `floor_db`, …), as are those of the `selected` source (`source_p`, `source_power_db`, …).
    Setting either side updates the other. A refused value raises, and changes nothing.
    `params` gives any of them a first value.

    >>> scene = Scene(snr_db=20)
    >>> scene.n_h = 4
    >>> scene.scenario.array.n_h, scene.scenario.snr_db
    (4, 20.0)
    """

    scenario: Any = param.ClassSelector(
        class_=Scenario, default=OPENING_SCENE, instantiate=False, doc="Everything that is shown."
    )
    pinned: Any = param.ClassSelector(
        class_=Scenario, default=None, instantiate=False, doc="A scenario to compare with, or None."
    )
    advice: Any = param.ClassSelector(
        class_=Advice, default=Advice(), instantiate=False, doc="Which remedies the maps offer."
    )
    theme: Any = param.Selector(objects=list(THEMES), doc="The plots' colours.")
    dragging: Any = param.Boolean(doc="Whether a hand is on a marker or a slider.")
    problem: Any = param.String(doc="Why the browser's last change was refused, until one is made.")
    history: Any = param.Event(doc="Fires when the history is replaced.")

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __init__(self, scenario: Scenario = OPENING_SCENE, **params: Any) -> None:
        given = {name: params.pop(name) for name in (*OPTIONS, *PATHS) if name in params}
        super().__init__(scenario=scenario, **params)
        self.key = uuid4().hex  # by which the components on one page know that they share it
        self.past: deque[Scenario] = deque(maxlen=UNDO_STEPS)
        self.future: list[Scenario] = []
        self._recorded = scenario  # the scenario that the history leads up to
        self._gesture: object = None
        self._coming_gesture: object = None
        self._mirror()
        self.param.watch(self._follow, ["scenario", "selected", *PATHS])
        self.param.update(given)
        self.past.clear()

    @property
    def options(self) -> Options:
        """The choices within the views, as the views take them."""
        return _options(*(getattr(self, name) for name in OPTIONS))

    @property
    def results(self) -> dict[str, Result]:
        """`evaluate(self.scenario)`: each shown method's filter and scores, by its key."""
        return evaluate(self.scenario)

    def change(self, scenario: Scenario, gesture: object = None, **others: Any) -> None:
        """Set `scenario`, and any other parameters with it.

        Changes that share a `gesture`, such as those of one drag, undo as one.
        """
        self._coming_gesture = gesture
        try:
            self.param.update(scenario=scenario, **others)
        finally:
            self._coming_gesture = None

    def edit(self, changes: Mapping[str, Any], gesture: object = None, **others: Any) -> None:
        """Change fields by path, as `kronbeam.core.edit` does. "source.p" is the selected one's.

        `gesture` and `others` are as for `change`.
        """
        self.change(self.edited(changes), gesture, **others)

    def edited(self, changes: Mapping[str, Any]) -> Scenario:
        """The scenario that `edit` would set. Nothing changes."""
        own = f"sources.{min(self.selected, len(self.scenario.sources) - 1)}."
        paths = {path.replace("source.", own): value for path, value in changes.items()}
        return edit(self.scenario, paths) if paths else self.scenario

    def add_interferer(self, p: float | None = None, q: float | None = None) -> None:
        """Add one at the cosines (p, q), or else far from the other sources, and select it."""
        sources = self.scenario.sources
        if len(sources) == MOST_SOURCES:
            raise InputError(f"A scene holds at most {MOST_SOURCES} sources")
        at: Any = _emptiest_place(sources) if p is None and q is None else (p, q)
        added = Source(at[0], at[1], sources[-1].power_db)
        self.change(replace(self.scenario, sources=(*sources, added)), selected=len(sources))

    def remove_interferer(self, index: int | None = None) -> None:
        """Remove the source with this number, or else the selected one."""
        sources = list(self.scenario.sources)
        number = Number(0, len(sources) - 1, whole=True)
        if not (at := number.check("index", self.selected if index is None else index)):
            raise InputError("The desired source stays; choose an interferer to remove")
        del sources[at]
        selected = min(at, len(sources) - 1)
        self.change(replace(self.scenario, sources=tuple(sources)), selected=selected)

    def toggle_element(self, element: int) -> None:
        """Kill the element with this number, or revive it."""
        element = Number(0, self.scenario.array.size - 1, whole=True).check("element", element)
        self.edit({"array.dead": [*{*self.scenario.array.dead} ^ {element}]})

    def undo(self) -> None:
        """Go back one change, if there is one."""
        if self.past:
            self.future.append(self.scenario)
            self._return_to(self.past.pop())

    def redo(self) -> None:
        """Make the last undone change again, if there is one."""
        if self.future:
            self.past.append(self.scenario)
            self._return_to(self.future.pop())

    def start_from(
        self, scenario: Scenario, past: Sequence[Scenario] = (), future: Sequence[Scenario] = ()
    ) -> None:
        """Set `scenario`, with `past` to undo to and `future` to redo to, the nearest last."""
        self.past, self.future = deque(past, UNDO_STEPS), list(future)
        self._return_to(scenario)
        self.param.trigger("history")

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Put an error's message into `problem` in place of raising it, for a browser's sake."""
        try:
            yield
        except Exception as error:
            self.problem = ""  # so that the same refusal is announced again
            self.problem = explain(error)

    def read(self, reader: Callable[..., Scenario], *arguments: Any, **named: Any) -> Scenario:
        """What `reader` returns. A file that it lacks may be one that this scene has had."""
        try:
            return reader(*arguments, **named)
        except MissingFileError as missing:
            for own in (self.scenario, self.pinned, *reversed(self.past), *self.future):
                if own and own.array.responses and own.array.responses.name == missing.name:
                    with suppress(InputError):  # another file of that name, for another array
                        array = replace(missing.scenario.array, responses=own.array.responses)
                        return replace(missing.scenario, array=array)
            raise

    def _return_to(self, scenario: Scenario) -> None:
        self._recorded, self._gesture = scenario, None
        self.scenario = scenario

    def _follow(self, *events: Any) -> None:
        news = [e for e in events if e.name == "scenario" or e.new != self._mirrored[e.name]]
        if not news:  # only the echo of `_mirror`
            return
        changes = {PATHS[event.name]: event.new for event in news if event.name in PATHS}
        try:
            if changes:
                self.scenario = self.edited(changes)
        finally:
            self._record()
            self._mirror()

    def _record(self) -> None:
        before, now = self._recorded, self.scenario
        if now is before or now == before:
            return
        self._recorded, self.problem = now, ""
        if now.display.window != before.display.window and before == replace(
            now, display=replace(now.display, window=before.display.window)
        ):
            return  # zooming is not a step to undo
        if self._coming_gesture is None or self._coming_gesture != self._gesture:
            self.past.append(before)
        self.future.clear()
        self._gesture = self._coming_gesture

    def _mirror(self) -> None:
        """Bring the field parameters into step with the scenario."""
        scenario = self.scenario
        selected = min(self.selected, len(scenario.sources) - 1)
        source = scenario.sources[selected]
        records = {
            "": vars(scenario),
            "array": vars(scenario.array),
            "display": vars(scenario.display),
            "source": vars(source) | angles_of(source.p, source.q),
        }
        values = {name: records[group][field] for name, group, field in _PLACES}
        values |= {"methods": list(scenario.methods), "selected": selected}
        self._mirrored = values
        self.param.update({k: v for k, v in values.items() if getattr(self, k) != v})


@lru_cache(maxsize=64)  # every move of a drag asks
def _options(*values: Any) -> Options:
    return Options(**dict(zip(OPTIONS, values, strict=True)))


def _emptiest_place(sources: tuple[Source, ...]) -> tuple[float, float]:
    places = (at for at in product(range(-8, 9), repeat=2) if math.hypot(*at) <= 8)
    return max(
        ((column / 10, row / 10) for column, row in places),
        key=lambda at: min(math.dist(at, (source.p, source.q)) for source in sources),
    )
