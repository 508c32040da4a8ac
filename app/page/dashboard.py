"""The whole dashboard: it builds every other part on one scene, and joins them."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import Children

from kronbeam.app.exports import export_pins
from kronbeam.app.exports.cost import pins_forecast
from kronbeam.app.files.link import LINK_MARK
from kronbeam.app.lessons.panel import LessonPanel
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.live import PatternMaps, ViewPlots
from kronbeam.app.page.dialog import Dialog
from kronbeam.app.page.downloads import Downloads
from kronbeam.app.page.enlarged import enlarge
from kronbeam.app.page.help import SHORTCUTS, help_text
from kronbeam.app.page.layout import MODES, Layout
from kronbeam.app.page.missing_file import MissingFile
from kronbeam.app.page.notices import Notices
from kronbeam.app.page.opening import ACCEPTED, MOST_FILE_BYTES, Opener, uploaded
from kronbeam.app.page.progress_rows import ProgressRows
from kronbeam.app.page.sharing import confirm_copy
from kronbeam.app.page.toolbar import Toolbar
from kronbeam.app.page.visit import Visit, lost_notice
from kronbeam.app.pins.pins import Pins
from kronbeam.app.presets import OPENING_CULPRIT, OPENING_SCENE
from kronbeam.app.recordings.screen import RecordingScreen
from kronbeam.app.recordings.snapshot import RecordingSnapshot
from kronbeam.app.recordings.state import SAMPLE, OpenRecording
from kronbeam.app.render.style import THEMES
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.studies.screen import Studies
from kronbeam.app.studies.settings import StudySettings
from kronbeam.app.studies.snapshot import StudySnapshot
from kronbeam.app.views import PATTERNS, TABS
from kronbeam.app.widgets import segments
from kronbeam.app.widgets.component import Message
from kronbeam.app.widgets.controls import Controls
from kronbeam.app.widgets.scripts import bundle, stylesheet
from kronbeam.app.widgets.slot import Slot
from kronbeam.app.widgets.snapshot import SnapshotForm
from kronbeam.app.widgets.theme import THEME_CSS
from kronbeam.app.widgets.view_tools import ViewTools
from kronbeam.core import InputError
from kronbeam.core.array.table import BUILT_IN
from kronbeam.core.limits import Choice, as_object

HERE = Path(__file__).parent
AT_HAND = ["preset", "snr_db", "rho", "array.n_h", "array.n_v"]  # while presenting
_IN_EVERY_SECTION = ("theme", "help", "present", "snapshot", "escape")
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
_FILLING: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}
_TAB_TITLES = {key: views[0].tab for key, views in TABS.items()}
_SETTINGS = {
    "accepted": ACCEPTED,
    "link_mark": LINK_MARK,
    "most_file_bytes": MOST_FILE_BYTES,
    "shortcuts": SHORTCUTS,
    "tabs": list(_TAB_TITLES.items()),
}


class Dashboard(Layout):
    """Maps, controls, lower views, lessons and studies, as `panel serve app` shows them.

    `scene` is the `Scene` to show; by default a new one. With `whole_page` it also uses the address
    bar, the browser's storage and the whole keyboard, so a page can hold only one such. It takes
    the usual layout `params`, and by default is as wide as its parent and 768 pixels high.
    """

    whole_page: Any = param.Boolean(constant=True, doc="Whether the page is its alone.")

    # For the script.
    settings: Any = param.Dict()
    kept_query: Any = param.String()  # a word that stays in the address's query
    parts: Any = Children()
    part_names: Any = param.List()
    theme: Any = param.String()
    in_dialog: Any = param.String()  # the open dialog's title
    predicting: Any = param.Boolean(True)  # in Lessons, whether no question is answered yet
    busy: Any = param.Boolean()
    ready: Any = param.Boolean()  # whether the visit has been restored

    _esm = bundle(HERE / "dashboard.js")
    _stylesheets: ClassVar = [THEME_CSS + stylesheet(HERE / "dashboard.css")]

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        if "sizing_mode" not in params:
            params = {
                "height": 768,
                "sizing_mode": None if "width" in params else "stretch_width",
            } | params
        scene = scene or Scene(selected=OPENING_CULPRIT)
        super().__init__(scene, settings=_SETTINGS, **{"margin": 0} | params)
        self.solver = solver_of(scene)
        self.maps = PatternMaps(scene=scene, **_FILLING)
        self.lower = ViewPlots(scene=scene, view=self.tab, **_FILLING)
        self.notices, self.dialog, self.jobs = Notices(scene), Dialog(), ProgressRows()
        self.downloads = Downloads(scene, self.jobs, self._send)
        self.pins = Pins(scene, self._keep_pins, self._download_pins)
        self.lessons = LessonProgress(scene)
        self.study = StudySettings()
        self.studies: Studies | None = None  # its screen, once that has been opened
        self.recording = OpenRecording(scene, lambda *file: self.opener.open_scene_file(*file))
        missing = MissingFile(scene, self.dialog)
        self.opener: Opener = Opener(
            self, self.lessons, self.recording, missing, self.notices, self._keep
        )
        self.visit = Visit(self, self.lessons, self.study, self.recording, missing, self.opener)
        self.toolbar = Toolbar(self, self._run)
        self._slots = {name: Slot() for name in ("lessons", "at_hand", "tools")} | {
            name: Slot("stretch_both") for name in ("studies", "recordings")
        }
        self._own_tab = self.tab  # to come back to after a lesson
        self._reported: object = None  # the visit, as the browser last heard of it
        parts = {
            **self.toolbar.buttons,
            **self._slots,
            "sections": self.bind(segments("Sections", MODES, "nav"), "mode"),
            "tabs": self.bind(segments("Views", _TAB_TITLES, "tabs"), "tab"),
            "maps": self.maps,
            "lower": self.lower,
            "controls": Controls(scene=scene, show_problems=False, **_WIDE),
            "pins": self.pins.panel,
            "jobs": self.jobs.panel,
            "notice": self.notices.panel,
            "dialog": self.dialog.panel,
        }
        self.param.update(parts=list(parts.values()), part_names=list(parts))
        self._watch_parts()
        self._arrange()
        self._attach()

    # Following the scene and the parts.

    def _watch(self) -> list[Any]:
        self._follow_scene()
        scene = self.scene.param
        return [
            scene.watch(self._follow_scene, ["scenario", "dragging", "history", "theme"]),
            scene.watch(self._report, "selected"),
            scene.watch(self.notices.show_problem, "problem"),
            self.solver.param.watch(self._follow_solver, ["request", "busy", "progress"]),
        ]

    def _watch_parts(self) -> None:
        self.param.watch(self._arrange, ["mode", "tab", "presenting"])
        self.param.watch(self._bring_evidence, "presenting")
        self.lessons.param.watch(self._bring_evidence, ["lesson", "choice", "was_met"])
        self.maps.param.watch(self.toolbar.show_flying, "flying")
        for plots in (self.maps, self.lower):
            plots.param.watch(partial(enlarge, self.scene, self.dialog), "enlarged")
        self.dialog.panel.param.watch(
            lambda event: setattr(self, "in_dialog", self.dialog.open_title), "open"
        )
        self.recording.param.watch(lambda event: setattr(self, "mode", "recordings"), "arrived")
        self.recording.param.watch(self._follow_recording, ["changed", "advanced"])
        self.lessons.param.watch(self._follow_lesson, "lesson")
        self.lessons.param.watch(self._follow_student, ["choice", "was_met"])
        self.study.param.watch(self._report, ["kind", "edits"])

    def _follow_scene(self, *events: object) -> None:
        self.theme = self.scene.theme
        if not self.scene.dragging:
            self.toolbar.show_history()
            self.lessons.judge(self.solver.request)
            self._report()

    def _follow_solver(self, *events: object) -> None:
        solver = self.solver
        # The BER curve is always at work during a drag, and long work has a row of its own.
        if (busy := bool({*solver.busy} - {"ber", "budgets"}) and not solver.progress) != self.busy:
            self.busy = busy
        self.jobs.follow("the scene", solver.progress, self._cancel_scene)
        self.lessons.judge(solver.request)

    def _cancel_scene(self) -> None:
        self.solver.cancel()
        self.pins.follow_scene()
        self._keep("compared", self.pins.compared_token)

    def _follow_recording(self, *events: object) -> None:
        self.jobs.follow("the recording", self.recording.progress, self.recording.cancel)
        self._report()

    def _follow_lesson(self, event: Any) -> None:
        if not event.old:
            self._own_tab = self.tab
        if event.new:
            self.param.update(mode="lessons", tab=event.new.tab)
        else:
            self.tab = self._own_tab
        self.maps.first = self.lower.first = event.new.map if event.new else ""
        self.pins.follow_scene()
        self._report()

    def _bring_evidence(self, *events: object) -> None:
        """A lesson's view goes with its question and its explanation, the maps with its task."""
        lessons = self.lessons
        has_view = bool(lessons.lesson) and lessons.lesson.tab != next(iter(TABS))
        self.predicting = not lessons.choice
        self.view_first = has_view and (lessons.was_met or self.predicting)

    def _follow_student(self, *events: object) -> None:
        self.lessons.judge(self.solver.request)
        self._keep("progress", self.lessons.progress, for_good=True)
        self._report()

    def _arrange(self, *events: Any) -> None:
        """Build what has come into sight."""
        scene, slots = self.scene, self._slots
        if self.ready and any(event.name == "mode" for event in events):
            self.maps.flying = False
            self.notices.dismiss()
        if self.mode != "lessons":
            self.lessons.close()
        elif not slots["lessons"].objects:
            slots["lessons"].objects = [LessonPanel(scene, self.lessons)]
        if self.mode == "studies" and not self.studies:
            self.studies = Studies(scene, self.study, show_problems=False, **_FILLING)
            slots["studies"].objects = [self.studies]
            self.studies.start()
        if self.mode == "recordings" and not slots["recordings"].objects:
            screen = RecordingScreen(scene, self.recording, show_problems=False, **_FILLING)
            slots["recordings"].objects = [screen]
            if self.recording.is_empty:
                self.recording.open_sample()
        if self.presenting and not slots["at_hand"].objects:
            slots["at_hand"].objects = [
                Controls(scene=scene, paths=AT_HAND, show_problems=False, **_WIDE)
            ]
        if self.tab != next(iter(TABS)) and not slots["tools"].objects:
            slots["tools"].objects = [ViewTools(scene=scene, show_problems=False, **_WIDE)]
        for follower in (self.lower, *slots["tools"].objects):
            follower.view = self.tab
        self._report()

    # Talking to the browser.

    def _answer(self, message: Message) -> object:
        match message:
            case {"type": "ping"}:
                pass
            case {"type": "hello"}:
                pn.state.onload(partial(self._arrive, message))  # Panel drops changes before then
            case {"type": "go"}:
                with self.scene.reporting():
                    self.visit.go(message)
                return self._visit_now()
            case {"type": "command", "name": name}:
                self._run(name)
            case {"type": "open", "name": name, "size": size, "data": data}:
                self.opener.open_file(*uploaded(name, size, data))
            case {"type": "pins", "stored": stored}:
                self.pins.restore(stored, self.pins.compared_token)
            case {"type": "progress", "stored": stored}:
                self.lessons.restore_progress(stored)
            case {"type": "copied", "link": link}:
                confirm_copy(link, self.mode, self.scene.scenario, self.notices, self.dialog)
            case {"type": "not_kept"}:
                raise InputError(
                    "This browser will not keep pins and progress. Download the pins to be safe."
                )
            case _:
                return super()._answer(message)
        self._report()
        return None

    def _arrive(self, hello: Message) -> None:
        """Restore what the browser has kept. What is damaged costs only itself."""
        scene = self.scene
        if "visit" in hello:
            with scene.reporting():
                scene.theme = Choice(THEMES).check("theme", hello.get("theme") or scene.theme)
                self.lessons.restore_progress(hello.get("progress"))
                self.pins.restore(hello.get("pins"), hello.get("compared"))
            with scene.reporting():
                self.visit.go(as_object("visit", hello["visit"]))
            scene.start_from(scene.scenario)
            if hello.get("lost") is not None:
                self.notices.say(f"{lost_notice(hello['lost'])} {scene.problem}".strip())
        self.ready, self._reported = True, None
        self._report()

    def _report(self, *events: object) -> None:
        """Tell the browser what a reload must restore. A drag is reported when it ends."""
        if self.ready and not (self.scene.dragging and self._reported):
            visit = self._visit_now()
            if visit != self._reported:
                self._reported = visit
                self._send("visit", visit)

    def _visit_now(self) -> dict[str, Any]:
        responses = self.scene.scenario.array.responses
        unkept = {
            "history": self.scene.past or self.scene.future,
            "study": self.studies and self.studies.run,
            "files": {*self.recording.files} - {SAMPLE}
            or (responses and responses.name not in BUILT_IN),
            "export": self.downloads.is_busy,
        }
        return self.visit.describe() | {"unkept": [key for key in unkept if unkept[key]]}

    def _keep(self, key: str, value: object, for_good: bool = False) -> None:
        """Have the browser store a value: for this tab, or `for_good` for all tabs."""
        self._send("keep", {"key": key, "value": value, "for_good": for_good})

    def _keep_pins(self) -> None:
        self._keep("pins", self.pins.stored, for_good=True)
        self._keep("compared", self.pins.compared_token)

    # What the buttons and the keys do.

    def _run(self, name: Any) -> None:
        scene = self.scene
        commands: dict[str, Callable[[], object]] = {
            "undo": scene.undo,
            "redo": scene.redo,
            "reset": self._reset,
            "add": scene.add_interferer,
            "remove": scene.remove_interferer,
            "next": partial(self._select, 1),
            "previous": partial(self._select, -1),
            "fly": lambda: setattr(self.maps, "flying", not self.maps.flying),
            "pin": lambda: self.pins.add(self.solver.plots.get(PATTERNS.key, [])),
            "snapshot": self._offer_snapshot,
            "theme": lambda: setattr(scene, "theme", "light" if scene.theme == "dark" else "dark"),
            "help": lambda: self.dialog.show("Help", *help_text(), width_em=52),
            "present": lambda: setattr(self, "presenting", not self.presenting),
            "expand": lambda: setattr(self, "expanded", not self.expanded),
            "escape": self._back_out,
            **{f"tab {key}": partial(self.param.update, tab=key, view_first=True) for key in TABS},
        }
        name = Choice(commands).check("command", name)
        if self.mode in ("explore", "lessons") or name in _IN_EVERY_SECTION:
            commands[name]()

    def _reset(self) -> None:
        if first := self.lessons.first_scene:
            self.scene.change(first)
        else:
            self.scene.change(OPENING_SCENE, selected=OPENING_CULPRIT)

    def _select(self, step: int) -> None:
        self.scene.selected = (self.scene.selected + step) % len(self.scene.scenario.sources)

    def _back_out(self) -> None:
        if self.in_dialog:
            self.dialog.close()
        elif self.notices.is_showing:
            self.notices.dismiss()
        elif self.menu or self.sheet:
            self.param.update(menu=False, sheet=False)
        else:
            self.presenting = False

    @cached_property
    def _snapshot(self) -> SnapshotForm:
        return SnapshotForm(self.scene, on_export=self._export)

    def _offer_snapshot(self) -> None:
        scene, show = self.scene, partial(self.dialog.show, "Snapshot")
        if self.mode == "recordings":
            show(RecordingSnapshot(scene, self.recording, on_export=self._export))
        elif self.mode == "studies" and self.studies:
            show(StudySnapshot(scene, self.studies.run, on_export=self._export))
        else:
            self._snapshot.view = self.tab
            self.dialog.show_kept("Snapshot", self._snapshot)

    def _export(self, *job: Any) -> None:
        self.dialog.close()
        self.downloads.start(*job)

    def _download_pins(self) -> None:
        with self.scene.reporting():
            pins = self.pins.named_scenarios()
            self.downloads.start("pins.zip", partial(export_pins, pins), pins_forecast(pins))
