"""Plots as HoloViews elements, for the Studies tab and the interactive HTML file."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without hv.extension's notebook set-up
import numpy as np
from bokeh.models import LinearColorMapper

from kronbeam.app.plots import Chart, Map, Painted, Plot, Series
from kronbeam.app.render.style import INKS, MARKER_COLOURS, THEMES, colour, source_ink, source_tag
from kronbeam.app.wording import source_title
from kronbeam.core import Scenario
from kronbeam.core.numeric import Real

hv.Store.set_current_backend("bokeh")
_RENDERER = hv.renderer("bokeh")
LINE_WIDTH = 2.5
SYMBOL_SIZES = {"marked": 7, "symbols": 14, "dots": 3}
_LOOKS = {
    "desired": ("diamond", MARKER_COLOURS["desired"]),
    "interferer": ("circle", MARKER_COLOURS["interferer"]),
}
Hook = Callable[[Any, Any], None]


class ChartFigure:
    """HoloViews lays the chart out once. `update` then only rewrites its data, which is quick
    enough not to stall other visitors."""

    def __init__(self, chart: Chart, theme: str) -> None:
        self._writers: list[Callable[[Chart], None]] = []
        layers = [
            layer
            for index, series in enumerate(chart.series)
            for layer in self._layers(index, series, theme)
        ]
        for rule in chart.rules:
            shade = colour(rule.ink, theme)
            layers.append(hv.VLine(rule.x).opts(color=shade, line_width=1))
            mark = hv.Text(rule.x, chart.y.low, rule.label, halign="left", valign="bottom")
            layers.append(mark.opts(color=shade))
        self.figure = _render(
            hv.Overlay(layers).opts(
                logx=chart.x.log,
                logy=chart.y.log,
                xlim=(chart.x.low, chart.x.high),
                ylim=(chart.y.low, chart.y.high),
                show_grid=True,
                legend_position="bottom",
                legend_cols=3,
            ),
            chart,
            (chart.x.label, chart.y.label),
            theme,
        )

    def update(self, chart: Chart) -> None:
        """For a chart with the same series, and other values."""
        for write in self._writers:
            write(chart)
        for span, axis in ((self.figure.x_range, chart.x), (self.figure.y_range, chart.y)):
            if (span.reset_start, span.reset_end) != (axis.low, axis.high):
                span.update(
                    start=axis.low, end=axis.high, reset_start=axis.low, reset_end=axis.high
                )

    def _layers(self, index: int, series: Series, theme: str) -> list[Any]:
        ink, shade = INKS[series.ink], colour(series.ink, theme)
        points, layers = (series.x, series.y), []
        follows = {"hooks": [self._following(index, lambda new: (new.x, new.y))]}
        if series.band:
            band = hv.Area((series.x, *series.band), vdims=["y", "y2"])
            hooks = [self._following(index, _band_outline)]
            layers.append(band.opts(color=shade, alpha=0.2, line_alpha=0, hooks=hooks))
        if series.style in ("line", "marked", "ghost"):
            layers.append(
                hv.Curve(points, label=series.label).opts(
                    color=shade,
                    line_width=LINE_WIDTH,
                    line_dash=[round(LINE_WIDTH * part) for part in ink.dash] or "solid",
                    alpha=0.35 if series.style == "ghost" else 1,
                    **follows,
                )
            )
        if series.style in ("marked", "symbols", "dots"):
            layers.append(
                hv.Scatter(points, label=series.label).opts(
                    color=shade,
                    marker=ink.symbol,
                    size=SYMBOL_SIZES["symbols" if len(series.x) == 1 else series.style],
                    fill_alpha=0 if series.style == "symbols" else 1,
                    line_width=1.5,
                    **follows,
                )
            )
        return layers

    def _following(self, index: int, columns: Callable[[Series], tuple[Real, Real]]) -> Hook:
        def hook(plot: Any, element: Any) -> None:
            source = plot.handles["source"]

            def write(chart: Chart) -> None:
                source.data = dict(zip("xy", columns(chart.series[index]), strict=True))

            self._writers.append(write)

        return hook


def _band_outline(series: Series) -> tuple[Real, Real]:
    low, high = series.band or (series.y, series.y)
    return np.append(series.x, series.x[::-1]), np.append(high, low[::-1])


def painted_figure(plot: Painted, scenario: Scenario, theme: str) -> Any:
    """A map with its sources, or values on the element grid."""
    rows, columns = plot.values.shape
    edge = 1 + 1 / max(rows - 1, 1)
    is_map = isinstance(plot, Map)
    bounds = (-edge, -edge, edge, edge) if is_map else (-0.5, -0.5, columns - 0.5, rows - 0.5)
    labels = ("p", "q") if is_map else ("Column", "Row")
    image = hv.Image(
        plot.values[::-1].astype(np.float32),
        kdims=list(labels),
        vdims=[hv.Dimension("value", label=plot.scale.label)],
        bounds=bounds,
    ).opts(
        cmap=plot.scale.colormap,
        clim=(plot.scale.low, plot.scale.high),
        colorbar=True,
        tools=["hover"],
    )
    layers = [image, *(map_marks(plot, scenario) if isinstance(plot, Map) else ())]
    overlay = hv.Overlay(layers).opts(xlim=bounds[::2], ylim=bounds[1::2], show_legend=False)
    figure = _render(overlay, plot, labels, theme)
    for bar in figure.right:
        if isinstance(getattr(bar, "color_mapper", None), LinearColorMapper):
            bar.update(title=plot.scale.label, background_fill_alpha=0)
            bar.title_text_color = bar.major_label_text_color = THEMES[theme].text
    return figure


def map_marks(plot: Map, scenario: Scenario) -> list[Any]:
    turn = np.linspace(0, 2 * np.pi, 181)
    corners = {
        "p": [-2, 2, 2, -2],
        "q": [-2, -2, 2, 2],
        "holes": [[np.column_stack([np.cos(turn), np.sin(turn)])]],
    }
    sources = [
        (s.p, s.q, source_title(scenario, i), source_tag(i), *_LOOKS[source_ink(i)])
        for i, s in enumerate(scenario.sources)
    ]
    marks = hv.Points(sources, ["p", "q"], ["source", "tag", "shape", "shade"])
    return [
        hv.Polygons([corners], ["p", "q"]).opts(color="#8b93a1", alpha=0.6, line_alpha=0),
        hv.Points(list(plot.lobes), ["p", "q"]).opts(
            marker="square", size=16, line_width=3, fill_alpha=0, color="#8fe9ff"
        ),
        marks.opts(
            marker="shape",
            line_color="shade",
            size=16,
            fill_alpha=0,
            line_width=3,
            hover_tooltips=["source"],
        ),
        hv.Labels(marks, ["p", "q"], "tag").opts(text_color="white", xoffset=0.09, yoffset=0.09),
    ]


def _render(overlay: Any, plot: Plot, labels: tuple[str, str], theme_name: str) -> Any:
    theme = THEMES[theme_name]
    figure = _RENDERER.get_plot(overlay.opts(responsive=True, shared_axes=False)).state
    figure.output_backend = "canvas"  # WebGL takes a second to start without a graphics card
    figure.update(background_fill_color=theme.paper, border_fill_color=theme.paper)
    figure.update(outline_line_color=theme.grid)
    title = "" if plot.title == labels[1] else plot.title
    figure.title.update(text=title, text_color=colour(plot.ink or "desired", theme_name))
    figure.title.text_font_size = "1.15rem"
    figure.toolbar.update(logo=None, autohide=True, active_scroll=None)
    for axis, label in zip((*figure.xaxis, *figure.yaxis), labels, strict=True):
        axis.update(axis_label=label, axis_label_text_font_style="normal", minor_tick_line_alpha=0)
        axis.axis_label_text_color = axis.major_label_text_color = theme.text
        axis.axis_line_color = axis.major_tick_line_color = theme.grid
        axis.axis_label_text_font_size = axis.major_label_text_font_size = "1rem"
    for grid in figure.grid:
        grid.grid_line_color = grid.grid_line_color and theme.grid
    for legend in figure.legend:
        legend.update(background_fill_alpha=0, border_line_alpha=0, click_policy="mute")
        legend.update(label_text_color=theme.text, label_text_font_size="0.95rem", glyph_width=30)
        legend.update(inactive_fill_color=theme.grid, location="center", padding=0, margin=4)
    return figure
