"""A sheet as one HTML file, with BokehJS inside, that pans, zooms and hovers offline."""

from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources
from jinja2 import Environment, PackageLoader

from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.plots import Chart, ElementGrid, Map, Plot, Surface
from kronbeam.app.render.holoviews import ChartFigure, painted_figure
from kronbeam.app.render.style import THEMES
from kronbeam.app.wording import source_title
from kronbeam.core import InputError


class _BokehAlone(Resources):
    """Panel registers models whose scripts come from other hosts. None of them is used here."""

    def _collect_external_resources(self, resource_attr: Any) -> list[str]:
        return []


def render_html(sheet: Sheet, theme: str) -> bytes:
    drawn = {
        str(id(plot)): figure for plot in sheet.plots if (figure := _figure(plot, sheet, theme))
    }
    script, holders = components(drawn) if drawn else ("", {})
    scenario = sheet.scenario
    templates = Environment(loader=PackageLoader("kronbeam.app"), autoescape=True)
    page = templates.get_template("export.html").render(
        sheet=sheet,
        theme=THEMES[theme],
        holder=lambda plot: holders.get(str(id(plot))),
        names=[source_title(scenario, i) for i in range(len(scenario.sources))] if scenario else [],
        bokeh=_BokehAlone(mode="inline", components=["bokeh"]).render_js(),
        script=script,
    )
    return page.encode()


def _figure(plot: Plot, sheet: Sheet, theme: str) -> Any:
    """None for a table, which the template writes out."""
    match plot:
        case Chart():
            return ChartFigure(plot, theme).figure
        case Map() | ElementGrid() if sheet.scenario:
            return painted_figure(plot, sheet.scenario, theme)
        case Surface():
            raise InputError("the 3D pattern exports as PNG, SVG or PDF, not as HTML")
    return None
