"""The choices and buttons that take a recording's figures and weights out as files."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import param

from kronbeam.app.controls import EXPORT_CONTROLS
from kronbeam.app.exports.cost import sheet_forecast
from kronbeam.app.exports.settings import COMPARISON, TABLES
from kronbeam.app.recordings.exports import RECORDING_TABLES, export_recording
from kronbeam.app.recordings.live_plots import TITLES
from kronbeam.app.recordings.state import OpenRecording
from kronbeam.app.state.scene import Scene
from kronbeam.app.widgets.form import Node, tag
from kronbeam.app.widgets.snapshot import SnapshotForm, subject_of
from kronbeam.core import InputError

_MENUS = {
    "panel": {COMPARISON: "Everything", **TITLES},
    "table": {key: TABLES[key] for key in RECORDING_TABLES.options},
}


class RecordingSnapshot(SnapshotForm):
    """A `SnapshotForm` for the recording as it is now."""

    def __init__(self, scene: Scene, recording: OpenRecording, **params: Any) -> None:
        if not recording.analysis:
            raise InputError("Open a recording first: there is nothing to export yet")
        self._analysis = recording.analysis
        super().__init__(scene, **params)

    def _content(self) -> Iterator[Node]:
        yield from self._figure(self._menu("panel"))
        yield tag("p.hint", "A PNG or SVG remembers the settings and the files' names.")
        yield from (tag("h3", "Weights and other data"), self._menu("table"))
        yield self._downloads("csv", "npz", "mat")

    def _menu(self, name: str) -> Node:
        path = f"export.{name}"
        control = replace(EXPORT_CONTROLS[path], choices=_MENUS[name])
        return self._row(path, control, param.Parameter(), getattr(self._export, name))

    def _ask(self, file_format: str) -> None:
        export = replace(self._export, format=file_format)
        self._on_export(
            f"recording-{subject_of(export)}.{file_format}",
            partial(export_recording, self._analysis, export),
            sheet_forecast(2 * len(self._analysis.trials) + 3, export),
        )
