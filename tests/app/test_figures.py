import io
import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest
from matplotlib.colors import to_hex
from PIL import Image

from kronbeam.app.components import Scene
from kronbeam.app.figures import to_holoviews, to_matplotlib
from kronbeam.app.render.holoviews import ChartFigure
from kronbeam.app.render.style import THEMES
from kronbeam.app.views import VIEWS, Request
from kronbeam.core import InputError, edit, evaluate
from tests.drawn import SAMPLES, reversed_curves
from tests.scenes import TYPICAL

ONE_METHOD = edit(TYPICAL, {"methods": ["kmmse"]})


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_every_view_is_a_holoviews_object_with_an_element_for_each_plot(view):
    titles = [plot.title for plot in VIEWS[view].plots(Request.build(ONE_METHOD))]
    drawn = to_holoviews(ONE_METHOD, view)
    elements = list(drawn) if isinstance(drawn, hv.Layout) else [drawn]
    assert [each.opts.get().kwargs.get("title", each.label) for each in elements] == titles
    assert hv.render(drawn, backend="bokeh").references()


def test_a_holoviews_map_holds_the_pattern_and_shows_its_scores():
    drawn = to_holoviews(edit(TYPICAL, {"methods": ["das"]}), "patterns/das")
    assert drawn.get(0)[0.1, 0.2] == pytest.approx(0, abs=0.01) and drawn.get(0)[-0.3, 0.2] < -30
    sinr = f"SINR {evaluate(TYPICAL, ['das'])['das'].sinr_db:.1f} dB".replace("-", "−")
    assert any(sinr in line.text for line in hv.render(drawn).select(name="scores"))


def test_a_scene_lends_its_theme_pin_and_options_and_the_figure_keeps_its_style():
    scene = Scene(TYPICAL, theme="dark", pinned=edit(TYPICAL, {"snr_db": 0}), paint="phase")
    cuts = to_matplotlib(scene, "cuts")
    assert "KMMSE (pinned)" in [line.get_label() for line in cuts.axes[0].lines]
    corner = Image.open(io.BytesIO(cuts._repr_png_())).getpixel((0, 0))
    assert to_hex(np.divide(corner, 255)) == THEMES["dark"].paper
    assert {tick.get_color() for tick in cuts.axes[0].get_xticklabels()} == {THEMES["dark"].text}
    assert to_matplotlib(scene, "weights/mmse").axes[1].get_ylabel() == "Phase (°)"
    other = to_matplotlib(scene, "weights/mmse", paint="magnitude")
    assert other.axes[1].get_ylabel() == "Magnitude"


@pytest.mark.parametrize(
    ("scene", "settings", "message"),
    [
        ("scene.json", {}, "must be a Scenario or a Scene"),
        (TYPICAL, {"view": "pattern"}, "view must be .*patterns"),
        (TYPICAL, {"theme": "blue"}, "theme must be"),
        (TYPICAL, {"measur": "ber"}, "measure"),
        (TYPICAL, {"pinned": 3}, "pinned must be"),
    ],
)
def test_wrong_arguments_are_named(scene, settings, message):
    with pytest.raises(InputError, match=message):
        to_matplotlib(scene, **settings)


def test_an_enlarged_chart_has_its_tools_and_follows_new_values():
    chart = SAMPLES["chart"].plot
    drawn, other = ChartFigure(chart, "dark", enlarged=True), reversed_curves(chart)
    tools = {type(tool).__name__.removesuffix("Tool") for tool in drawn.figure.tools}
    assert tools == {"Pan", "WheelZoom", "BoxZoom", "Hover", "Save", "Reset"}
    assert drawn.figure.sizing_mode == "stretch_both" and drawn.figure.frame_width is None
    drawn.update(other)
    band, line = (each.data_source.data["y"] for each in drawn.figure.renderers[:2])
    low, high = other.series[0].band
    assert np.array_equal(line, other.series[0].y) and np.array_equal(band, [*high, *low[::-1]])


OWN_SETTINGS = """
import holoviews as hv, matplotlib, panel as pn
from bokeh.io import curdoc

hv.extension("matplotlib")
matplotlib.use("svg")
matplotlib.rcParams["font.size"] = 31
hv.opts.defaults(hv.opts.Curve(color="red"))

def settings():
    curve = hv.Store.lookup_options("matplotlib", hv.Curve([]), "style").kwargs
    others = curdoc().theme, hv.config.param.values(), pn.config.sizing_mode, pn.config.theme
    return hv.Store.current_backend, curve, dict(matplotlib.rcParams), others

before = settings()
assert before[0] == "matplotlib"

from kronbeam.app.exports import Export, export_scene
from kronbeam.app.figures import to_holoviews, to_matplotlib
from kronbeam.app.presets import OPENING_SCENE as scene

drawn = to_holoviews(scene, "patterns/kmmse")
to_matplotlib(scene, "patterns/kmmse")
for kind in ("html", "png"):  # the first draws a ChartFigure, as the page does
    export_scene(scene, Export(kind, panel="cuts/horizontal"))
assert settings() == before
figure = hv.render(drawn, backend="bokeh")
assert figure.frame_height == 270 and figure.select(name="scores")
"""


@pytest.mark.slow
def test_drawing_leaves_the_user_s_settings_alone():
    subprocess.run([sys.executable, "-c", OWN_SETTINGS], check=True)
