"""Each kind of plot on Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from kronbeam.app.plots import (
    Axis,
    Chart,
    ElementGrid,
    Map,
    Painted,
    Series,
    Sketch,
    Surface,
    Table,
)
from kronbeam.app.render import marks
from kronbeam.app.render.frame import MapFrame, SourceMark
from kronbeam.app.render.style import (
    DEAD_COLOUR,
    INKS,
    LOBE_COLOUR,
    LOBE_LABEL,
    MARKER_COLOURS,
    NO_DIRECTION_COLOUR,
    SKETCH_FILL,
    THEMES,
    colour,
    source_ink,
    source_tag,
)
from kronbeam.app.wording import plain, power_of_ten
from kronbeam.core import Scenario
from kronbeam.core.scenario.records import source_title

MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle": "^",
    "inverted_triangle": "v",
    "plus": "P",
    "hex": "h",
    "star": "*",
    "square_pin": "X",
}
TAG_REACH = 1.05  # from a marker to its tag along each axis, in ems
_OUTLINE = [patheffects.withStroke(linewidth=2.8, foreground="black")]


def _em() -> float:
    return float(rcParams["font.size"])


def colouring(plot: Painted) -> dict[str, Any]:
    """The plot's scale, as Matplotlib's `cmap` and `norm`. Grey is outside a table's coverage."""
    colormap = colormaps[plot.scale.colormap].with_extremes(bad="#909090")
    return {"cmap": colormap, "norm": Normalize(plot.scale.low, plot.scale.high)}


def paint_map(axes: Axes, plot: Map, scenario: Scenario, ems: float = 20) -> None:
    """The values in the display's window, with the horizon and the sources. `ems` is its side."""
    frame = MapFrame(scenario)
    axes.imshow(frame.values(plot), origin="lower", extent=frame.bounds, **colouring(plot))
    if not frame.in_angles:
        square = Path([(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)], closed=True)
        corners = Path.make_compound_path(square, Path.arc(0, 360, 64))
        axes.add_patch(PathPatch(corners, facecolor=NO_DIRECTION_COLOUR, alpha=0.6, linewidth=0))
    _frame(axes, *frame.axes, most=4)
    axes.set(aspect="auto", box_aspect=1)
    if lobes := frame.lobes(plot):
        axes.plot(*np.transpose(lobes), "s", color=LOBE_COLOUR, label=LOBE_LABEL, **_ring())
    for mark in frame.sources(TAG_REACH / ems):
        paint_source(axes, scenario, mark)


def _ring() -> dict[str, Any]:
    size = {"markersize": _em(), "markeredgewidth": 1.4}
    return {"fillstyle": "none", "linestyle": "", "path_effects": _OUTLINE, **size}


def paint_source(axes: Axes, scenario: Scenario, mark: SourceMark) -> list[Artist]:
    """One source's marker and tag on a map. Returns what it added."""
    index, place, corner = mark
    is_named = scenario.sources[index].name or not index
    label = source_title(scenario, index) if is_named else "Interferer"
    shape, shade = "o" if index else "D", MARKER_COLOURS[source_ink(index)]
    (marker,) = axes.plot(*place, shape, color=shade, label=label, clip_on=False, **_ring())
    tag = axes.annotate(
        source_tag(index),
        place,
        xytext=TAG_REACH * _em() * np.array(corner),
        textcoords="offset points",
        ha="center",
        va="center",
        color="white",
        size="small",
        weight="bold",
        bbox={"boxstyle": "round,pad=0.15", "facecolor": "#000000c0", "linewidth": 0},
        annotation_clip=False,
    )
    return [marker, tag]


def paint_chart(axes: Any, chart: Chart, theme: str, ems: float = 20) -> None:
    """The curves, bands and rules. `ems` is the frame's width; a polar chart needs polar axes."""
    polar = chart.shape == "polar"
    for series in chart.series:
        x = np.radians(series.x) if polar else series.x
        # A curve leaves the frame at the floor; on polar axes it must stop at the centre.
        y = np.maximum(series.y, chart.y.low) if polar else series.y
        axes.plot(x, y, label=series.label, **_pen(series, theme))
        if series.band:
            axes.fill_between(x, *series.band, color=colour(series.ink, theme), alpha=0.2, lw=0)
    for rule, tier in zip(chart.rules, marks.rule_tiers(chart, ems), strict=True):
        shade = colour(rule.ink, theme)
        axes.axvline(np.radians(rule.x) if polar else rule.x, color=shade, linewidth=_em() / 12)
        if not polar:
            axes.annotate(
                rule.label,
                (rule.x, 0),
                (0, _em() * (0.3 + 1.25 * tier)),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                ha="center",
                va="bottom",
                color=shade,
                size="small",
                bbox={"facecolor": THEMES[theme].paper, "linewidth": 0, "pad": 1},
            )
    axes.grid(True)
    if polar:
        axes.set(thetamin=-90, thetamax=90, theta_zero_location="N", theta_direction=-1)
        axes.set(ylim=(chart.y.low, chart.y.high))
        axes.yaxis.set_major_locator(MaxNLocator(3))
        axes.xaxis.set_major_formatter(lambda angle, _: f"{plain(round(np.degrees(angle)))}°")
        return
    _frame(axes, chart.x, chart.y)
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


