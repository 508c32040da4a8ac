"""One lap of a flying interferer, as an animated GIF of the patterns."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from kronbeam.app.exports.figure import fact_lines, laid_out
from kronbeam.app.exports.settings import SIZES, Export
from kronbeam.app.exports.sheet import Sheet, scene_sheet
from kronbeam.app.flight import LAP_SECONDS, flight_path
from kronbeam.app.plots import Map
from kronbeam.app.render.frame import MapFrame, SourceMark
from kronbeam.app.render.matplotlib import TAG_REACH, paint_source
from kronbeam.app.render.style import LOBE_LABEL
from kronbeam.app.views import PATTERNS, Request
from kronbeam.app.views.base import MOST_SECONDS
from kronbeam.core import InputError, Scenario, edit
from kronbeam.core.analysis.workload import seconds_per_scene

FRAMES = 40
WIDTH_DPI = 126  # 902 pixels across
MOST_POINTS = 600  # along a map's side, which has about 200 pixels
EM = SIZES["page"].points * WIDTH_DPI / 72  # in pixels


def render_gif(request: Request, export: Export) -> bytes:
    """The selected interferer circles the desired source, and the filters are redesigned."""
    scenario, source = request.scenario, request.options.interferer(request.scenario)
    if FRAMES * seconds_per_scene(scenario) > MOST_SECONDS:
        raise InputError("an animation of this scene would take too long: use fewer snapshots")
    scenes = (
        edit(scenario, {f"sources.{source}.p": p, f"sources.{source}.q": q})
        for p, q in flight_path(scenario, source, FRAMES)
    )
    sheets = (scene_sheet(Request.build(scene), PATTERNS.key) for scene in scenes)
    frames = _frames(sheets, replace(export, size="page", dpi=WIDTH_DPI))
    return gif_bytes(frames, 1000 * LAP_SECONDS // FRAMES)


def _frames(sheets: Iterator[Sheet], export: Export) -> Iterator[Image.Image]:
    first = next(sheets)
    unremarked = [replace(plot, note="") for plot in first.plots]  # a note is about one frame
    with laid_out(replace(first, groups=[unremarked]), export) as figure:
        film = _Film(figure, len(first.plots))
        yield from map(film.frame, chain([first], sheets))


class _Film:
    """Makes the frames from one figure. Layout is slow, so only what moves is drawn again."""

    def __init__(self, figure: Figure, count: int) -> None:
        self._canvas: Any = FigureCanvasAgg(figure)
        self._maps: list[Any] = figure.axes[:count]
        self._stamps: dict[object, Image.Image] = {}
        for axes in self._maps:
            for mark in [*axes.texts, *(a for a in axes.lines if a.get_label() != LOBE_LABEL)]:
                mark.remove()
            axes.xaxis.label.set_alpha(0)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)

    def frame(self, sheet: Sheet) -> Image.Image:
        assert sheet.scenario
        frame, side = MapFrame(sheet.scenario), self._maps[0].bbox.width
        self._canvas.restore_region(self._background)
        for axes, plot in zip(self._maps, sheet.plots, strict=True):
            assert isinstance(plot, Map)
            image, label = axes.images[0], axes.xaxis.label
            image.set_data(frame.values(plot, round(side), MOST_POINTS))
            name, *lines = label.get_text().split("\n")
            scores = fact_lines(plot, in_pairs=len(lines) < len(plot.facts))
            label.set_text("\n".join([name, *scores]))
            label.set_alpha(1)
            for artist in (image, *axes.patches, *axes.spines.values(), *axes.lines, label):
                axes.draw_artist(artist)
        picture = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        for mark in frame.sources(TAG_REACH * EM / side):
            stamp = self._stamp(sheet.scenario, mark)
            for axes in self._maps:
                picture.paste(stamp, self._around(axes, mark), stamp)
        return picture

    def _stamp(self, scenario: Scenario, mark: SourceMark) -> Image.Image:
        """A source's marker and tag as a transparent image, drawn once for each tag corner."""
        if (key := (mark[0], mark[2])) not in self._stamps:
            width, height = self._canvas.get_width_height()
            clear = RendererAgg(width, height, WIDTH_DPI)
            for artist in paint_source(self._maps[0], scenario, mark):
                artist.draw(clear)
                artist.remove()
            whole = Image.fromarray(np.asarray(clear.buffer_rgba()))
            self._stamps[key] = whole.crop(self._around(self._maps[0], mark))
        return self._stamps[key]

    def _around(self, axes: Any, mark: SourceMark) -> tuple[int, int, int, int]:
        x, y = axes.transData.transform(mark[1])
        x, y, reach = round(x), self._canvas.get_width_height()[1] - round(y), round(2.5 * EM)
        return x - reach, y - reach, x + reach, y + reach


def gif_bytes(frames: Iterable[Image.Image], milliseconds: int) -> bytes:
    """A looping GIF that shows each frame for so long.

    All frames share the first one's palette, or the colours would flicker.
    """
    pictures = (frame.convert("RGB") for frame in frames)
    palette = (opening := next(pictures)).quantize(255, method=Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (
        each.quantize(palette=palette, dither=Image.Dither.NONE)
        for each in chain([opening], pictures)
    )
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=milliseconds, loop=0)
    return file.getvalue()
