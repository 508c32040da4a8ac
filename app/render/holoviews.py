"""Plots as HoloViews elements, for the Studies tab, the interactive HTML file and notebooks."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import HoverTool, WheelZoomTool
from holoviews.plotting.bokeh import BokehRenderer  # registers the backend, without hv.extension

from kronbeam.app.plots import (
    Axis,
    Chart,
    ElementGrid,
    Map,
    Painted,
    Plot,
    Series,
    Sketch,
    Surface,
    Table,
)
from kronbeam.app.render import marks, projection
from kronbeam.app.render.bokeh_style import finish
from kronbeam.app.render.frame import MapFrame
from kronbeam.app.render.style import (
    DEAD_COLOUR,
    FONT,
    INKS,
    LOBE_COLOUR,
    MARKER_COLOURS,
    NO_DIRECTION_COLOUR,
    SKETCH_FILL,
    THEMES,
    colour,
    source_ink,
    source_tag,
)
from kronbeam.core import Scenario
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.records import source_title

# Our own renderer: HoloViews' shared one would replace the theme of the user's Bokeh document.
_RENDERER = BokehRenderer.instance(theme=None)
LINE_WIDTH = 2.5
SYMBOL_SIZES = {"marked": 7, "symbols": 14, "dots": 3}
LONE_SYMBOL_GAIN = 7  # open symbols gain it too, so that they still ring the filled ones
SIDE = 270  # of a square frame, in pixels
EM = 13  # of a label, in pixels
_WRAPPING_LEGEND = ".bk-grid{display:flex;flex-wrap:wrap;max-width:calc(100cqw - 70px)}"
Hook = Callable[[Any, Any], None]


def element_of(plot: Plot, scenario: Scenario | None, theme: str, *hooks: Hook) -> Any:
    """Any plot as a styled HoloViews overlay or table. A map needs its `scenario`.

    A polar chart gets straight axes, and a surface is seen from one side. `hooks` run last.
    """
    match plot:
        case Table():
            columns = [(f"column{index}", name) for index, name in enumerate(plot.columns)]
            table = hv.Table(list(plot.rows), columns[:1], columns[1:], label=plot.title)
            size = {"width": 220 + 100 * len(columns), "height": 60 + 26 * len(plot.rows)}
            return _styled(table, index_position=None, **size)
        case Chart():
            layers, axes = chart_layers(plot, theme), (plot.x, plot.y)
        case Map() if scenario:
            layers, axes = map_layers(plot, scenario), MapFrame(scenario).axes
        case ElementGrid():
            layers, axes = element_layers(plot, theme), marks.element_axes(plot)
        case Surface():
            layers, axes = surface_layers(plot, theme), (projection.AXIS, projection.AXIS)
        case Sketch():
            layers, axes = sketch_layers(plot, theme), plot.axes
        case _:
            raise TypeError(f"HoloViews cannot draw a {type(plot).__name__}")
    return _framed(layers, plot, axes, theme, *hooks)


def figure_of(plot: Plot, scenario: Scenario | None, theme: str) -> Any:
    """`element_of` as a Bokeh figure. A wide chart stretches to its box; the rest stay square."""
    if isinstance(plot, Chart) and plot.shape != "square":
        return ChartFigure(plot, theme).figure
    return _RENDERER.get_plot(element_of(plot, scenario, theme)).state


painted_figure = figure_of  # its name in the first release


class ChartFigure:
    """One chart as a Bokeh figure, `figure`, that stretches to its box.

    It pans, zooms, hovers, saves and resets, and a click in its legend hides a curve. `theme` is
    "light" or "dark". An `enlarged` one always shows its tools, and zooms with the wheel.

    HoloViews lays the chart out once. `update` then only rewrites its data, which is quick enough
    not to stall other visitors.
    """

    def __init__(self, chart: Chart, theme: str, enlarged: bool = False) -> None:
        overlay = _styled(
            element_of(chart, None, theme), responsive=True, frame_width=None, frame_height=None
        )
        self.figure = _RENDERER.get_plot(overlay).state
        self.figure.stylesheets = [":host{container-type:inline-size}"]
        for legend in self.figure.legend:
            legend.stylesheets = [_WRAPPING_LEGEND]
        if enlarged:
            wheel = next(iter(self.figure.select(WheelZoomTool)))
            self.figure.toolbar.update(autohide=False, active_scroll=wheel)

    def update(self, chart: Chart) -> None:
        """Show the same curves with new values. The user's zoom stays unless the limits change."""
        for renderer in self.figure.renderers:
            if renderer.tags:
                index, is_band = renderer.tags
                series = chart.series[index]
                x, y = _band_outline(series) if is_band else (series.x, series.y)
                renderer.data_source.data = {"x": x, "y": y}
        for span, axis in ((self.figure.x_range, chart.x), (self.figure.y_range, chart.y)):
            if (span.reset_start, span.reset_end) != (axis.low, axis.high):
                span.update(
                    start=axis.low, end=axis.high, reset_start=axis.low, reset_end=axis.high
                )


def _band_outline(series: Series) -> tuple[Real, Real]:
    low, high = series.band or (series.y, series.y)
    return np.append(series.x, series.x[::-1]), np.append(high, low[::-1])


