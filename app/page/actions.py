"""What the browser may ask for. Every argument is checked as if it came from a file."""

import base64
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

from kronbeam.app.exports import Export, export_pins, export_scene, export_sheet
from kronbeam.app.exports.studies import study_csv, study_sheet
from kronbeam.app.files import from_token, read_scene
from kronbeam.app.files.saving import file_stem
from kronbeam.app.flight import flight_path
from kronbeam.app.lessons import Lesson, built_in_lessons, read_lesson
from kronbeam.app.page.readout import readout
from kronbeam.app.page.stage import Stage
from kronbeam.app.page.store import Store
from kronbeam.app.page.study_tab import StudyTab
from kronbeam.app.plots import Map
from kronbeam.app.presets import NOTES, OPENING_SCENE, PRESETS
from kronbeam.app.runtime.jobs import Jobs
from kronbeam.app.views import TABS, Options
from kronbeam.core import InputError, Scenario, Source, edit
from kronbeam.core.limits import Choice, ListOf, Number, Text, limits_of
from kronbeam.core.scenario.format import as_object, check_keys
from kronbeam.core.scenario.records import COSINE, MOST_SOURCES

MOST_PINS = 24
FLIGHT_POINTS = 480


@dataclass(frozen=True)
class _Pin:
    def check(self, place: str, value: Any) -> tuple[str, Scenario]:
        check_keys(f"{place}.", as_object(place, value), ("name", "token"), ("name", "token"))
        return Text(60).check(f"{place}.name", value["name"]), from_token(value["token"])


def _checked(place: str, entries: Any, record: Any) -> dict[str, Any]:
    check_keys(f"{place}.", as_object(place, entries), limits_of(record), ())
    return dict(entries)


