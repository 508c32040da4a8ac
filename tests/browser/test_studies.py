import io
import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from kronbeam.core.studies import KINDS, run_study
from tests.browser.dashboard import study_link
from tests.tables import read_rows

DRAWN = """() => [...Bokeh.index.query(view => view.model.type === 'Figure')]
    .flatMap(view => view.model.below.find(part => part.items).items)
    .map(item => [item.label.value, [...item.renderers.at(-1).data_source.data.y]])"""


@pytest.fixture
def studies(visit):
    app = visit(study_link())
    expect(app.page.locator(".study-figures .bk-Figure")).to_be_visible()
    return app


def test_the_curves_are_the_engines_and_export_as_they_are(studies):
    studies.click("as published")
    curves = run_study("methods", trials=200, design_noise="published")
    drawn = dict(studies.page.evaluate(DRAWN))
    assert drawn["TMMSE"] == pytest.approx(curves[1].mean)
    assert drawn["TMMSE, paper"][-1] == pytest.approx(1.96e-4, rel=0.01)
    rows = read_rows(studies.snapshot("CSV"))
    assert [float(row["value"]) for row in rows[:11]] == pytest.approx(curves[0].mean)
    assert "as published" in PdfReader(io.BytesIO(studies.snapshot("PDF"))).pages[0].extract_text()
    studies.type("study.n_h", 4)
    assert list(dict(studies.page.evaluate(DRAWN))) == ["MMSE", "TMMSE", "KMMSE"]


def test_explore_works_during_a_study_and_cancel_keeps_the_curves(studies):
    page = studies.page
    studies.field("study.trials").fill("9000000")
    studies.field("study.trials").blur()
    expect(page.locator("#studies progress")).to_have_attribute("value", re.compile(r"^0\.0[01]"))
    page.get_by_role("button", name="Explore").click()
    before = studies.card("mmse").locator("dd").first.inner_text()
    studies.field("snr_db").fill("5")
    studies.field("snr_db").blur()
    expect(studies.card("mmse").locator("dd").first).not_to_have_text(before)
    page.get_by_role("button", name="Studies").click()
    studies.click("Cancel")
    expect(page.locator("#study-caption")).to_contain_text("Stopped early")
    studies.click("Switch theme")
    assert len(dict(page.evaluate(DRAWN))["MMSE"]) == 11


def test_a_study_of_several_charts_draws_and_wrong_settings_are_refused(visit):
    studies = visit(study_link("quality", trials=2, n_h=4, n_v=4))
    expect(studies.page.locator("#study-caption")).to_contain_text(KINDS["quality"].title)
    drawn = studies.page.evaluate(DRAWN)
    assert drawn and all(values for _, values in drawn)
    studies.type("study.n_h", 99)
    expect(studies.notice).to_contain_text("n_h must be")
