"""A recording's figures and weights as files, in the formats of a scene's."""

import json
from typing import cast

from kronbeam.app.exports import Export, export_sheet
from kronbeam.app.exports.data import archive_bytes, filter_arrays, render_csv
from kronbeam.app.exports.settings import COMPARISON, FIGURE_FORMATS, TABLES, VIEW_TABLES
from kronbeam.app.exports.sheet import Sheet, narrowed
from kronbeam.app.recordings.analysis import Analysis
from kronbeam.app.recordings.views import VIEWS
from kronbeam.app.views import Solved
from kronbeam.core import InputError
from kronbeam.core.limits import Choice

FORMATS = Choice((*FIGURE_FORMATS, "csv", "npz", "mat"))
RECORDING_TABLES = Choice([table for table in TABLES if table not in VIEW_TABLES])


def export_recording(analysis: Analysis, export: Export) -> bytes:
    """A figure, one table as CSV, or all tables and the held-out SINRs as NPZ or MAT.

    A PNG or SVG names the recording's files and settings, and holds none of its samples.
    """
    if FORMATS.check("format", export.format) in FIGURE_FORMATS:
        return export_sheet(_sheet(analysis, export.panel), export)
    _need_filters(analysis)
    solved = cast(Solved, analysis)  # the tables read only `scenario` and the shown filters
    if export.format == "csv":
        return render_csv(solved, RECORDING_TABLES.check("table", export.table), analysis.caption)
    scores = {f"{t.method}_sinr_db": t.sinr_db for t in analysis.shown if t.sinr_db is not None}
    about = {"recording": json.dumps(analysis.reference)}
    return archive_bytes(about | filter_arrays(solved) | scores, export.format)


def _need_filters(analysis: Analysis) -> None:
    if not analysis.trials:
        raise InputError("there is no filter to export without symbols or a direction for MVDR")


def _sheet(analysis: Analysis, panel: str) -> Sheet:
    view = Choice((COMPARISON, *VIEWS)).check("panel", panel.partition("/")[0])
    groups = [VIEWS[name](analysis) for name in (VIEWS if view == COMPARISON else [view])]
    if not any(groups):
        _need_filters(analysis)
        raise InputError("a covariance matrix has no samples for a constellation")
    if view == COMPARISON:
        groups[2:] = [groups[2] + groups[3]]  # the spectrum and separability share a row
    remarks = [note for note in analysis.recording.notes if "simulated" in note]
    caption = " ".join((analysis.caption, *remarks, *analysis.recording.warnings))
    groups = narrowed(list(filter(None, groups)), panel)
    return Sheet(groups, caption, analysis.scenario, analysis.token)