def _styled(element: Any, **options: Any) -> Any:
    return element.opts(backend="bokeh", **options)


def _framed(
    layers: list[Any], plot: Plot, axes: tuple[Axis, Axis], theme: str, *hooks: Hook
) -> Any:
    def hook(drawn: Any, element: Any) -> None:
        finish(drawn.state, plot, axes, theme)
        if isinstance(plot, Chart):
            _add_hover(drawn.state, plot)

    is_chart, (x, y) = isinstance(plot, Chart), axes
    aspect = 1.5 if isinstance(plot, Chart) and plot.shape != "square" else 1
    if isinstance(plot, Sketch):
        aspect = plot.width / plot.height
    return _styled(
        hv.Overlay(layers),
        **{"logx": x.log, "xlim": (x.low, x.high), "xlabel": x.label},
        **{"logy": y.log, "ylim": (y.low, y.high), "ylabel": y.label},
        **({"xaxis": None, "yaxis": None} if isinstance(plot, Surface | Sketch) else {}),
        frame_width=round(SIDE * aspect),
        frame_height=SIDE,
        title=plot.title.replace("{", "{{").replace("}", "}}"),
        show_grid=is_chart,
        show_legend=is_chart,
        legend_position="bottom",
        legend_cols=3,
        legend_limit=1000,  # HoloViews drops the legend beyond 25 layers, and a series has up to 3
        shared_axes=False,
        hooks=[hook, *hooks],
    )


def _add_hover(figure: Any, chart: Chart) -> None:
    curves = [each for each in figure.renderers if each.tags and not each.tags[1]]
    tips = [("", "$name"), (chart.x.label, "@x"), (chart.y.label, "@y")]
    if not any(isinstance(tool, HoverTool) for tool in figure.tools):
        figure.add_tools(HoverTool(renderers=curves, tooltips=tips))


def _labels(rows: list[tuple[Any, ...]], paper: str, alpha: float, **glyph: Any) -> Any:
    """From rows of x, y, text, colour, and the offsets right and down in pixels."""

    def hook(drawn: Any, element: Any) -> None:
        drawn.handles["source"].data.update({name: element[name] for name in ("right", "down")})
        drawn.handles["glyph"].update(x_offset="right", y_offset="down", padding=(1, 3), **glyph)

    return _styled(
        hv.Labels(rows, ["x", "y"], ["text", "shade", "right", "down"]),
        text_color="shade",
        text_font={"value": FONT},
        text_font_size=f"{EM}px",
        background_fill_color=paper,
        background_fill_alpha=alpha,
        border_radius=3,
        hooks=[hook],
    )


def chart_layers(chart: Chart, theme: str) -> list[Any]:
    """The curves with their bands and symbols, under the rules and their labels."""
    layers = [
        layer
        for index, series in enumerate(chart.series)
        for layer in _series_layers(index, series, theme)
    ]
    labels = []
    for rule, tier in zip(chart.rules, marks.rule_tiers(chart, SIDE / EM), strict=True):
        shade = colour(rule.ink, theme)
        layers.append(_styled(hv.VLine(rule.x), color=shade, line_width=1, level="glyph"))
        labels.append((rule.x, chart.y.low, rule.label, shade, 0, -EM * (1 + 1.4 * tier)))
    return layers + ([_labels(labels, THEMES[theme].paper, 1)] if labels else [])


def _series_layers(index: int, series: Series, theme: str) -> list[Any]:
    def named(is_band: bool) -> list[Hook]:
        tags = {"name": series.label, "tags": [index, is_band]}
        return [lambda drawn, element: drawn.handles["glyph_renderer"].update(**tags)]

    ink, shade = INKS[series.ink], colour(series.ink, theme)
    points, layers = (series.x, series.y), []
    if series.band:
        band = hv.Area((series.x, *series.band), vdims=["y", "y2"], label=series.label)
        layers.append(_styled(band, color=shade, alpha=0.2, line_alpha=0, hooks=named(True)))
    if series.style in ("line", "marked", "ghost"):
        layers.append(
            _styled(
                hv.Curve(points, label=series.label),
                color=shade,
                line_width=LINE_WIDTH,
                line_dash=[round(LINE_WIDTH * part) for part in ink.dash] or "solid",
                alpha=0.35 if series.style == "ghost" else 1,
                hooks=named(False),
            )
        )
    if series.style in ("marked", "symbols", "dots"):
        is_alone = len(series.x) == 1 and series.style != "dots"
        layers.append(
            _styled(
                hv.Scatter(points, label=series.label),
                color=shade,
                marker=ink.symbol,
                size=SYMBOL_SIZES[series.style] + is_alone * LONE_SYMBOL_GAIN,
                fill_alpha=0 if series.style == "symbols" else 1,
                line_width=1.5,
                hooks=named(False),
            )
        )
    return layers


