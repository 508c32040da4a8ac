import io
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import colormaps
from PIL import Image
from pypdf import PdfReader
from scipy.io import loadmat

from kronbeam.app.exports import Export, export_scene
from kronbeam.app.exports.settings import SIZES, TABLES
from kronbeam.app.files import read_scene
from kronbeam.app.views import VIEWS
from kronbeam.core import METHODS, Display, InputError, edit, evaluate
from tests.scenes import TYPICAL, any_scenarios, scene
from tests.tables import read_rows, read_table
from tests.textbook import Model, distance, line

AWKWARD = r"$x^$ <b>&amp; 5% \frac"


def words(svg):
    return [
        node.text for node in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore:Glyph .* missing", "ignore:Matplotlib currently does not support"
)
@settings(max_examples=12)
@given(any_scenarios(), st.sampled_from(["png", "svg"]))
def test_a_snapshot_brings_its_scenario_back_exactly(scenario, suffix):
    image = export_scene(scenario, Export(suffix, f"patterns/{scenario.methods[0]}", dpi=50))
    assert read_scene("image", image) == scenario
    with pytest.raises(InputError, match="cut off"):
        read_scene("image", image[:-30])


@pytest.mark.slow
def test_svg_and_pdf_hold_real_text_with_names_as_typed():
    scenario = edit(TYPICAL, {"sources.2.name": AWKWARD})
    in_svg = "\n".join(words(export_scene(scenario, Export("svg"))))
    in_pdf = PdfReader(io.BytesIO(export_scene(scenario, Export("pdf")))).pages[0].extract_text()
    sinr_db = Model(TYPICAL).sinr_db(Model(TYPICAL).mmse())
    for text in (AWKWARD, "Gain relative to peak (dB)", "5×3 array", f"SINR {sinr_db:.1f} dB"):
        assert text in in_svg
        assert text in in_pdf


@pytest.mark.parametrize("size", SIZES)
def test_figures_have_their_stated_width_and_nothing_is_cut_off(size):
    export = Export(size=size, dpi=150, panel="patterns")
    pixels = np.array(Image.open(io.BytesIO(export_scene(TYPICAL, export))).convert("L"))
    assert pixels.shape[1] == round(150 * SIZES[size].inches)
    assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) == 255


def test_a_figure_follows_the_display_settings_and_the_pin():
    linear = replace(TYPICAL, display=Display(scale="linear"))
    text = words(export_scene(linear, Export("svg"), pinned=edit(TYPICAL, {"snr_db": 0})))
    assert {"Power gain relative to peak", "KMMSE (pinned)"} <= set(text)


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_exports(view):
    everything = edit(TYPICAL, {"array.dead": [2], "array.d_h": 1.5})
    assert "5×3 array" in " ".join(words(export_scene(everything, Export("svg", view))))


