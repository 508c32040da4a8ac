"""The first screen's six plots as HoloViews DynamicMaps, following the pointer over the first map.

It takes its numbers from Kronbeam's own views, so only the drawing differs. With ?stripped it
leaves out the source markers, the shaded corners and the scores.
"""

from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from threadpoolctl import threadpool_limits

from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.render.holoviews import map_marks
from kronbeam.app.views import VIEWS, Request
from kronbeam.core import Scenario, edit

hv.extension("bokeh")
threadpool_limits(1)


def plots_at(p: float, q: float) -> tuple[Scenario, list]:
    request = Request.build(edit(OPENING_SCENE, {"sources.1.p": p, "sources.1.q": q}))
    views = (VIEWS[key] for key in ("patterns", "cuts", "ber"))
    return request.scenario, [plot for view in views for plot in view.plots(request)]


pipe = hv.streams.Pipe(data=plots_at(0.55, 0.2))
stripped = "stripped" in pn.state.session_args


def heatmap(index: int) -> hv.DynamicMap:
    def draw(data: tuple) -> hv.Element:
        scenario, plot = data[0], data[1][index]
        image = hv.Image(plot.values[::-1], ["p", "q"], bounds=(-1, -1, 1, 1))
        image.opts(cmap="viridis", clim=(-50, 0), colorbar=index == 2)
        if stripped:
            return image
        corners, _, markers, tags = map_marks(plot, scenario)
        scores = ", ".join(map(str, plot.facts))
        return (image * corners * markers * tags).opts(title=scores, xlim=(-1, 1), ylim=(-1, 1))

    return hv.DynamicMap(draw, streams=[pipe]).opts(frame_width=270, frame_height=270)


def lines(index: int) -> hv.DynamicMap:
    def draw(data: tuple) -> hv.Overlay:
        chart = data[1][index]
        layers = [
            hv.Curve(
                (s.x, np.maximum(s.y, chart.y.low)), chart.x.label, chart.y.label, label=s.label
            )
            for s in chart.series
        ]
        if not stripped:
            layers.append(hv.VLines([rule.x for rule in chart.rules]))
            layers.append(hv.Labels([(rule.x, chart.y.high, rule.label) for rule in chart.rules]))
        return hv.Overlay(layers)

    return hv.DynamicMap(draw, streams=[pipe]).opts(width=350, height=220, logy=index == 5)


def follow_pointer(plot: Any, element: hv.Element) -> None:
    """Straight from Bokeh: a PointerXY stream would add its throttle's delay."""
    if not plot.state.subscribed_events & {"mousemove"}:
        plot.state.on_event("mousemove", lambda move: pipe.send(plots_at(move.x, move.y)))


maps = [heatmap(0).opts(hooks=[follow_pointer]), heatmap(1), heatmap(2)]
hv.renderer("bokeh").webgl = False  # the quicker choice without a graphics card
pn.Column(pn.Row(*maps), pn.Row(*(lines(index) for index in range(3, 6)))).servable()
