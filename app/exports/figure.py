"""A sheet as a PNG, SVG or PDF.

Margins are fixed, in ems. Matplotlib's layout engines clip the labels of square axes, and would
make the frames of an animation jitter.
"""

import io
import math
import textwrap
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from kronbeam.app.exports.settings import SIZES, Export, Size
from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.files.image import scene_metadata
from kronbeam.app.plots import Chart, ElementGrid, Map, Painted, Plot, Surface, Table
from kronbeam.app.render import matplotlib as painters
from kronbeam.app.render.style import THEMES, colour

CHARACTER, LINE = 0.58, 1.3
LEFT, RIGHT, TOP, BOTTOM, COLOUR_BAR = 4.8, 1.2, 1.0, 3.8, 5.2

Box = tuple[float, float, float, float]  # left, top, width, height


def _parameters(size: Size, theme_name: str) -> dict[str, Any]:
    theme = THEMES[theme_name]
    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    spacings = [f"{axis}tick.major.{part}" for axis in "xy" for part in ("size", "pad")]
    spacings.append("axes.labelpad")
    return {
        **dict.fromkeys(inked, theme.text),
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), theme.paper),
        "grid.color": theme.grid,
        "font.size": size.points,
        "axes.titlesize": "medium",
        "axes.linewidth": size.points / 15,
        **dict.fromkeys(spacings, size.points / 4),
        "legend.frameon": False,
        "text.parse_math": False,  # a $ in a source's name is a $
        "svg.fonttype": "none",  # real text
        "pdf.fonttype": 42,
    }


def render_figure(sheet: Sheet, export: Export) -> bytes:
    size, file = SIZES[export.size], io.BytesIO()
    remembers = sheet.scenario is not None and export.format in ("png", "svg")
    with style.context(["default", _parameters(size, export.theme)]):
        _lay_out(sheet, size, export.theme).savefig(
            file,
            format=export.format,
            dpi=export.dpi,
            metadata=scene_metadata(sheet.scenario) if sheet.scenario and remembers else None,
        )
    return file.getvalue()


def _lay_out(sheet: Sheet, size: Size, theme: str) -> Figure:
    width, rows = size.inches * 72 / size.points, sheet.rows(size.across)
    longest = max(map(len, rows))
    figure = Figure()
    drawn = [[_draw(figure, plot, sheet, theme, width / longest) for plot in row] for row in rows]

    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label.removesuffix(" cut"), handle)
    columns = _legend_columns(list(entries), width)
    notes = [f"{plot.title}: {plot.note}" for plot in sheet.plots if plot.note]
    caption = [
        line
        for text in (sheet.caption, *notes)
        for line in textwrap.wrap(text, int(width / CHARACTER))
    ]
    foot = 1.6 * math.ceil(len(entries) / columns) + LINE * len(caption) + 1

    above = [TOP + LINE * max(_lines(axes.get_title()) for axes in row) for row in drawn]
    below = [BOTTOM + LINE * max(_lines(a.get_xlabel()) - 1 for a in row) for row in drawn]
    cells = [(width - COLOUR_BAR * any(map(_is_painted, row))) / len(row) for row in rows]
    bodies = [
        max(_height(plot, min(cell, width / longest) - LEFT - RIGHT) for plot in row)
        for row, cell in zip(rows, cells, strict=True)
    ]
    margins = sum(above) + sum(below) + foot
    if len(rows) <= 2 and not isinstance(sheet.plots[0], Table):
        room = size.tallest * 72 / size.points - margins
        bodies = [body * min(1, max(room / sum(bodies), 0.4)) for body in bodies]
    height = margins + sum(bodies)
    figure.set_size_inches(size.inches, height * size.points / 72)

    def place(left: float, top: float, across: float, down: float) -> Box:
        return left / width, 1 - (top + down) / height, across / width, down / height

    top = 0.0
    for index, row in enumerate(rows):
        left, cell, top = 0.0, cells[index], top + above[index]
        last_painted = [plot for plot in row if isinstance(plot, Painted)][-1:]
        for plot, axes in zip(row, drawn[index], strict=True):
            indent = RIGHT if isinstance(plot, Table) else LEFT
            axes.set_position(place(left + indent, top, cell - indent - RIGHT, bodies[index]))
            left += cell
            if last_painted and plot is last_painted[0]:
                beside = axes.get_position().x1 * width + RIGHT
                bar = figure.add_axes(place(beside, top, 0.8, bodies[index]))
                colours = ScalarMappable(**painters.colouring(last_painted[0]))
                figure.colorbar(colours, bar).set_label(last_painted[0].scale.label, size="small")
                left += COLOUR_BAR
        top += bodies[index] + below[index]
    if entries:
        anchor = (0.5, foot / height)
        figure.legend(
            entries.values(),
            entries,
            loc="upper center",
            bbox_to_anchor=anchor,
            ncols=columns,
            borderaxespad=0,
            columnspacing=1.2,
        )
    figure.text(0.5, 0.5 / height, "\n".join(caption), ha="center", va="bottom", size="small")
    return figure


def _lines(text: str) -> int:
    return text.count("\n") + 1


def _is_painted(plot: Plot) -> bool:
    return isinstance(plot, Painted)


def _legend_columns(labels: list[str], width: float) -> int:
    """As many as fit."""
    for count in range(len(labels), 1, -1):
        columns = np.array_split([len(label) for label in labels], count)
        if sum(column.max() * CHARACTER + 4.2 for column in columns) <= width:
            return count
    return 1


def _height(plot: Plot, width: float) -> float:
    if isinstance(plot, Table):
        return 1.8 * (len(plot.rows) + 1)
    return width * (0.65 if isinstance(plot, Chart) and plot.shape != "square" else 1)


def _draw(figure: Figure, plot: Plot, sheet: Sheet, theme: str, cell: float) -> Any:
    is_polar = isinstance(plot, Chart) and plot.shape == "polar"
    projection = "3d" if isinstance(plot, Surface) else "polar" if is_polar else None
    axes: Any = figure.add_axes((0, 0, 1, 1), projection=projection)
    match plot:
        case Map() if sheet.scenario:
            painters.paint_map(axes, plot, sheet.scenario)
        case Chart():
            painters.paint_chart(axes, plot, theme)
        case ElementGrid():
            painters.paint_elements(axes, plot, theme)
        case Surface():
            painters.paint_surface(axes, plot, theme)
        case Table():
            painters.paint_table(axes, plot, theme)
    # A pattern's subtitle only describes its method; the others say what is drawn.
    title = f"{plot.title}\n{plot.subtitle}" if plot.subtitle and not plot.facts else plot.title
    axes.set_title(title, color=colour(plot.ink or "desired", theme), weight="bold")
    if plot.facts:
        facts = list(map(str, plot.facts))
        in_pairs = cell > 20 and not any(fact.change for fact in plot.facts)
        lines = (
            [", ".join(facts[i : i + 2]) for i in range(0, len(facts), 2)] if in_pairs else facts
        )
        axes.set_xlabel("\n".join([axes.get_xlabel(), *lines]))
    return axes
