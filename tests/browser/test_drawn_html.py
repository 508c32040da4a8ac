"""The HTML file's side of the contract in tests/drawn.py, and the tools of a Bokeh chart."""

import io
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from PIL import Image

from kronbeam.app.exports import Export, export_sheet
from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.render import holoviews as layers
from tests.drawn import DISTORTIONS, SAMPLES, Picture

# For each <figure>, the arguments of a Picture.
SURVEY = """() => [...document.querySelectorAll("figure")].map((figure) => {
  const view = Bokeh.index.roots.find((each) => figure.contains(each.el));
  if (!view) {
    const labels = [...figure.querySelectorAll("td, th")].map((cell) => {
      const text = document.createRange();
      text.selectNodeContents(cell);
      const box = text.getBoundingClientRect();
      return [cell.textContent, box.x + box.width / 2, box.y + box.height / 2];
    });
    return [[0, 0, 0, 0], labels, [figure.querySelector("caption").textContent]];
  }
  const { x, y } = view.canvas_view.el.getBoundingClientRect();
  const { frame, model } = view;
  const labels = model.renderers.filter((each) => each.glyph?.type === "Text").flatMap((each) => {
    const data = (name) => each.data_source.get_column(each.glyph[name].field);
    return [...data("text")].map((text, i) => [
      text,
      x + frame.x_scale.compute(data("x")[i]) + data("x_offset")[i],
      y + frame.y_scale.compute(data("y")[i]) + data("y_offset")[i],
    ]);
  });
  const names = model.side_panels.map((each) => each.axis_label ?? each.title);
  const { left, top, width, height } = frame.bbox;
  return [[x + left, y + top, width, height], labels, [model.title.text, ...names]];
})"""
READY = "!document.querySelector('[data-root-id]') || window.Bokeh?.documents[0]?.is_idle"


@pytest.fixture
def show(browser, tmp_path):
    """Opens an exported sheet. The test fails on a script's error, or a request to any host."""
    page, problems = browser.new_page(viewport={"width": 1400, "height": 1500}), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda sent: sent.url.startswith("http") and problems.append(sent.url))

    def open_sheet(sheet):
        (tmp_path / "sheet.html").write_bytes(export_sheet(sheet, Export("html")))
        page.goto((tmp_path / "sheet.html").as_uri(), timeout=120_000)
        page.wait_for_function(READY, timeout=120_000)
        return page

    yield open_sheet
    page.close()
    assert problems == []


def pictures_of(show, samples):
    scenario = next((sample.scenario for sample in samples if sample.scenario), None)
    page = show(Sheet([[sample.plot for sample in samples]], "", scenario))
    pixels = np.array(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
    return [Picture(pixels, *found) for found in page.evaluate(SURVEY)]


def assert_each_breaks_the_contract(show, samples):
    for sample, picture in zip(samples, pictures_of(show, samples), strict=True):
        with pytest.raises(AssertionError):
            sample.hold(picture)


def test_the_html_keeps_the_contract(show):
    for scenario in {sample.scenario for sample in SAMPLES.values()}:
        samples = [sample for sample in SAMPLES.values() if sample.scenario == scenario]
        for sample, picture in zip(samples, pictures_of(show, samples), strict=True):
            sample.hold(picture)


def test_the_contract_notices_blank_painters(show, monkeypatch):
    for painter in ("chart_layers", "map_layers", "element_layers", "surface_layers"):
        monkeypatch.setattr(layers, painter, lambda *arguments: [hv.Curve([]), hv.Curve([])])
    samples = [SAMPLES[name] for name in ("chart", "map", "elements", "surface")]
    assert_each_breaks_the_contract(show, samples)


def test_the_contract_notices_distortions(show):
    samples = [replace(SAMPLES[n], plot=distort(SAMPLES[n].plot)) for n, distort in DISTORTIONS]
    assert_each_breaks_the_contract(show, samples)


def test_three_maps_stand_in_one_row_or_one_column_and_stay_square(show):
    sample = SAMPLES["map"]
    page = show(Sheet([[replace(sample.plot) for _ in range(3)]], "", sample.scenario))
    for width, rows in ((1280, 1), (1024, 1), (800, 3)):
        page.set_viewport_size({"width": width, "height": 1500})
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 100)))")
        frames = np.array([frame for frame, *_ in page.evaluate(SURVEY)])
        assert len(set(frames[:, 1])) == rows
        assert frames[:, 2] == pytest.approx(frames[:, 3], abs=3)


def test_a_chart_hovers_hides_a_curve_with_its_band_and_writes_exponents_as_one_text(show):
    page = show(SAMPLES["log chart"].sheet)
    page.evaluate("window.view = Bokeh.index.roots[0]")
    page.mouse.move(*Picture(None, *page.evaluate(SURVEY)[0]).place(0.5, 0.7))
    page.get_by_text("1.995e-3").wait_for()  # 10^(−9 + 9·0.7)
    page.locator(".bk-Legend .bk-item").first.click()
    hidden = "view.model.renderers.filter((each) => !each.visible).map((each) => each.glyph.type)"
    assert sorted(page.evaluate(hidden)) == ["Line", "Patch"]
    written = "(ticks) => view.model.left[0].formatter.doFormat(ticks, {})"
    assert page.evaluate(written, [1e-12, 1e-3, 1]) == ["10⁻¹²", "10⁻³", "10⁰"]
    assert page.evaluate(written, [2.5e-7, 0.01, 20]) == ["2.5×10⁻⁷", "0.01", "20"]
