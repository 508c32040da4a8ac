"""A scene that waits for the file of responses that it names."""

from pathlib import PureWindowsPath

from kronbeam.app.files.link import pack
from kronbeam.app.files.tables import completed, holds_responses
from kronbeam.app.page.dialog import Dialog
from kronbeam.app.state.scene import Scene
from kronbeam.app.widgets import button, tag
from kronbeam.core import MissingFileError, Scenario, to_dict

TITLE = "This scene needs a file"


class MissingFile:
    """It waits until the file is opened, or the visitor changes the scene on screen."""

    def __init__(self, scene: Scene, dialog: Dialog) -> None:
        self._scene, self._dialog = scene, dialog
        self._missing: MissingFileError | None = None
        self._on_screen: Scenario | None = None

    @property
    def _waiting(self) -> MissingFileError | None:
        if self._scene.scenario is not self._on_screen:
            self._missing = self._on_screen = None
        return self._missing

    @property
    def token(self) -> str | None:
        """Of the waiting scene, so that the address bar keeps it and a reload asks again."""
        if not (missing := self._waiting):
            return None
        document = to_dict(missing.scenario)
        document["array"]["responses"] = missing.name
        return pack(document)

    def ask(self, missing: MissingFileError) -> None:
        """Ask the visitor for the file."""
        self._missing, self._on_screen = missing, self._scene.scenario
        self._dialog.show(
            TITLE,
            tag("p", "Its array's responses are in ", tag("b", _base_name(missing)), "."),
            tag(
                "p", "Links and snapshots hold only a file's name. Open the file to see the scene."
            ),
            button(
                "Open the file",
                icon="open",
                kind="framed",
                css_classes=["opens-file"],
                styles={"margin-top": "1em"},
            ),
        )

    def complete(self, name: str, content: bytes, notes: list[str]) -> Scenario | None:
        """The waiting scene, if this is its file. While it is asked for, any name will do."""
        missing, is_asked = self._waiting, self._dialog.open_title == TITLE
        if is_asked:
            self._dialog.close()  # it would hide a refusal
        if missing and (
            name == _base_name(missing) or (is_asked and holds_responses(name, content))
        ):
            return completed(missing, content, notes)
        return None


def _base_name(missing: MissingFileError) -> str:
    return PureWindowsPath(missing.name).name  # either kind of slash
