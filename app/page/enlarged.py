"""One plot, large, in the dialog."""

from typing import Any

import panel as pn

from kronbeam.app.live import PatternMaps, ViewPlots
from kronbeam.app.page.dialog import Dialog
from kronbeam.app.plots import Chart
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import PATTERNS, VIEWS
from kronbeam.app.widgets import tag

_BOX: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}


def enlarge(scene: Scene, dialog: Dialog, event: Any) -> None:
    """Answer a plot component's `enlarged`. A chart gets Bokeh's tools; the rest stay live."""
    view, _, key = (event.new or "").partition("/")
    plot = next((plot for plot in solver_of(scene).plots.get(view, []) if plot.key == key), None)
    if isinstance(plot, Chart):
        from kronbeam.app.render.holoviews import ChartFigure  # HoloViews is slow to import

        large: Any = pn.pane.Bokeh(ChartFigure(plot, scene.theme, enlarged=True).figure, **_BOX)
    elif plot and view == PATTERNS.key:
        large = PatternMaps(scene=scene, only=key, **_BOX)
    elif plot:
        large = ViewPlots(scene=scene, view=view, only=key, **_BOX)
    else:
        return
    dialog.show(VIEWS[view].title, tag("div.large", large), width_em=72)
