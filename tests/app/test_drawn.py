"""Matplotlib's side of the contract in tests/drawn.py, and the layout around its plots."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from mpl_toolkits.mplot3d.proj3d import proj_transform
from PIL import Image

from kronbeam.app import plots
from kronbeam.app.exports import Export, animation, export_scene
from kronbeam.app.exports.figure import laid_out
from kronbeam.app.exports.sheet import scene_sheet
from kronbeam.app.flight import flight_path
from kronbeam.app.render import matplotlib as painters
from kronbeam.app.render.frame import MapFrame
from kronbeam.app.render.style import INKS, nth_ink
from kronbeam.app.views import PATTERNS, Request
from kronbeam.core import METHODS, Display, edit
from tests.drawn import DISTORTIONS, SAMPLES, Picture
from tests.scenes import TYPICAL, scene


def picture_of(sample):
    with laid_out(sample.sheet, Export(dpi=80)) as figure:
        canvas, axes = FigureCanvasAgg(figure), figure.axes[0]
        canvas.draw()
        pixels = np.array(canvas.buffer_rgba())[..., :3]
        box = axes.patch.get_window_extent()
        cells = [cell.get_text() for table in axes.tables for cell in table.get_celld().values()]
        middles = [
            (text, text.get_window_extent().get_points().mean(0)) for text in [*axes.texts, *cells]
        ]
        if axes.name == "3d":
            shown = [proj_transform(*text.get_position_3d(), axes.M)[:2] for text in axes.texts]
            middles = list(
                zip(axes.texts, axes.transData.transform(np.reshape(shown, (-1, 2))), strict=True)
            )
        names = [name for each in figure.axes for name in (each.get_xlabel(), each.get_ylabel())]
        return Picture(
            pixels,
            (box.x0, len(pixels) - box.y1, box.width, box.height),
            [(text.get_text(), x, len(pixels) - y) for text, (x, y) in middles],
            [axes.get_title(), *(name.split("\n")[0] for name in names)],
            axes.name == "polar",
        )


def test_every_type_of_plot_has_a_sample():
    types = {t for t in vars(plots).values() if isinstance(t, type) and issubclass(t, plots.Plot)}
    assert types - {plots.Plot, plots.Painted} == {type(each.plot) for each in SAMPLES.values()}


@pytest.mark.parametrize("name", SAMPLES)
def test_matplotlib_keeps_the_contract(name):
    SAMPLES[name].hold(picture_of(SAMPLES[name]))


@pytest.mark.parametrize("name", ["chart", "map", "elements", "surface", "table"])
def test_the_contract_notices_a_blank_painter(name, monkeypatch):
    monkeypatch.setattr(painters, f"paint_{name}", lambda *arguments: None)
    with pytest.raises(AssertionError):
        SAMPLES[name].hold(picture_of(SAMPLES[name]))


@pytest.mark.parametrize(("name", "distort"), DISTORTIONS)
def test_the_contract_notices_a_distortion(name, distort):
    picture = picture_of(replace(SAMPLES[name], plot=distort(SAMPLES[name].plot)))
    with pytest.raises(AssertionError):
        SAMPLES[name].hold(picture)


@pytest.mark.parametrize(("view", "methods"), [("comparison", 3), ("weights", 2), ("patterns", 7)])
def test_one_column_has_equal_maps_and_one_colour_bar(view, methods):
    sheet = scene_sheet(Request.build(replace(TYPICAL, methods=tuple(METHODS)[:methods])), view)
    with laid_out(sheet, Export(size="column")) as figure:
        sizes = np.array([axes.get_position().size for axes in figure.axes[:methods]])
        assert len(figure.axes) == len(sheet.plots) + 1
    assert np.ptp(sizes, axis=0).max() < 1e-9


@pytest.mark.parametrize("axes", ["cosines", "angles"])
def test_a_map_s_pixels_do_not_miss_a_narrow_beam(axes):
    settings = {"array": {"d_h": 2, "d_v": 2}, "display": Display(axes=axes), "methods": ("das",)}
    narrow = scene(64, 64, (0.025, 0.025), **settings)
    values = MapFrame(narrow).values(PATTERNS.plots(Request.build(narrow))[0])
    assert -1 < values.max() < 0.02


def test_a_dip_in_one_cell_of_a_map_keeps_its_depth():
    values = np.zeros((101, 101))
    values[37, 62] = -40
    dip = replace(SAMPLES["map"].plot, values=values)
    assert MapFrame(TYPICAL).values(dip).min() == pytest.approx(-40)


def test_the_caption_explains_a_pin_only_where_it_shows():
    pinned = edit(TYPICAL, {"snr_db": 0, "sources.2.p": 0.25})
    request = Request.build(edit(TYPICAL, {"array.coupling": 0.1}), None, pinned)
    maps, cuts, weights = (scene_sheet(request, v).caption for v in ("patterns", "cuts", "weights"))
    assert "Pinned scene: SNR 0 dB; without coupling 0.1; Interferer 2 at p = 0.25," in maps
    assert ["Brackets" in maps, "Faint" in maps, "Faint" in cuts] == [True, False, True]
    assert "inned" not in weights


def test_the_caption_names_the_starts_where_they_shape_a_filter():
    def caption(methods):
        several = edit(TYPICAL, {"methods": methods, "starts": 4})
        return scene_sheet(Request.build(several), "patterns").caption

    assert "best of 4 starts" in caption(["tmmse"]) and "best of 4 starts" in caption(["lowrank"])
    assert "starts" not in caption(["kmmse"])


def test_further_methods_get_inks_of_their_own(monkeypatch):
    monkeypatch.setitem(METHODS, "extra", METHODS["das"])
    assert INKS["extra"] == nth_ink(len(METHODS) - 1)
    inks = [nth_ink(index) for index in range(10)]
    for paper in ("light", "dark"):
        colours = np.array([to_rgb(getattr(ink, paper)) for ink in inks])
        assert (np.linalg.norm(colours - colours[:, None], axis=2) + np.eye(10)).min() > 0.08
    assert len({ink.dash for ink in inks}) == 10


@pytest.mark.parametrize("axes", ["cosines", "angles"])
def test_a_gif_s_frame_is_the_still_picture_of_its_scene(axes, monkeypatch):
    monkeypatch.setattr(animation, "FRAMES", 3)
    display = Display(axes=axes, window=(-0.8, 0.9, -0.6, 0.9))
    start = edit(replace(TYPICAL, display=display), {"array.d_h": 1.2})
    gif = Image.open(io.BytesIO(export_scene(start, Export("gif"))))
    p, q = flight_path(start, 1, 3)[1]
    export = Export(panel="patterns", size="page", dpi=animation.WIDTH_DPI)
    still = export_scene(edit(start, {"sources.1.p": p, "sources.1.q": q}), export)

    def difference(number):
        gif.seek(number)
        # Markers snap to whole pixels in the GIF, so compare blocks of them.
        one, other = (
            np.array(image.convert("RGB").reduce(8), dtype=int)
            for image in (gif, Image.open(io.BytesIO(still)))
        )
        return abs(one - other).max()

    assert difference(1) < 40 and min(difference(0), difference(2)) > 80
