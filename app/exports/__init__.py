"""Scenes as files. Everything here runs without a browser, and returns bytes."""

import io
import zipfile
from collections.abc import Sequence

from kronbeam.app.exports.animation import render_gif
from kronbeam.app.exports.data import render_archive, render_csv
from kronbeam.app.exports.figure import render_figure
from kronbeam.app.exports.settings import FIGURE_FORMATS, Export
from kronbeam.app.exports.sheet import Sheet, scene_sheet
from kronbeam.app.exports.sweeps import danger_csv, sweep_csv
from kronbeam.app.files import write_scenario
from kronbeam.app.files.saving import csv_bytes, file_stem
from kronbeam.app.views import Options, Request
from kronbeam.core import Scenario
from kronbeam.core.limits import Choice

__all__ = ["Export", "export_pins", "export_scene", "export_sheet"]


def export_scene(
    scenario: Scenario,
    export: Export,
    options: Options | None = None,
    pinned: Scenario | None = None,
) -> bytes:
    """The file that `export` asks for: a figure, an animation, data, or the scenario itself.

    `options` are the choices within the views, such as the selected interferer. With a `pinned`
    scenario, figures show its curves faintly and each score's change.
    """
    if export.format == "json":
        return write_scenario(scenario)
    request = Request.build(scenario, options, pinned)
    match export.format:
        case "gif":
            return render_gif(request, export)
        case "csv" if export.table == "danger":
            return danger_csv(request)
        case "csv" if export.table == "sweep":
            return sweep_csv(scenario)
        case "csv":
            return render_csv(request, export.table)
        case "npz" | "mat":
            return render_archive(request, export.format)
    return export_sheet(scene_sheet(request, export.panel), export)


def export_sheet(sheet: Sheet, export: Export) -> bytes:
    """Any plots as a PNG, SVG, PDF or HTML file."""
    if Choice(FIGURE_FORMATS).check("format", export.format) != "html":
        return render_figure(sheet, export)
    from kronbeam.app.exports.interactive import render_html  # HoloViews is slow to import

    return render_html(sheet, export.theme)


def export_pins(pins: Sequence[tuple[str, Scenario]]) -> bytes:
    """A zip with each named scene's file and picture, and one table of all their scores."""
    file, scores, export = io.BytesIO(), [], Export(dpi=96)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (name, scenario) in enumerate(pins, 1):
            request, stem = Request.build(scenario), f"{number:02}-{file_stem(name)}"
            archive.writestr(f"{stem}.json", write_scenario(scenario))
            archive.writestr(
                f"{stem}.png", render_figure(scene_sheet(request, export.panel), export)
            )
            scores += [(number, name, r.method, r.sinr_db, r.ber, r.flops) for r in request.shown]
        columns = ("pin", "name", "method", "sinr_db", "ber", "flops")
        # The byte-order mark tells Excel that the names are UTF-8.
        archive.writestr("scores.csv", b"\xef\xbb\xbf" + csv_bytes(columns, scores))
    return file.getvalue()
