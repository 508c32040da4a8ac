"""A sheet as a Matplotlib figure, and as a PNG, SVG or PDF.

Margins are fixed, in ems. Matplotlib's layout engines clip the labels of square axes, and would
make the frames of an animation jitter.
"""

import io
import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from kronbeam.app.exports.settings import SIZES, Export, Size
from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.files.image import scene_metadata
from kronbeam.app.plots import Chart, ElementGrid, Map, Painted, Plot, Scale, Sketch, Surface, Table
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


@contextmanager
def laid_out(sheet: Sheet, export: Export, figure: Figure | None = None) -> Iterator[Figure]:
    """The sheet on `figure`, or a new one. Draw or save it inside the block, where its style holds.

    The figure's first axes are the sheet's plots, in order; colour bars follow.
    """
    size = SIZES[export.size]
    with style.context(["default", _parameters(size, export.theme)]):
        figure = figure or Figure()
        figure.set(dpi=export.dpi, facecolor=THEMES[export.theme].paper, layout_engine="none")
        _lay_out(figure, sheet, size, export.theme)
        yield figure


def render_figure(sheet: Sheet, export: Export) -> bytes:
    """A PNG, SVG or PDF file. The first two carry the sheet's scenario, and open as scenes."""
    file, remembers = io.BytesIO(), export.format in ("png", "svg")
    metadata = scene_metadata(sheet.scenario, sheet.token) if sheet.scenario and remembers else None
    # Maps are pixels even in a vector file, and small print needs finer ones: 300 dpi at 7 points.
    dpi = max(export.dpi, 2100 / SIZES[export.size].points * (export.format != "png"))
    with laid_out(sheet, export) as figure:
        figure.savefig(file, format=export.format, dpi=dpi, metadata=metadata)
    return file.getvalue()


@dataclass
class _Row:
    plots: list[Plot]
    bars: list[Plot]  # the plots that have a colour bar to their right
    cell: float  # each plot's width with its margins
    body: float  # each plot's height without them
    indent: float


def _rows(sheet: Sheet, width: float, across: int) -> Iterator[_Row]:
    """A group's maps have one size and one bar for each scale, however many rows they fill."""
    narrowest = width / max(map(len, sheet.rows(across)))
    for group in sheet.groups:
        rows, scales = Sheet([group], "").rows(across), set[Scale]()
        bars: list[list[Plot]] = []
        for row in rows:
            last = {plot.scale: plot for plot in row if isinstance(plot, Painted)}
            bars.append([plot for scale, plot in last.items() if scale not in scales])
            scales |= last.keys()
        room = width - COLOUR_BAR * max(map(len, bars))
        for row, own in zip(rows, bars, strict=True):
            is_painted = any(isinstance(plot, Painted) for plot in row)
            cell = room / len(rows[0]) if is_painted else width / len(row)
            body = max(_height(plot, min(cell, narrowest) - LEFT - RIGHT) for plot in row)
            yield _Row(row, own, cell, body, (room - cell * len(row)) / 2 * is_painted)


def _lay_out(figure: Figure, sheet: Sheet, size: Size, theme: str) -> None:
    width = size.inches * 72 / size.points
    rows = list(_rows(sheet, width, size.across))
    drawn = [[_draw(figure, plot, sheet, theme, row) for plot in row.plots] for row in rows]

    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label.removesuffix(" cut"), handle)
    columns = _legend_columns(list(entries), width)
    notes = [f"{plot.title}: {plot.note}" for plot in sheet.plots if plot.note]
    caption = _wrapped([*sheet.caption.splitlines(), *notes], width)
    foot = 1.6 * math.ceil(len(entries) / columns) + LINE * _lines(caption) + 1

    above = [TOP + LINE * max(_lines(axes.get_title()) for axes in row) for row in drawn]
    below = [BOTTOM + LINE * max(_lines(a.get_xlabel()) - 1 for a in row) for row in drawn]
    bodies, margins = [row.body for row in rows], sum(above) + sum(below) + foot
    if len(rows) <= 2 and not isinstance(sheet.plots[0], Table):
        room = size.tallest * 72 / size.points - margins
        bodies = [body * min(1, max(room / sum(bodies), 0.4)) for body in bodies]
    height = margins + sum(bodies)
    figure.set_size_inches(size.inches, height * size.points / 72)

    def place(left: float, top: float, across: float, down: float) -> Box:
        return left / width, 1 - (top + down) / height, across / width, down / height

    top = 0.0
    for index, row in enumerate(rows):
        left, top = row.indent, top + above[index]
        for plot, axes in zip(row.plots, drawn[index], strict=True):
            indent = RIGHT if isinstance(plot, Table | Sketch) else LEFT
            start = left + ((LEFT + RIGHT) / 2 if axes.name == "polar" else indent)
            axes.set_position(place(start, top, row.cell - indent - RIGHT, bodies[index]))
            left += row.cell
            if isinstance(plot, Painted) and any(plot is each for each in row.bars):
                beside = axes.get_position().x1 * width + RIGHT
                bar = figure.add_axes(place(beside, top, 0.8, bodies[index]))
                colours = ScalarMappable(**painters.colouring(plot))
                figure.colorbar(colours, bar).set_label(plot.scale.label, size="small")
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
    figure.text(0.5, 0.5 / height, caption, ha="center", va="bottom", size="small")


def _lines(text: str) -> int:
    return text.count("\n") + 1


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
    if isinstance(plot, Sketch):
        return (width + LEFT - RIGHT) * plot.height / plot.width
    return width * (0.65 if isinstance(plot, Chart) and plot.shape != "square" else 1)


def _draw(figure: Figure, plot: Plot, sheet: Sheet, theme: str, row: _Row) -> Any:
    is_polar = isinstance(plot, Chart) and plot.shape == "polar"
    projection = "3d" if isinstance(plot, Surface) else "polar" if is_polar else None
    axes: Any = figure.add_axes((0, 0, 1, 1), projection=projection)
    match plot:
        case Map() if sheet.scenario:
            painters.paint_map(axes, plot, sheet.scenario, row.body)
        case Chart():
            painters.paint_chart(axes, plot, theme, row.cell - LEFT - RIGHT)
        case ElementGrid():
            painters.paint_elements(axes, plot, theme)
        case Surface():
            painters.paint_surface(axes, plot, theme)
        case Sketch():
            painters.paint_sketch(axes, plot, theme, row.cell - 2 * RIGHT)
        case Table():
            painters.paint_table(axes, plot, theme)
        case _:
            raise TypeError(f"Matplotlib cannot draw a {type(plot).__name__}")
    # A pattern's subtitle only describes its method; the others say what is drawn.
    title = f"{plot.title}\n{plot.subtitle}" if plot.subtitle and not plot.facts else plot.title
    title = _wrapped(title.splitlines(), 0.85 * row.cell)  # bold is wider
    axes.set_title(title, color=colour(plot.ink or "desired", theme), weight="bold")
    if plot.facts:
        in_pairs = row.cell > 20 and not any(fact.change for fact in plot.facts)
        scores = _wrapped(fact_lines(plot, in_pairs), max(row.cell, 20))
        axes.set_xlabel(f"{axes.get_xlabel()}\n{scores}")
    return axes


def _wrapped(texts: list[str], ems: float) -> str:
    return "\n".join(textwrap.fill(text, int(ems / CHARACTER)) for text in texts)


def fact_lines(plot: Plot, in_pairs: bool) -> list[str]:
    """The scores that stand under a plot, one or two to a line."""
    facts, step = list(map(str, plot.facts)), 1 + in_pairs
    return [", ".join(facts[start : start + step]) for start in range(0, len(facts), step)]
