"""A sheet as one HTML file, with BokehJS inside, that pans, zooms and hovers offline."""

import math
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources
from jinja2 import Environment, PackageLoader

from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.plots import Table
from kronbeam.app.render.holoviews import figure_of
from kronbeam.app.render.style import FONT, THEMES
from kronbeam.core.scenario.records import source_title

MOST_COLUMNS = 4
# Pixels around a square frame. They hold its axes and tools, so the template can keep it square.
BORDERS = {"left": 75, "right": 85, "top": 65, "bottom": 55}


def _stretch(figure: Any) -> None:
    """Let a square figure take its share of a row."""
    figure.update(frame_width=None, frame_height=None, width=None, height=None, tags=["square"])
    figure.update(sizing_mode="stretch_both", toolbar_location="above")
    figure.update(**{f"min_border_{side}": pixels for side, pixels in BORDERS.items()})


def render_html(sheet: Sheet, theme: str) -> bytes:
    """The file's bytes. It asks no other host for anything."""
    drawn = {
        str(id(plot)): figure_of(plot, sheet.scenario, theme)
        for plot in sheet.plots
        if not isinstance(plot, Table)  # the template writes it out
    }
    for figure in drawn.values():
        if figure.frame_width == figure.frame_height is not None:
            _stretch(figure)
    script, holders = components(drawn) if drawn else ("", {})
    scenario = sheet.scenario
    templates = Environment(loader=PackageLoader("kronbeam.app"), autoescape=True)
    page = templates.get_template("export.html").render(
        sheet=sheet,
        font=FONT,
        columns=lambda count: math.ceil(count / math.ceil(count / MOST_COLUMNS)),
        is_square=lambda plot: "square" in getattr(drawn.get(str(id(plot))), "tags", ()),
        narrower=BORDERS["left"] + BORDERS["right"] - BORDERS["top"] - BORDERS["bottom"],
        theme=THEMES[theme],
        holder=lambda plot: holders.get(str(id(plot))),
        names=[source_title(scenario, i) for i in range(len(scenario.sources))] if scenario else [],
        # Not `render_js`, which adds the scripts that Panel's models load from other hosts.
        bokeh=Resources(mode="inline", components=["bokeh"]).js_raw,
        script=script,
    )
    return page.encode()
