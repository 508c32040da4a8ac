"""One plot, large, in the dialog."""

from typing import TYPE_CHECKING, Any

import panel as pn

from kronbeam.app.live import PatternMaps, ViewPlots
from kronbeam.app.plots import Chart
from kronbeam.app.views import PATTERNS, VIEWS
from kronbeam.app.widgets import tag

if TYPE_CHECKING:
    from kronbeam.app.page.dashboard import Dashboard

_BOX: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}


def enlarge(dashboard: "Dashboard", event: Any) -> None:
    """Answer a plot component's `enlarged`. A chart gets Bokeh's tools; the rest stay live."""
    view, _, key = (event.new or "").partition("/")
    plot = next((plot for plot in dashboard.stage.plots.get(view, []) if plot.key == key), None)
    scene = dashboard.scene
    if isinstance(plot, Chart):
        from kronbeam.app.render.holoviews import ChartFigure  # HoloViews is slow to import

        large: Any = pn.pane.Bokeh(ChartFigure(plot, scene.theme, enlarged=True).figure, **_BOX)
    elif plot and view == PATTERNS.key:
        large = PatternMaps(scene=scene, only=key, **_BOX)
    elif plot:
        large = ViewPlots(scene=scene, view=view, only=key, **_BOX)
    else:
        return
    dashboard.dialog.show(VIEWS[view].title, tag("div.large", large), width_em=72)
