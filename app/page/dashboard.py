"""The whole dashboard: every other component, on one scene."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import param
from bokeh.model import Model
from panel.custom import Children

from kronbeam.app.exports import export_pins
from kronbeam.app.exports.cost import pins_forecast
from kronbeam.app.files.link import LINK_MARK
from kronbeam.app.lessons.panel import LessonPanel
from kronbeam.app.lessons.progress import LessonProgress
from kronbeam.app.live import PatternMaps, ViewPlots
from kronbeam.app.page.commands import Commands
from kronbeam.app.page.dialog import Dialog
from kronbeam.app.page.downloads import Downloads
from kronbeam.app.page.enlarged import enlarge
from kronbeam.app.page.help import SHORTCUTS
from kronbeam.app.page.missing_file import MissingFile
from kronbeam.app.page.notices import Notices
from kronbeam.app.page.opening import ACCEPTED, MOST_FILE_BYTES, open_scene_file
from kronbeam.app.page.progress_rows import ProgressRows
from kronbeam.app.page.visit import MODES, Visit
from kronbeam.app.pins.pins import Pins
from kronbeam.app.recordings.screen import RecordingScreen
from kronbeam.app.recordings.state import OpenRecording
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import stage_of
from kronbeam.app.studies.screen import Studies
from kronbeam.app.views import TABS
from kronbeam.app.widgets import segments
from kronbeam.app.widgets.controls import Controls
from kronbeam.app.widgets.scripts import Scripted, bundle, stylesheet
from kronbeam.app.widgets.slot import Slot
from kronbeam.app.widgets.theme import THEME_CSS
from kronbeam.app.widgets.view_tools import ViewTools

HERE = Path(__file__).parent
AT_HAND = ["preset", "snr_db", "rho", "array.n_h", "array.n_v"]  # while presenting
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
_FILLING: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}


class Dashboard(Scripted):
    """Maps, controls, lower views, lessons and studies, as `panel serve app` shows them.

    `scene` is the `Scene` to show; by default a new one. With `whole_page` it also uses the address
    bar, the browser's storage and the whole keyboard, so a page can hold only one such. It takes
    the usual layout `params`, and by default is as wide as its parent and 768 pixels high.
    """

    scene: Any = param.ClassSelector(class_=Scene, constant=True, precedence=-1, doc="Its state.")
    whole_page: Any = param.Boolean(constant=True, doc="Whether the page is its alone.")
    mode: Any = param.Selector(objects=list(MODES), doc="The section in sight.")
    tab: Any = param.Selector(objects=list(TABS), doc="The lower view.")
    presenting: Any = param.Boolean(doc="Large maps and type, for a projector.")
    expanded: Any = param.Boolean(doc="Whether the lower view has the whole stage.")
    sheet: Any = param.Boolean(doc="Whether the controls are out, on a phone or while presenting.")
    menu: Any = param.Boolean(doc="Whether the tools are out, where the header has no room.")

    # For the script.
    parts: Any = Children()
    part_names: Any = param.List()
    theme: Any = param.String()
    in_dialog: Any = param.String(doc="The open dialog's title.")
    busy: Any = param.Boolean()
    ready: Any = param.Boolean(doc="Whether the visit has been restored.")

    _esm = bundle(HERE / "dashboard.js")
    _stylesheets: ClassVar = [THEME_CSS + stylesheet(HERE / "dashboard.css")]
    _rename: ClassVar = {"scene": None}
    _constants: ClassVar = {
        "accepted": ACCEPTED,
        "link_mark": LINK_MARK,
        "most_file_bytes": MOST_FILE_BYTES,
        "shortcuts": SHORTCUTS,
    }

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        scene = scene or Scene()
        if "sizing_mode" not in params:
            params = {
                "height": 768,
                "sizing_mode": None if "width" in params else "stretch_width",
            } | params
        super().__init__(scene=scene, **{"margin": 0} | params)
        self.stage = stage_of(scene)
        self.maps = PatternMaps(scene=scene, **_FILLING)
        self.lower = ViewPlots(scene=scene, view=self.tab, **_FILLING)
        self.studies: Studies | None = None
        self.recording = OpenRecording(scene, partial(open_scene_file, self))
        self.course = LessonProgress(scene)
        self.visit = Visit(self)
        self.notices = Notices(scene)
        self.dialog = Dialog()
        self.wanted = MissingFile(self)
        self.tray = ProgressRows()
        self.downloads = Downloads(scene, self.tray, self.visit.deliver)
        self.pins = Pins(scene, self._keep_pins, self._download_pins)
        self.commands = Commands(self)
        self._slots = {name: Slot() for name in ("lessons", "at_hand", "tools")} | {
            name: Slot("stretch_both") for name in ("studies", "recordings")
        }
        self._scene_watchers: list[Any] = []
        self._own_tab = self.tab  # to come back to after a lesson
        tabs = {key: views[0].tab for key, views in TABS.items()}
        parts = {
            **self.commands.buttons,
            **self._slots,
            "sections": self.bind(segments("Sections", MODES, "nav"), "mode"),
            "tabs": self.bind(segments("Views", tabs, "tabs"), "tab"),
            "maps": self.maps,
            "lower": self.lower,
            "controls": Controls(scene=scene, show_problems=False, **_WIDE),
            "pins": self.pins.panel,
            "tray": self.tray.panel,
            "notice": self.notices.panel,
            "dialog": self.dialog.panel,
        }
        self.param.update(parts=list(parts.values()), part_names=list(parts))
        self._watch_parts()
        self._arrange()

    def bind(self, widget: Any, name: str) -> Any:
        """Keep `widget`'s value and the parameter `name` equal. Returns the widget."""
        widget.value = getattr(self, name)
        widget.param.watch(lambda event: setattr(self, name, event.new), "value")
        self.param.watch(lambda event: setattr(widget, "value", event.new), name)
        return widget

    def _watch_parts(self) -> None:
        self.param.watch(self._arrange, ["mode", "tab", "presenting"])
        self.maps.param.watch(self.commands.refresh, "flying")
        for plots in (self.maps, self.lower):
            plots.param.watch(partial(enlarge, self), "enlarged")
        self.dialog.panel.param.watch(
            lambda event: setattr(self, "in_dialog", self.dialog.title * event.new), "open"
        )
        self.recording.param.watch(self.visit.report, "changed")
        self.recording.param.watch(lambda event: setattr(self, "mode", "recordings"), "arrived")
        self.recording.param.watch(self._follow_recording, ["changed", "advanced"])
        self.course.param.watch(self._follow_lesson, "lesson")
        self.course.param.watch(self._keep_progress, ["choice", "was_met"])

    def _get_model(self, *place: Any, **named: Any) -> Model:
        """The scene may outlive the page, so it is watched only while there is one."""
        if not self._scene_watchers:
            scene, stage = self.scene.param, self.stage.param
            self._scene_watchers = [
                scene.watch(self._follow_scene, ["scenario", "dragging", "history", "theme"]),
                scene.watch(self.visit.report, "selected"),
                scene.watch(self.notices.show_problem, "problem"),
                stage.watch(self._follow_stage, ["request", "busy", "progress"]),
            ]
            self._follow_scene()
        return super()._get_model(*place, **named)

    def _cleanup(self, root: Model | None = None) -> None:
        super()._cleanup(root)
        while self._scene_watchers and not self._models:
            watcher = self._scene_watchers.pop()
            watcher.inst.param.unwatch(watcher)

    def _handle_msg(self, data: Any) -> None:
        self.visit.receive(data)

    def _follow_scene(self, *events: object) -> None:
        if not self.scene.dragging:
            self.theme = self.scene.theme
            self.commands.refresh()
            self._judge()
            self.visit.report()

    def _follow_stage(self, *events: object) -> None:
        stage = self.stage
        # The BER curve is always at work during a drag, and long work shows in the tray.
        if (busy := bool({*stage.busy} - {"ber", "budgets"}) and not stage.progress) != self.busy:
            self.busy = busy
        self._show_progress("the scene", stage.progress, self._cancel_scene)
        self._judge()

    def _follow_recording(self, *events: object) -> None:
        self._show_progress("the recording", self.recording.progress, self.recording.cancel)

    def _show_progress(self, name: str, progress: Any, cancel: Callable[[], None]) -> None:
        if progress:
            self.tray.show(name, "Working on", name, progress, cancel)
        else:
            self.tray.hide(name)

    def _cancel_scene(self) -> None:
        self.stage.cancel()
        self.pins.follow_scene()
        self.visit.keep("compared", self.pins.compared_token)

    def _judge(self) -> None:
        self.course.judge(self.stage.request)

    def _follow_lesson(self, event: Any) -> None:
        if not event.old:
            self._own_tab = self.tab
        if event.new:
            self.param.update(mode="lessons", tab=event.new.tab)
        else:
            self.tab = self._own_tab
        self.maps.first = self.lower.first = event.new.map if event.new else ""
        self.pins.follow_scene()
        self.visit.report()

    def _arrange(self, *events: Any) -> None:
        """Build what has come into sight."""
        scene, slots = self.scene, self._slots
        if any(event.name == "mode" for event in events):
            self.maps.flying = False
            self.notices.dismiss()
        if self.mode != "lessons":
            self.course.close()
        elif not slots["lessons"].objects:
            slots["lessons"].objects = [LessonPanel(scene, self.course)]
        if self.mode == "studies" and not self.studies:
            self.studies = Studies(scene=scene, show_problems=False, **_FILLING)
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
        self.visit.report()

    def _keep_progress(self, *events: object) -> None:
        self.visit.keep("progress", self.course.progress, for_good=True)
        self.visit.report()

    def _keep_pins(self) -> None:
        self.visit.keep("pins", self.pins.stored, for_good=True)
        self.visit.keep("compared", self.pins.compared_token)

    def _download_pins(self) -> None:
        with self.scene.reporting():
            pins = self.pins.named_scenarios()
            self.downloads.start("pins.zip", partial(export_pins, pins), pins_forecast(pins))
