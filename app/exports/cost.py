"""What an export or a study will cost. `benchmarks.forecasts` checks these."""

import math
from collections.abc import Sequence
from dataclasses import replace

from kronbeam.app.exports.animation import FRAMES, MOST_POINTS
from kronbeam.app.exports.settings import COMPARISON, SIZES, VIEW_TABLES, Export
from kronbeam.app.exports.sheet import views_of
from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.render.frame import MapFrame
from kronbeam.app.views import PATTERNS, Options, design_forecast, view_forecast
from kronbeam.core import Scenario
from kronbeam.core.studies import Run

_LOADING = Forecast(0.5, 40)  # Matplotlib, in a worker that has drawn nothing yet
_TIMINGS = Forecast(12, 290)  # of the cost study, mostly one dense solve at 64 × 64


def export_forecast(
    scenario: Scenario,
    export: Export,
    pinned: Scenario | None = None,
    options: Options | None = None,
) -> Forecast:
    """The cost of `export_scene` with these arguments."""
    return _LOADING + _scene(scenario, export, pinned, options)


def pins_forecast(pins: Sequence[tuple[str, Scenario]]) -> Forecast:
    """The cost of `export_pins` for these names and scenarios."""
    total = sum((_scene(scenario, Export(dpi=96), None, None) for _, scenario in pins), _LOADING)
    return replace(total, advice="export fewer pins, or smaller scenes")


def sheet_forecast(plots: int, export: Export) -> Forecast:
    """The cost of `export_sheet` for a figure of so many finished plots, such as a study's."""
    return _LOADING + _figure(plots, export)


def study_forecast(run: Run) -> Forecast:
    """The cost of all of a study's tasks."""
    snapshots = run.study.snapshots if "snapshots" in run.kind.reads else None
    megabytes = 40 + design_forecast(run.study.like(snapshots)).megabytes
    trials = Forecast(run.forecast_seconds, megabytes, "use fewer trials")
    return trials + _TIMINGS if run.kind.extra_tasks(run.study) else trials


def _scene(
    scenario: Scenario, export: Export, pinned: Scenario | None, options: Options | None
) -> Forecast:
    if export.format == "json":
        return Forecast(0)
    methods, design = len(scenario.methods), design_forecast(scenario)
    total = design + design_forecast(pinned) if pinned else design
    if export.format == "gif":
        frame = design + view_forecast(PATTERNS.key, scenario) + Forecast(0.015 * methods, 60)
        return (
            total
            + FRAMES * (frame + methods * _map(scenario, 200, MOST_POINTS))
            + _figure(methods, Export(size="page"))
        )
    if export.format in ("csv", "npz", "mat"):
        tables = (export.table,) if export.format == "csv" else ("patterns", "ber")
        total = sum(
            (view_forecast(key, scenario, options) for key in tables if key in VIEW_TABLES), total
        )
        return total + (Forecast(0.05 * methods, 20) if "patterns" in tables else Forecast(0))
    view, _, one_plot = export.panel.partition("/")
    keys = [each.key for row in views_of(export.panel) for each in row]
    total = sum((view_forecast(key, scenario, options, pinned) for key in keys), total)
    plots = 1 if one_plot else methods + (3 if view == COMPARISON else 0)
    maps = (1 if one_plot else methods) * (PATTERNS.key in keys)
    return total + maps * _map(scenario) + _figure(plots, export, len(scenario.sources))


def _map(scenario: Scenario, *bounds: int) -> Forecast:
    """Computing one pattern's pixels."""
    frame, array = MapFrame(scenario), scenario.array
    pixels = math.prod(frame.points(*bounds))
    if array.table:
        return Forecast(5e-7 * pixels, 60, "show fewer methods")
    return Forecast(pixels * (1e-7 + 8e-9 * array.n_h * frame.in_angles), 1e-4 * pixels)


def _figure(plots: int, export: Export, sources: int = 0) -> Forecast:
    if export.format == "html":
        return Forecast(3.5 + 0.25 * plots, 130 + 5 * plots)
    size = SIZES[export.size]
    dpi = export.dpi if export.format == "png" else 200
    megapixels = size.inches * size.tallest * max(1, plots / size.across / 2) * dpi**2 / 1e6
    seconds = plots * (0.11 + 0.005 * sources) + 0.07 * megapixels
    return Forecast(seconds, 60 + 7 * megapixels, "use a lower resolution")
