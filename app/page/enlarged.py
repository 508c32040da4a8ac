"""One plot, large, in the dialog."""

from dataclasses import replace
from typing import Any

import panel as pn

from kronbeam.app.jobs.session import Timer
from kronbeam.app.live import PatternMaps, ViewPlots
from kronbeam.app.page.dialog import Dialog
from kronbeam.app.plots import Chart
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import PATTERNS, VIEWS
from kronbeam.app.widgets import tag
from kronbeam.app.widgets.slot import Slot

_BOX: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}
_SENDING_SECONDS = 0.05  # for the dialog to leave before the server is busy


def enlarge(scene: Scene, dialog: Dialog, event: Any) -> None:
    """Answer a plot component's `enlarged`. A chart gets Bokeh's tools; the rest stay live."""
    view, _, key = (event.new or "").partition("/")
    plot = next((plot for plot in solver_of(scene).plots.get(view, []) if plot.key == key), None)
    if isinstance(plot, Chart):
        _enlarge_chart(plot, scene.theme, dialog)
    elif plot and view == PATTERNS.key:
        _show(dialog, VIEWS[view].title, PatternMaps(scene=scene, only=key, **_BOX))
    elif plot:
        _show(dialog, VIEWS[view].title, ViewPlots(scene=scene, view=view, only=key, **_BOX))


def _show(dialog: Dialog, title: str, large: Any) -> None:
    """The plot covers the words once it is drawn."""
    dialog.show(title, tag("div.large", tag("p", "Drawing…"), large), width_em=72)


def _enlarge_chart(chart: Chart, theme: str, dialog: Dialog) -> None:
    """The dialog opens first, since HoloViews is slow to import and to draw."""
    slot = Slot("stretch_both")

    def draw() -> None:
        from kronbeam.app.render.holoviews import ChartFigure

        figure = ChartFigure(replace(chart, title=""), theme, enlarged=True).figure
        slot.objects = [pn.pane.Bokeh(figure, **_BOX)]

    _show(dialog, chart.title, slot)
    Timer(_SENDING_SECONDS, draw)
