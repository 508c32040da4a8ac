"""The last release, served from this repository's history, to guard against slowing down."""

import runpy
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tests.live import ROOT, Server, serving

RELEASE = "466be49"


@contextmanager
def unpacked_release() -> Iterator[Path]:
    """A folder named kronbeam, which hides the installed one when its parent is on the path."""
    with tempfile.TemporaryDirectory() as name:
        package, archive = Path(name, "kronbeam"), Path(name, "release.tar")
        parts = ["app", "assets", "core", "tests/client.py"]
        subprocess.run(["git", "archive", "-o", archive, RELEASE, *parts], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(package, filter="data")
        (package / "__init__.py").touch()
        yield package


@contextmanager
def serving_release(command: list[Any]) -> Iterator[Server]:
    """Run a command that serves, such as `panel_serve()`, on the release's code."""
    with (
        unpacked_release() as package,
        serving(command, cwd=package, env={"PYTHONPATH": package.parent}) as server,
    ):
        yield server


def release_client() -> Any:
    """The release's own visitor without a browser, taught to drag a slider as its page does."""
    with unpacked_release() as package:
        visitor = runpy.run_path(str(package / "tests" / "client.py"))["Client"]

    class Client(visitor):
        _is_sliding = False

        def slide(self, snr_db: float, holding: bool = True) -> None:
            if holding and not self._is_sliding:
                self.event("data_event", "Controls", {"held": self._slider_number})
            self.change("SNR (dB) slider", "value", snr_db)
            if not holding:
                self.event("data_event", "Controls", {"held": None})
            self._is_sliding = holding

        def _note_model(self, value: dict[str, Any]) -> Any:
            if value.get("attributes", {}).get("class_name") == "Controls":
                widgets = value["attributes"]["data"]["attributes"]["widgets"]
                ids = [widget["id"] for widget in widgets]
                self._slider_number = ids.index(self.models["SNR (dB) slider"])
            return super()._note_model(value)

        def _hear(self, model: str, text: str) -> None:
            is_sliding = self._is_sliding and model == self.models["PatternMaps"]
            before = is_sliding and self.sinrs
            super()._hear(model, text)
            if is_sliding and self.sinrs != before:
                self.ages.append(float("nan"))  # its frames do not say which step they answer

    return Client
