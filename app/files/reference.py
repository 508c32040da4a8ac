"""What a link or a snapshot holds in place of a recording: its files' names, and the settings."""

from collections.abc import Mapping
from typing import Any

from kronbeam.core import InputError
from kronbeam.core.limits import ListOf, Text, quoted
from kronbeam.core.scenario.format import as_object

KEY = "recording"
_FILES = ListOf(Text(255), 1, 4096)


class RecordingNeededError(InputError):
    """Raised in place of a scenario. The `files` are only named, never opened."""

    def __init__(self, files: tuple[str, ...], settings: Mapping[str, Any]) -> None:
        super().__init__(files, settings)
        self.files, self.settings = files, settings

    def __str__(self) -> str:
        names = " and ".join(map(quoted, self.files[:3])) + ", …" * (len(self.files) > 3)
        return f"this shows the recording {names}, and holds no samples: open that too"


def refuse_reference(document: Any) -> None:
    """Raise a RecordingNeededError if this JSON document stands for a recording."""
    if isinstance(document, dict) and list(document) == [KEY]:
        settings = dict(as_object(KEY, document[KEY]))
        files = _FILES.check(f"{KEY}.files", settings.pop("files", None))
        raise RecordingNeededError(files, settings)