def _image(plot: Painted, values: Real, x: Axis, y: Axis) -> Any:
    image = hv.Image(
        values[::-1].astype(np.float32),
        kdims=[("x", x.label or "x"), ("y", y.label or "y")],
        vdims=[("value", plot.scale.label)],
        bounds=(x.low, y.low, x.high, y.high),
    )
    return _styled(
        image,
        cmap=plot.scale.colormap,
        clim=(plot.scale.low, plot.scale.high),
        clabel=plot.scale.label,
        colorbar=True,
        tools=["hover"],
    )


def map_layers(plot: Map, scenario: Scenario) -> list[Any]:
    """The values in the display's window, under `map_marks`."""
    frame = MapFrame(scenario)
    return [_image(plot, frame.values(plot), *frame.axes), *map_marks(plot, scenario)]


def map_marks(plot: Map, scenario: Scenario) -> list[Any]:
    """Four layers: the non-physical corners, the grating lobes, the sources, and their tags."""
    frame, turn = MapFrame(scenario), np.linspace(0, 2 * np.pi, 361)
    horizon = np.column_stack([np.cos(turn), np.sin(turn)])
    corners = {"x": [-2, 2, 2, -2], "y": [-2, -2, 2, 2], "holes": [[horizon]]}
    sources, tags = [], []
    for index, place, (right, up) in frame.sources(1.2 * EM / SIDE):
        shape, shade = "circle" if index else "diamond", MARKER_COLOURS[source_ink(index)]
        sources.append((*place, source_title(scenario, index), shape, shade))
        tags.append((*place, source_tag(index), "white", 1.2 * EM * right, -1.2 * EM * up))
    points = hv.Points(sources, vdims=["source", "shape", "shade"])
    ring = {"size": 16, "fill_alpha": 0, "line_width": 3}
    return [
        _styled(
            hv.Polygons([] if frame.in_angles else [corners]),
            color=NO_DIRECTION_COLOUR,
            alpha=0.6,
            line_alpha=0,
        ),
        _styled(hv.Points(frame.lobes(plot)), marker="square", color=LOBE_COLOUR, **ring),
        _styled(points.clone(), marker="shape", color="black", **ring | {"line_width": 5})
        * _styled(points, marker="shape", line_color="shade", hover_tooltips=["source"], **ring),
        _labels(tags, "black", 0.75, text_font_style="bold"),
    ]


def element_layers(plot: ElementGrid, theme: str) -> list[Any]:
    """The values, the phase hands, the dead elements, and KMMSE's row and column."""
    hands, (columns, rows) = marks.phase_hands(plot), marks.dead_places(plot)
    dead = hv.Rectangles((columns - 0.5, rows - 0.5, columns + 0.5, rows + 0.5))
    cross = {"marker": "x", "size": min(16, SIDE / max(plot.values.shape)), "line_width": 3}
    outlines = hv.Rectangles(marks.sub_array_outlines(plot))
    return [
        _image(plot, plot.values, *marks.element_axes(plot)),
        _styled(hv.Curve(hands), color="black", line_width=4),
        _styled(hv.Curve(hands), color="white", line_width=2),
        _styled(
            hv.Points((hands[0][::3], hands[1][::3])), color="white", line_color="black", size=5
        ),
        _styled(dead, color=DEAD_COLOUR, line_alpha=0),
        _styled(hv.Points((columns, rows)), color=MARKER_COLOURS["interferer"], **cross),
        _styled(outlines, fill_alpha=0, line_color=colour("kmmse", theme), line_width=3),
    ]


def surface_layers(plot: Surface, theme: str) -> list[Any]:
    """The array's outline and the surface, seen from one side, under a ray toward each source."""
    plate = hv.Curve(tuple(projection.project(projection.PLATE)[:2]))
    layers = [
        _styled(plate, color=NO_DIRECTION_COLOUR),
        _image(plot, projection.seen_values(plot), projection.AXIS, projection.AXIS),
    ]
    labels = []
    for ray in plot.rays:
        x, y, _ = projection.project(np.outer([0, marks.RAY_LENGTH], ray.direction))
        layers.append(_styled(hv.Curve((x, y)), color=colour(ray.ink, theme)))
        labels.append((x[1], y[1], ray.label, colour(ray.ink, theme), 0, 0))
    return [*layers, _labels(labels, THEMES[theme].paper, 0.75, text_font_style="bold")]


def sketch_layers(plot: Sketch, theme: str) -> list[Any]:
    """The strokes, under the words."""
    layers = []
    for stroke in plot.strokes:
        points, shade = (stroke.points.real, stroke.points.imag), colour(stroke.ink, theme)
        if stroke.style == "filled":
            layer = _styled(hv.Polygons([points]), alpha=SKETCH_FILL, line_alpha=0)
        elif stroke.style == "dots":
            layer = _styled(hv.Points(points), size=stroke.dot * SIDE / plot.height, line_alpha=0)
        else:
            layer = _styled(
                hv.Path([points]),
                line_width=LINE_WIDTH / (1 if stroke.style == "bold" else 2),
                line_dash="dashed" if stroke.style == "dashed" else "solid",
            )
        layers.append(_styled(layer, color=shade))
    words = [(each.x, each.y, each.text, colour(each.ink, theme), 0, 0) for each in plot.labels]
    return [*layers, _labels(words, THEMES[theme].paper, 0)]