@dataclass
class Actions:
    """Each public method is an action, under its own name."""

    _store: Store
    _stage: Stage
    _studies: StudyTab
    _jobs: Jobs
    _outbox: dict[str, Any]

    def edit(self, changes: Any, gesture: Any = None) -> None:
        """Paths are the scenario's, or "options.…", "tab" and "theme"."""
        store, changes = self._store, dict(as_object("changes", changes))
        tab = Choice(TABS).check("tab", changes.pop("tab", store.tab))
        theme = Choice(("light", "dark")).check("theme", changes.pop("theme", store.theme))
        paths = [path for path in changes if path.startswith("options.")]
        chosen = {path.removeprefix("options."): changes.pop(path) for path in paths}
        if chosen:
            store.options = replace(store.options, **_checked("options", chosen, Options))
        if changes:
            store.change(edit(store.scenario, changes), gesture)
        if (tab, theme) != (store.tab, store.theme):
            store.param.update(tab=tab, theme=theme)

    def add_interferer(self, p: Any = None, q: Any = None) -> None:
        sources = self._store.scenario.sources
        if len(sources) == MOST_SOURCES:
            raise InputError(f"A scene holds at most {MOST_SOURCES} sources")
        if p is None and q is None:
            places = (at for at in product(range(-8, 9), repeat=2) if math.hypot(*at) <= 8)
            p, q = max(
                ((column / 10, row / 10) for column, row in places),
                key=lambda at: min(math.dist(at, (s.p, s.q)) for s in sources),
            )
        self._set_sources((*sources, Source(p, q, sources[-1].power_db)), selected=len(sources))

    def remove_interferer(self, index: Any) -> None:
        sources = list(self._store.scenario.sources)
        if not Number(0, len(sources) - 1, whole=True).check("index", index):
            raise InputError("The desired source stays; choose an interferer to remove")
        del sources[int(index)]
        self._set_sources(tuple(sources), selected=min(int(index), len(sources) - 1))

    def _set_sources(self, sources: tuple[Source, ...], selected: int) -> None:
        self._store.change(replace(self._store.scenario, sources=sources))
        self._store.options = replace(self._store.options, selected=selected)

    def toggle_element(self, element: Any) -> None:
        scenario = self._store.scenario
        element = Number(0, scenario.array.size - 1, whole=True).check("element", element)
        self._store.change(edit(scenario, {"array.dead": [*{*scenario.array.dead} ^ {element}]}))

    def undo(self) -> None:
        self._store.undo()

    def redo(self) -> None:
        self._store.redo()

    def reset(self) -> None:
        lesson = self._store.lesson
        self._store.change(lesson.scenes["start"] if lesson else OPENING_SCENE)

    def preset(self, key: Any) -> None:
        self._store.change(PRESETS[Choice(PRESETS).check("preset", key)])
        if key in NOTES:
            self._outbox["notice"] = NOTES[key]

    def open_link(self, token: Any, fresh: Any = False) -> None:
        """`fresh` starts a visit, which has nothing to undo yet."""
        self._store.change(from_token(token))
        if fresh:
            self._store.past.clear()

    def open_file(self, name: Any, data: Any) -> None:
        name = Text(255).check("the file's name", name)
        try:
            content = base64.b64decode(data, validate=True)
        except (TypeError, ValueError):
            raise InputError(f"{name} did not arrive whole") from None
        if name.lower().endswith(".toml"):
            self._begin(read_lesson(name, content), None)
        else:
            self._store.change(read_scene(name, content, self._store.scenario))
        self._outbox["notice"] = f"Opened {name}"

    def compare(self, token: Any) -> None:
        self._store.pinned = None if token is None else from_token(token)

    def probe(self, view: Any, key: Any, p: Any, q: Any) -> None:
        p, q = COSINE.check("p", p), COSINE.check("q", q)
        for plot in self._stage.plots.get(Text(60).check("view", view), []):
            if plot.key == key and isinstance(plot, Map):
                self._outbox["readout"] = readout(plot, p, q)

    def fly(self) -> None:
        scenario = self._store.scenario
        source = self._store.options.interferer(scenario)
        path = flight_path(scenario, source, FLIGHT_POINTS)
        self._outbox["flight"] = {"source": source, "path": path}

    def lesson(self, number: Any) -> None:
        """None closes the lesson."""
        lessons = built_in_lessons()
        number = Number(1, len(lessons), whole=True, optional=number is None).check(
            "lesson", number
        )
        if number:
            self._begin(lessons[number - 1], number)
        else:
            self._store.lesson = self._outbox["lesson"] = None

    def _begin(self, lesson: Lesson, number: int | None) -> None:
        self._store.change(lesson.scenes["start"])
        self._store.param.update(lesson=lesson, tab=lesson.tab, options=Options(), pinned=None)
        shown = ("title", "html", "choices", "answer", "controls")
        self._outbox["lesson"] = {"number": number, **{key: getattr(lesson, key) for key in shown}}

    def show_solution(self) -> None:
        if self._store.lesson:
            self._store.change(self._store.lesson.scenes["solution"])

    def study(self, kind: Any, settings: Any) -> None:
        self._studies.start(kind, dict(as_object("settings", settings)))

    def cancel_study(self) -> None:
        self._studies.cancel()

    def export(self, settings: Any) -> None:
        store, export = self._store, Export(**_checked("export", settings, Export))
        subjects = {
            "csv": export.table,
            "npz": "data",
            "mat": "data",
            "json": "scene",
            "gif": "flight",
        }
        self._download(
            f"{subjects.get(export.format) or file_stem(export.panel)}.{export.format}",
            partial(export_scene, store.scenario, export, store.options, store.pinned),
        )

    def export_study(self, settings: Any) -> None:
        run, export = self._studies.run, Export(**_checked("export", settings, Export))
        if run is None or not run.trials_done:
            raise InputError("Run a study first: there is nothing to export yet")
        name = f"study-{run.kind.key}.{export.format}"
        if export.format == "csv":
            self._deliver(name, study_csv(run))
        else:
            self._download(name, partial(export_sheet, study_sheet(run), export))

    def export_pins(self, pins: Any) -> None:
        named = ListOf(_Pin(), 1, MOST_PINS).check("pins", pins)
        self._download("pins.zip", partial(export_pins, named))

    def _download(self, name: str, task: Callable[[], bytes]) -> None:
        on_error = partial(self._outbox.__setitem__, "error")
        self._jobs.start("export", [task], partial(self._deliver, name), on_error)

    def _deliver(self, name: str, data: bytes) -> None:
        self._outbox["download"] = {"name": f"kronbeam-{name}", "data": data}

    def leave(self) -> None:
        self._jobs.cancel_all()
