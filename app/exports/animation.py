"""One lap of a flying interferer, as an animated GIF of the patterns."""

import io
from collections.abc import Sequence
from dataclasses import replace

from PIL import Image

from kronbeam.app.exports.figure import render_figure
from kronbeam.app.exports.settings import Export
from kronbeam.app.exports.sheet import scene_sheet
from kronbeam.app.flight import LAP_SECONDS, flight_path
from kronbeam.app.views import PATTERNS, Request
from kronbeam.app.views.base import MOST_SECONDS
from kronbeam.core import InputError, edit
from kronbeam.core.analysis.workload import seconds_per_scene

FRAMES = 40
WIDTH_DPI = 126  # 902 pixels across


def render_gif(request: Request, export: Export) -> bytes:
    scenario, source = request.scenario, request.options.interferer(request.scenario)
    if FRAMES * seconds_per_scene(scenario) > MOST_SECONDS:
        raise InputError("an animation of this scene would take too long: use fewer snapshots")
    scenes = (
        edit(scenario, {f"sources.{source}.p": p, f"sources.{source}.q": q})
        for p, q in flight_path(scenario, source, FRAMES)
    )
    sheets = (scene_sheet(Request.build(scene), PATTERNS.key) for scene in scenes)
    still = replace(export, format="png", size="page", dpi=WIDTH_DPI)
    frames = [Image.open(io.BytesIO(render_figure(sheet, still))) for sheet in sheets]
    return gif_bytes(frames, 1000 * LAP_SECONDS // FRAMES)


def gif_bytes(frames: Sequence[Image.Image], milliseconds: int) -> bytes:
    """One palette for all frames, or the colours would flicker."""
    palette = frames[0].convert("RGB").quantize(255, method=Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (
        frame.convert("RGB").quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames
    )
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=milliseconds, loop=0)
    return file.getvalue()
