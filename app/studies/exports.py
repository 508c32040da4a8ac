"""A study's charts as a figure, and its curves as a table."""

from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.files.saving import csv_bytes
from kronbeam.app.studies.charts import FAULTS, MEASURES, Z_95, study_caption, study_charts
from kronbeam.core.studies import Run

# The first release had all of these in one module, whose path leads here.
__all__ = [
    "FAULTS",
    "MEASURES",
    "Z_95",
    "study_caption",
    "study_charts",
    "study_csv",
    "study_sheet",
]


def study_sheet(run: Run) -> Sheet:
    """The charts side by side over their caption, for export."""
    return Sheet([list(study_charts(run))], study_caption(run))


def study_csv(run: Run) -> bytes:
    """Every point of every curve, with its standard error."""
    rows = [
        (curve.measure, curve.series, *map(float, point))
        for curve in run.curves()
        for point in zip(curve.x, curve.mean, curve.stderr, strict=True)
    ]
    notes = f"{study_caption(run)}\nx: {study_charts(run)[0].x.label}"
    return csv_bytes(("measure", "series", "x", "value", "stderr"), rows, notes)
