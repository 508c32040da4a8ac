"""What the header's buttons and the keyboard do."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from kronbeam.app.page.help import help_text
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.recordings.snapshot import RecordingSnapshot
from kronbeam.app.studies.snapshot import StudySnapshot
from kronbeam.app.views import PATTERNS, TABS
from kronbeam.app.widgets import button, toggle
from kronbeam.app.widgets.snapshot import SnapshotForm
from kronbeam.core.limits import Choice

if TYPE_CHECKING:
    from kronbeam.app.page.dashboard import Dashboard

# Name: label, tooltip, icon, and whether the icon stands alone.
_BUTTONS = {
    "undo": ("Undo", "Undo (Ctrl+Z)", "undo", True),
    "redo": ("Redo", "Redo (Ctrl+Shift+Z)", "redo", True),
    "reset": ("Reset", "Back to the opening scene, or the lesson's (R)", "reset", True),
    "fly": ("Fly", "Fly the selected interferer around the desired source (F)", "play", False),
    "pin": ("Pin", "Keep this scene, and compare what follows with it (P)", "pin", False),
    "open": ("Open", "Open a scene, a list of sources, a lesson or your data (O)", "open", False),
    "snapshot": ("Snapshot", "Download figures, data or the scenario (S)", "snapshot", False),
    "link": ("Copy link", "Copy an address that holds the whole scene (L)", "link", False),
    "theme": ("Switch theme", "Light or dark (T)", "theme", True),
    "help": ("Help", "Help and keyboard shortcuts (?)", "help", True),
}
# These stay pressed while the dashboard's parameter, named first, is true.
_TOGGLES = {
    "present": ("presenting", "Present", "Large maps and type (M)", "present", False),
    "expand": ("expanded", "Enlarge view", "Give this view the whole screen (E)", "expand", True),
    "sheet": ("sheet", "Controls", "Show or hide the controls", "sliders", False),
    "menu": ("menu", "More tools", "Undo, pins, files and help", "more", True),
}
_IN_STUDIES_TOO = ("theme", "help", "present", "snapshot", "escape")


class Commands:
    """`buttons` holds a widget for each. The script itself answers "open" and "link"."""

    def __init__(self, dashboard: "Dashboard") -> None:
        self._dashboard = dashboard
        scene = dashboard.scene
        self._actions: dict[str, Callable[[], object]] = {
            "undo": scene.undo,
            "redo": scene.redo,
            "reset": self._reset,
            "add": scene.add_interferer,
            "remove": scene.remove_interferer,
            "next": partial(self._select, 1),
            "previous": partial(self._select, -1),
            "fly": partial(_flip, dashboard.maps, "flying"),
            "pin": lambda: dashboard.pins.add(dashboard.stage.plots.get(PATTERNS.key, [])),
            "snapshot": self._offer_snapshot,
            "theme": lambda: setattr(scene, "theme", "light" if scene.theme == "dark" else "dark"),
            "help": lambda: dashboard.dialog.show("Help", *help_text(), width_em=52),
            "present": partial(_flip, dashboard, "presenting"),
            "expand": partial(_flip, dashboard, "expanded"),
            "escape": self._back_out,
            **{f"tab {key}": partial(setattr, dashboard, "tab", key) for key in TABS},
        }
        self._snapshot: SnapshotForm | None = None
        self.buttons: dict[str, Any] = {name: button(*look) for name, look in _BUTTONS.items()}
        for name in self.buttons.keys() & self._actions.keys():
            self.buttons[name].on_click(partial(self._clicked, name))
        for name, (parameter, *look) in _TOGGLES.items():
            self.buttons[name] = toggle(*look)  # type: ignore[arg-type]
            dashboard.bind(self.buttons[name], parameter)

    def run(self, name: Any) -> None:
        """Carry out the command with this name, if it applies to the section in sight."""
        name = Choice(self._actions).check("command", name)
        self._dashboard.stage.tell_scene()  # a key may be pressed in the middle of a drag
        if self._dashboard.mode in ("explore", "lessons") or name in _IN_STUDIES_TOO:
            self._actions[name]()

    def refresh(self, *events: object) -> None:
        """Bring the buttons into step with the scene."""
        scene, is_flying = self._dashboard.scene, self._dashboard.maps.flying
        self.buttons["fly"].param.update(
            label="Pause" if is_flying else "Fly", icon="pause" if is_flying else "play"
        )
        if not scene.dragging:
            self.buttons["undo"].disabled = not scene.past
            self.buttons["redo"].disabled = not scene.future

    def _clicked(self, name: str, event: object) -> None:
        with self._dashboard.scene.reporting():
            self.run(name)

    def _reset(self) -> None:
        course = self._dashboard.course
        stage = "start" if course.choice else "predict"
        self._dashboard.scene.change(
            course.lesson.scenes[stage] if course.lesson else OPENING_SCENE
        )

    def _select(self, step: int) -> None:
        scene = self._dashboard.scene
        scene.selected = (scene.selected + step) % len(scene.scenario.sources)

    def _back_out(self) -> None:
        dashboard = self._dashboard
        if dashboard.in_dialog:
            dashboard.dialog.close()
        elif dashboard.notices.is_showing:
            dashboard.notices.dismiss()
        elif dashboard.menu or dashboard.sheet:
            dashboard.param.update(menu=False, sheet=False)
        else:
            dashboard.presenting = False

    def _offer_snapshot(self) -> None:
        dashboard = self._dashboard
        if dashboard.mode == "recordings":
            form = RecordingSnapshot(dashboard.scene, dashboard.recording, on_export=self._export)
            dashboard.dialog.show("Snapshot", form)
            return
        if dashboard.mode == "studies" and dashboard.studies:
            study = StudySnapshot(dashboard.scene, dashboard.studies.run, on_export=self._export)
            dashboard.dialog.show("Snapshot", study)
            return
        self._snapshot = self._snapshot or SnapshotForm(dashboard.scene, on_export=self._export)
        self._snapshot.view = dashboard.tab
        dashboard.dialog.show_kept("Snapshot", self._snapshot)

    def _export(self, *job: Any) -> None:
        self._dashboard.dialog.close()
        self._dashboard.downloads.start(*job)


def _flip(owner: object, name: str) -> None:
    setattr(owner, name, not getattr(owner, name))
