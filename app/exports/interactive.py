"""A sheet as one HTML file, with BokehJS inside, that pans, zooms and hovers offline."""

from bokeh.embed import components
from bokeh.resources import Resources
from jinja2 import Environment, PackageLoader

from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.plots import Table
from kronbeam.app.render.holoviews import figure_of
from kronbeam.app.render.style import THEMES
from kronbeam.core.scenario.records import source_title


def render_html(sheet: Sheet, theme: str) -> bytes:
    """The file's bytes. It asks no other host for anything."""
    drawn = {
        str(id(plot)): figure_of(plot, sheet.scenario, theme)
        for plot in sheet.plots
        if not isinstance(plot, Table)  # the template writes it out
    }
    script, holders = components(drawn) if drawn else ("", {})
    scenario = sheet.scenario
    templates = Environment(loader=PackageLoader("kronbeam.app"), autoescape=True)
    page = templates.get_template("export.html").render(
        sheet=sheet,
        theme=THEMES[theme],
        holder=lambda plot: holders.get(str(id(plot))),
        names=[source_title(scenario, i) for i in range(len(scenario.sources))] if scenario else [],
        # Not `render_js`, which adds the scripts that Panel's models load from other hosts.
        bokeh=Resources(mode="inline", components=["bokeh"]).js_raw,
        script=script,
    )
    return page.encode()
