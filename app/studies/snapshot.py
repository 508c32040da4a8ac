"""The choices and buttons that take a study's figure and curves out as files."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from kronbeam.app.exports import export_sheet
from kronbeam.app.exports.cost import sheet_forecast
from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.state.scene import Scene
from kronbeam.app.studies.exports import study_csv, study_sheet
from kronbeam.app.widgets.form import Node, tag
from kronbeam.app.widgets.snapshot import SnapshotForm
from kronbeam.core import InputError
from kronbeam.core.studies import Run


class StudySnapshot(SnapshotForm):
    """A `SnapshotForm` for the trials that `run` has finished when a button is pressed."""

    def __init__(self, scene: Scene, run: Run | None, **params: Any) -> None:
        if not run:
            raise InputError("There are no results to export. Run a study first.")
        self._run = run
        super().__init__(scene, **params)

    def _content(self) -> Iterator[Node]:
        yield from (*self._figure(), tag("h3", "Data"), self._downloads("csv"))

    def _ask(self, file_format: str) -> None:
        run, export = self._run, replace(self._export, format=file_format)
        if not run.trials_done:
            raise InputError("Run a study first: there is nothing to export yet")
        if file_format == "csv":
            task, forecast = partial(bytes, study_csv(run)), Forecast(0)
        else:
            sheet = study_sheet(run)
            task = partial(export_sheet, sheet, export)
            forecast = sheet_forecast(len(sheet.plots), export)
        self._on_export(f"study-{run.kind.key}.{file_format}", task, forecast)
