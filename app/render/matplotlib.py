"""Each kind of plot on Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from matplotlib.colors import Normalize
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from kronbeam.app.plots import Axis, Chart, ElementGrid, Map, Painted, Series, Surface, Table
from kronbeam.app.render.style import (
    INKS,
    LOBE_LABEL,
    MARKER_COLOURS,
    THEMES,
    colour,
    source_ink,
    source_tag,
)
from kronbeam.app.wording import plain, power_of_ten, source_title
from kronbeam.core import Scenario

MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle": "^",
    "inverted_triangle": "v",
    "plus": "P",
    "hex": "h",
}
_OUTLINE = [patheffects.withStroke(linewidth=2.8, foreground="black")]


def _em() -> float:
    return float(rcParams["font.size"])


def colouring(plot: Painted) -> dict[str, Any]:
    return {"cmap": plot.scale.colormap, "norm": Normalize(plot.scale.low, plot.scale.high)}


def paint_map(axes: Axes, plot: Map, scenario: Scenario) -> None:
    edge = 1 + 1 / (len(plot.values) - 1)  # the outer samples lie at ±1
    axes.imshow(plot.values, origin="lower", extent=(-edge, edge, -edge, edge), **colouring(plot))
    square = Path([(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)], closed=True)
    corners = Path.make_compound_path(square, Path.unit_circle())
    axes.add_patch(PathPatch(corners, facecolor="#8b93a1", alpha=0.6, linewidth=0))
    ticks = [-1, -0.5, 0, 0.5, 1]
    axes.set(xlim=(-1, 1), ylim=(-1, 1), xlabel="p", ylabel="q")
    axes.set_xticks(ticks, list(map(plain, ticks)))
    axes.set_yticks(ticks, list(map(plain, ticks)))
    ring: dict[str, Any] = {"fillstyle": "none", "linestyle": "", "path_effects": _OUTLINE}
    ring |= {"markersize": _em(), "markeredgewidth": 1.4}
    if plot.lobes:
        axes.plot(*np.transpose(plot.lobes), "s", color="#8fe9ff", label=LOBE_LABEL, **ring)
    for index, source in enumerate(scenario.sources):
        label = source_title(scenario, index) if source.name or not index else "Interferer"
        shade = MARKER_COLOURS[source_ink(index)]
        shape = "o" if index else "D"
        axes.plot(source.p, source.q, shape, color=shade, label=label, clip_on=False, **ring)
        axes.annotate(
            source_tag(index),
            (source.p, source.q),
            xytext=(0.7 * _em(), 0.6 * _em()),
            textcoords="offset points",
            color="white",
            size="small",
            weight="bold",
            bbox={"boxstyle": "round,pad=0.15", "facecolor": "#000000b0", "linewidth": 0},
        ).set_in_layout(False)


def paint_chart(axes: Any, chart: Chart, theme: str) -> None:
    polar = chart.shape == "polar"
    for series in chart.series:
        x = np.radians(series.x) if polar else series.x
        # A curve leaves the frame at the floor; on polar axes it must stop at the centre.
        y = np.maximum(series.y, chart.y.low) if polar else series.y
        axes.plot(x, y, label=series.label, **_pen(series, theme))
        if series.band:
            axes.fill_between(x, *series.band, color=colour(series.ink, theme), alpha=0.2, lw=0)
    for rule in chart.rules:
        shade = colour(rule.ink, theme)
        axes.axvline(np.radians(rule.x) if polar else rule.x, color=shade, linewidth=_em() / 12)
        if not polar:
            axes.annotate(
                rule.label,
                (rule.x, 0.02),
                xycoords=("data", "axes fraction"),
                ha="center",
                va="bottom",
                color=shade,
                size="small",
                bbox={"facecolor": THEMES[theme].paper, "linewidth": 0, "pad": 1},
            ).set_in_layout(False)
    axes.grid(True)
    if polar:
        axes.set(thetamin=-90, thetamax=90, theta_zero_location="N", theta_direction=-1)
        axes.set(ylim=(chart.y.low, chart.y.high))
        axes.yaxis.set_major_locator(MaxNLocator(3))
        return
    for name, axis in (("x", chart.x), ("y", chart.y)):
        axes.set(**{f"{name}scale": "log" if axis.log else "linear", f"{name}label": axis.label})
        axes.set(**{f"{name}lim": (axis.low, axis.high)})
        _ticks(getattr(axes, f"{name}axis"), axis)
    if chart.shape == "square":
        axes.set_aspect("equal")


def _pen(series: Series, theme: str) -> dict[str, Any]:
    ink, shade = INKS[series.ink], colour(series.ink, theme)
    line = {"color": shade, "linewidth": _em() / 6, "dashes": ink.dash}
    symbol = {"marker": MARKERS[ink.symbol], "markersize": _em() * 0.4}
    styles: dict[str, dict[str, Any]] = {
        "line": line,
        "marked": line | symbol,
        "ghost": line | {"alpha": 0.35},
        "symbols": symbol | {"color": shade, "ls": "", "mfc": "none", "markersize": _em() * 0.8},
        "dots": {"color": shade, "ls": "", "marker": ".", "markersize": _em() / 4, "alpha": 0.6},
    }
    return styles[series.style]


def _ticks(ruler: PlotAxis, axis: Axis) -> None:
    if not axis.log:
        ruler.set_major_locator(MaxNLocator(5, integer=axis.whole, steps=[1, 2, 5, 10]))
        ruler.set_major_formatter(lambda value, _: plain(round(value, 9) + 0.0))
        return
    ruler.set_major_locator(LogLocator(numticks=7))
    ruler.set_minor_locator(NullLocator())
    ruler.set_major_formatter(lambda value, _: power_of_ten(round(np.log10(value))))


def paint_elements(axes: Axes, plot: ElementGrid, theme: str) -> None:
    n_v, n_h = plot.values.shape
    axes.imshow(plot.values, origin="lower", interpolation="nearest", **colouring(plot))
    if max(n_h, n_v) <= 16:
        rows, columns = np.indices(plot.values.shape).reshape(2, -1)
        hands = 0.4 * np.exp(1j * plot.phase.ravel())
        x, y = [columns, columns + hands.real], [rows, rows + hands.imag]
        axes.plot(x, y, color="white", linewidth=1, path_effects=_OUTLINE)
    for width, height in ((n_h, 1), (1, n_v)):
        edge = colour("kmmse", theme)
        axes.add_patch(
            Rectangle((-0.5, -0.5), width, height, fill=False, ec=edge, lw=2, clip_on=False)
        )
    if plot.dead:
        dead_rows, dead_columns = np.divmod(plot.dead, n_h)
        axes.plot(dead_columns, dead_rows, "X", color=MARKER_COLOURS["interferer"], label="dead")
    axes.set(xlabel="Column", ylabel="Row")
    for ruler in (axes.xaxis, axes.yaxis):
        ruler.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))


def paint_surface(axes: Any, plot: Surface, theme: str) -> None:
    shades = colormaps[plot.scale.colormap](colouring(plot)["norm"](plot.values))
    mesh = plot.points.transpose(2, 0, 1)
    axes.plot_surface(*mesh, facecolors=shades, rstride=1, cstride=1, shade=False, rasterized=True)
    for ray in plot.rays:
        tip, shade = 1.15 * np.array(ray.direction), colour(ray.ink, theme)
        axes.plot(*np.transpose([np.zeros(3), tip]), color=shade, zorder=10)
        axes.text(*tip, ray.label, color=shade, weight="bold", zorder=10)
    axes.set(xlim=(0, 1), ylim=(-0.8, 0.8), zlim=(-0.8, 0.8), xticks=[], yticks=[], zticks=[])
    axes.set(aspect="equal", xlabel="broadside", ylabel="horizontal", zlabel="up")
    for ruler in (axes.xaxis, axes.yaxis, axes.zaxis):
        ruler.labelpad = -_em()
        ruler.pane.set_color(THEMES[theme].grid)


def paint_table(axes: Axes, plot: Table, theme: str) -> None:
    axes.axis("off")
    table = axes.table([list(row) for row in (plot.columns, *plot.rows)], bbox=(0, 0, 1, 1))  # type: ignore[arg-type]
    table.auto_set_column_width(range(len(plot.columns)))
    for cell in table.get_celld().values():
        cell.set(facecolor=THEMES[theme].paper, edgecolor=THEMES[theme].grid)
