"""The header's buttons."""

from collections.abc import Callable
from functools import partial
from typing import Any

from kronbeam.app.page.layout import Layout
from kronbeam.app.widgets import button, toggle

# Name: label, tooltip, icon, and whether the icon stands alone.
_BUTTONS = {
    "undo": ("Undo", "Undo (Ctrl+Z)", "undo", True),
    "redo": ("Redo", "Redo (Ctrl+Shift+Z)", "redo", True),
    "reset": ("Reset", "Back to the opening scene, or the lesson's (R)", "reset", True),
    "fly": ("Fly", "Fly the selected interferer around the desired source (F)", "play", False),
    "pin": ("Pin", "Keep this scene, and compare what follows with it (P)", "pin", False),
    "open": ("Open", "Open a scene, a list of sources, a lesson or your data (O)", "open", False),
    "snapshot": ("Snapshot", "Download figures, data or the scenario (S)", "snapshot", False),
    "link": (
        "Copy link",
        "Copy an address that holds the whole scene, or the study (L)",
        "link",
        False,
    ),
    "theme": ("Switch theme", "Light or dark (T)", "theme", True),
    "help": ("Help", "Help and keyboard shortcuts (?)", "help", True),
}
# These stay pressed while the layout's parameter, named first, is true.
_TOGGLES = {
    "present": ("presenting", "Present", "Large maps and type (M)", "present", False),
    "expand": ("expanded", "Enlarge view", "Give this view the whole screen (E)", "expand", True),
    "sheet": ("sheet", "Controls", "Show or hide the controls", "sliders", False),
    "menu": ("menu", "More tools", "Undo, pins, files and help", "more", True),
}
_IN_THE_BROWSER = ("open", "link")  # which allows these only inside the click itself


class Toolbar:
    """`buttons` holds a widget for each tool. A press gives its name to `run`."""

    def __init__(self, layout: Layout, run: Callable[[str], None]) -> None:
        self._scene, self._run = layout.scene, run
        self.buttons: dict[str, Any] = {name: button(*look) for name, look in _BUTTONS.items()}
        for name in self.buttons.keys() - _IN_THE_BROWSER:
            self.buttons[name].on_click(partial(self._clicked, name))
        for name, (parameter, *look) in _TOGGLES.items():
            self.buttons[name] = layout.bind(toggle(*look), parameter)  # type: ignore[arg-type]

    def show_history(self) -> None:
        """Grey out Undo and Redo where there is nothing to do."""
        self.buttons["undo"].disabled = not self._scene.past
        self.buttons["redo"].disabled = not self._scene.future

    def show_flying(self, event: Any) -> None:
        """Follow the maps' `flying`."""
        label, icon = ("Pause", "pause") if event.new else ("Fly", "play")
        self.buttons["fly"].param.update(label=label, icon=icon)

    def _clicked(self, name: str, event: object) -> None:
        with self._scene.reporting():
            self._run(name)