def test_the_exported_map_is_the_right_way_up():
    one_source = edit(TYPICAL, {"sources": [{"p": 0.5, "q": 0.5}], "display.floor_db": -10})
    image = Image.open(io.BytesIO(export_scene(one_source, Export(panel="patterns/mmse"))))
    pixels = np.array(image.convert("RGB")).astype(int)[:, : image.width * 2 // 3]
    bright, dark = (
        np.argwhere(abs(pixels - colormaps["viridis"](level, bytes=True)[:3]).sum(axis=2) < 20)
        for level in (0.95, 0.0)
    )
    (top, left), (bottom, right) = np.median(bright, axis=0), np.median(dark, axis=0)
    assert top < bottom and left > right


def test_an_unknown_panel_lists_the_known_ones():
    with pytest.raises(InputError, match="patterns/mmse, patterns/tmmse, patterns/kmmse"):
        export_scene(TYPICAL, Export(panel="patterns/zf"))


@cache
def table(name):
    return export_scene(TYPICAL, Export("csv", table=name))


@pytest.mark.parametrize("name", TABLES)
def test_each_csv_states_its_conventions(name):
    data = table(name)
    for statement in (b"Element order", b"not conjugated", b"in dB", b"SNR 7 dB"):
        assert statement in data
    assert data.isascii() and read_rows(data)


def test_csv_numbers_match_the_textbook():
    weights, grid = Model(TYPICAL).kmmse(0.5), read_table(table("patterns"))
    at = (grid["p"] == 0.3) & (grid["q"] == -0.7)
    response = weights.conj() @ np.kron(line(3, 0.5, -0.7), line(5, 0.5, 0.3))
    assert grid["kmmse_pattern_db"][at] == pytest.approx(20 * np.log10(abs(response)))

    w_v, w_h = (
        np.array(
            [
                float(row["re"]) + 1j * float(row["im"])
                for row in read_rows(table("factors"))
                if (row["method"], row["factor"]) == ("kmmse", factor)
            ]
        )
        for factor in ("w_v", "w_h")
    )
    assert distance(np.kron(w_v, w_h), weights) < 1e-10

    cuts = read_table(table("cuts"))
    sub_array = abs(np.array([w_h.conj() @ line(5, 0.5, p) for p in cuts["cosine"]]))
    peak_db = (grid["kmmse_pattern_db"] - grid["kmmse_relative_db"])[0]
    across = abs(w_v.conj() @ line(3, 0.5, TYPICAL.sources[0].q))
    assert cuts["kmmse_cut_p_db"] == pytest.approx(20 * np.log10(sub_array * across) - peak_db)

    curve = read_table(table("ber"))
    assert curve["tmmse_ber"][curve["snr_db"] == 7] == pytest.approx(
        evaluate(TYPICAL)["tmmse"].ber, rel=1e-6, abs=0
    )


def test_npz_and_mat_hold_the_same_numbers_for_every_method():
    scenario = replace(TYPICAL, methods=tuple(METHODS))
    npz = np.load(io.BytesIO(export_scene(scenario, Export("npz"))))
    mat = loadmat(io.BytesIO(export_scene(scenario, Export("mat"))))
    assert {f"{key}_weights" for key in METHODS} < set(npz)
    for name in npz:
        assert np.array_equal(np.squeeze(mat[name]), np.squeeze(npz[name]))
    assert read_scene("scenario", str(npz["scenario"]).encode()) == scenario


@pytest.mark.parametrize("key", ["hybrid", "hybrid_separable"])
def test_the_exported_stages_multiply_out_to_the_weights(key):
    scenario = replace(TYPICAL, methods=(key,))
    npz = np.load(io.BytesIO(export_scene(scenario, Export("npz"))))
    product = npz[f"{key}_analogue"] * npz[f"{key}_digital"]
    assert product.ravel() == pytest.approx(npz[f"{key}_weights"])
    text = export_scene(scenario, Export("csv", table="factors")).decode()
    assert (text.count(f"\n{key},analogue,"), text.count(f"\n{key},digital,")) == (15, 5)


def test_data_have_0_db_at_a_peak_that_their_grid_misses():
    narrow = scene(64, 64, (0.025, 0.025), array={"d_h": 2, "d_v": 2}, methods=("das",))
    npz = np.load(io.BytesIO(export_scene(narrow, Export("npz"))))
    # Delay-and-sum has unit gain toward the desired source, and nowhere more.
    assert [npz[f"das_peak_{k}"] for k in ("db", "p", "q")] == pytest.approx(
        [0, 0.025, 0.025], abs=0.01
    )
    assert npz["das_relative_db"] == pytest.approx(npz["das_pattern_db"], abs=0.01)
    assert npz["das_relative_db"].max() < -10 and npz["das_cut_p_db"].max() < -5
    cuts = read_table(export_scene(narrow, Export("csv", table="cuts")))
    assert cuts["das_cut_q_db"].max() == pytest.approx(0, abs=0.05)