def _frame(axes: Axes, x: Axis, y: Axis, most: int = 5) -> None:
    """Limits, labels and ticks. A linear axis has at most `most` intervals."""
    for name, axis in (("x", x), ("y", y)):
        axes.set(**{f"{name}scale": "log" if axis.log else "linear", f"{name}label": axis.label})
        axes.set(**{f"{name}lim": (axis.low, axis.high)})
        ruler = getattr(axes, f"{name}axis")
        if axis.log:
            ruler.set_major_locator(LogLocator(numticks=7))
            ruler.set_minor_locator(NullLocator())
            ruler.set_major_formatter(_log_label)
        else:
            steps = [1, 1.5, 3, 4.5, 5, 10] if "°" in axis.label else [1, 2, 5, 10]
            spacing: dict[str, Any] = {"integer": axis.whole, "steps": steps}
            ruler.set_major_locator(MaxNLocator(most, min_n_ticks=2 - axis.whole, **spacing))
            ruler.set_major_formatter(lambda value, _: plain(round(value, 9) + 0.0))


def _log_label(value: float, position: int) -> str:
    exponent = round(np.log10(value))
    return power_of_ten(exponent) if np.isclose(value / 10.0**exponent, 1) else plain(value)


def paint_elements(axes: Axes, plot: ElementGrid, theme: str) -> None:
    """The values, the phase hands, the dead elements, and KMMSE's row and column."""
    axes.imshow(plot.values, origin="lower", interpolation="nearest", **colouring(plot))
    x, y = marks.phase_hands(plot)
    axes.plot(x, y, color="white", linewidth=1, path_effects=_OUTLINE)
    axes.plot(x[::3], y[::3], "o", color="white", mec="black", mew=0.6, markersize=_em() / 3.5)
    if plot.dead:
        columns, rows = marks.dead_places(plot)
        axes.bar(columns, 1, 1, rows - 0.5, color=DEAD_COLOUR)
        axes.plot(columns, rows, "X", color=MARKER_COLOURS["interferer"], label="Dead element")
    edge = {"fill": False, "ec": colour("kmmse", theme), "lw": 2, "clip_on": False}
    for left, bottom, right, top in marks.sub_array_outlines(plot):
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, **edge))  # type: ignore[arg-type]
    _frame(axes, *marks.element_axes(plot), most=4)


def paint_surface(axes: Any, plot: Surface, theme: str) -> None:
    """The mesh, and a ray toward each source, on 3D axes."""
    shades = colormaps[plot.scale.colormap](colouring(plot)["norm"](plot.values))
    mesh = plot.points.transpose(2, 0, 1)
    axes.plot_surface(*mesh, facecolors=shades, rstride=1, cstride=1, shade=False, rasterized=True)
    for ray in plot.rays:
        tip, shade = marks.RAY_LENGTH * np.array(ray.direction), colour(ray.ink, theme)
        axes.plot(*np.transpose([np.zeros(3), tip]), color=shade, zorder=10)
        ground = {"facecolor": THEMES[theme].paper, "alpha": 0.75, "linewidth": 0, "pad": 1}
        centred = {"ha": "center", "va": "center", "bbox": ground}
        axes.text(*tip, ray.label, color=shade, weight="bold", zorder=11, **centred)
    axes.set(xlim=(0, 1), ylim=(-0.8, 0.8), zlim=(-0.8, 0.8), xticks=[], yticks=[], zticks=[])
    axes.set(aspect="equal", xlabel="broadside", ylabel="horizontal", zlabel="up")
    for ruler in (axes.xaxis, axes.yaxis, axes.zaxis):
        ruler.labelpad = -_em()
        ruler.pane.set_color(THEMES[theme].grid)


def paint_sketch(axes: Axes, plot: Sketch, theme: str, ems: float = 20) -> None:
    """The strokes and the words, without axes. `ems` is the paper's width."""
    for stroke in plot.strokes:
        x, y, shade = stroke.points.real, stroke.points.imag, colour(stroke.ink, theme)
        if stroke.style == "filled":
            axes.fill(x, y, color=shade, alpha=SKETCH_FILL, linewidth=0)
        elif stroke.style == "dots":
            axes.plot(x, y, "o", color=shade, mew=0, ms=stroke.dot / plot.width * ems * _em())
        else:
            width = _em() / (6 if stroke.style == "bold" else 12)
            axes.plot(x, y, "--" if stroke.style == "dashed" else "-", color=shade, lw=width)
    for label in plot.labels:
        shade = colour(label.ink, theme)
        axes.text(label.x, label.y, label.text, color=shade, size="small", ha="center", va="center")
    _frame(axes, *plot.axes)
    axes.set_aspect("equal")
    axes.axis("off")


def paint_table(axes: Axes, plot: Table, theme: str) -> None:
    """The table, filling the axes."""
    axes.axis("off")
    table = axes.table([list(row) for row in (plot.columns, *plot.rows)], bbox=(0, 0, 1, 1))  # type: ignore[arg-type]
    table.auto_set_column_width(range(len(plot.columns)))
    for cell in table.get_celld().values():
        cell.set(facecolor=THEMES[theme].paper, edgecolor=THEMES[theme].grid)
