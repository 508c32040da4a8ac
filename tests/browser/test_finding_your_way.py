"""Lessons, history, storage, presenting, enlarging and exports."""

import json
import re

import pytest
from playwright.sync_api import expect

from kronbeam.app.files import to_token
from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import edit
from tests.browser.dashboard import link_to
from tests.scenes import TYPICAL


def map_width(app):
    return app.card("mmse").locator(".frame").bounding_box()["width"]


def test_back_and_forward_move_between_sections_and_bring_one_s_own_scene_back(visit):
    app, lesson = visit(link_to(TYPICAL)), built_in_lessons()[1]
    app.click("Lessons")
    app.click(lesson.title)
    assert app.scene() == lesson.scenes["predict"]
    app.reload()
    app.page.get_by_role("button", name="Studies").click()
    expect(app.page).to_have_url(re.compile(r"\?studies"))
    app.page.go_back()
    expect(app.page.locator("#lesson h2")).to_have_text(f"2. {lesson.title}")
    app.page.go_back()
    expect(app.page.locator("#syllabus")).to_be_visible()
    app.page.go_back()
    expect(app.page.locator("#scene-controls")).to_be_visible()
    assert app.scene() == TYPICAL
    app.page.go_forward()
    expect(app.page.locator("#syllabus")).to_be_visible()


def test_a_link_pasted_into_the_address_bar_opens_and_back_returns_to_the_earlier_scene(app):
    app.type("rho", 3)
    earlier = edit(OPENING_SCENE, {"rho": 3})
    app.page.evaluate("hash => { location.hash = hash }", link_to(TYPICAL))
    expect(app.field("array.n_h")).to_have_value("5")
    assert app.scene() == TYPICAL
    app.type("snr_db", 7)
    app.page.go_back()
    expect(app.field("array.n_h")).to_have_value("8")
    assert app.scene() == earlier and app.page.url.endswith(link_to(earlier))
    app.reload()
    app.page.go_forward()
    expect(app.field("array.n_h")).to_have_value("5")
    assert app.scene() == edit(TYPICAL, {"snr_db": 7})


def test_a_study_s_settings_have_a_link(visit):
    app = visit(permissions=["clipboard-read", "clipboard-write"])
    app.page.get_by_role("button", name="Studies").click()
    app.type("study.trials", 200)
    app.type("study.seed", 5)
    app.click("Copy link")
    expect(app.notice).to_contain_text("the study's settings")
    other = visit("?" + app.page.evaluate("navigator.clipboard.readText()").partition("?")[2])
    expect(other.page.locator("#study-caption")).to_contain_text(re.compile("200 trials.*seed 5"))


def test_progress_and_pins_outlive_the_tab_and_the_release_s_pins_join_them(visit):
    app = visit("?lesson=1")
    app.page.locator(".choices button").first.click()
    app.click("Show me")
    app.click("Explore")
    app.click("Pin")
    old = {"id": 7, "name": "Old", "token": to_token(TYPICAL), "thumbnail": "data:,"}
    released = json.dumps({"version": 1, "made": 7, "compared": 7, "pins": [old]})
    app.page.evaluate("pins => { sessionStorage['kronbeam.pins'] = pins }", released)
    app.reload()
    expect(app.page.locator(".chart .ghost")).to_have_count(9)
    context = app.page.context
    app.page.close()

    later = visit(context=context)
    expect(later.page.get_by_label("Pin name")).to_have_count(2)
    later.click("Restore Old")
    assert later.scene() == TYPICAL
    later.click("Lessons")
    expect(later.page.get_by_role("img", name="Finished")).to_have_count(1)


def test_an_error_notice_goes_once_it_no_longer_applies(app):
    app.type("snr_db", 99)
    expect(app.notice).to_be_visible()
    app.type("snr_db", 9)
    expect(app.notice).to_be_hidden()


@pytest.mark.parametrize("size", [(1366, 768), (1024, 768)])
def test_presenting_makes_the_maps_a_quarter_larger_with_controls_at_hand(visit, size):
    app = visit(size=size)
    usual = map_width(app)
    app.press("m")
    assert map_width(app) >= 1.25 * usual
    app.click("Controls")
    for path in ("preset", "snr_db", "rho", "array.n_h", "array.n_v"):
        expect(app.page.locator(f'#at-hand [data-path="{path}"]')).to_be_in_viewport()
    app.type("rho", 2)
    assert app.scene().rho == 2


def test_an_enlarged_chart_has_bokeh_s_tools_and_an_enlarged_map_stays_live(app):
    dialog = app.page.get_by_role("dialog")
    app.card("horizontal", "cuts").get_by_role("button", name="Enlarge").click()
    expect(dialog.get_by_title("Box Zoom")).to_be_visible()
    expect(dialog.get_by_role("heading")).to_have_text("Horizontal sub-array")
    figures = "[...Bokeh.index.query(view => view.model.type === 'Figure')]"
    assert app.page.evaluate(f"{figures}.map(view => view.model.title.text)") == [""]
    app.press("Escape")
    usual = map_width(app)
    app.card("kmmse").get_by_role("button", name="Enlarge").click()
    expect(dialog.locator(".card")).to_have_count(1)
    dialog.get_by_role("button", name="Interferer 3", exact=True).press("ArrowRight")
    expect(app.page.locator('#scene-controls [data-path="source.p"] input')).to_have_value("0.19")
    assert dialog.locator(".frame").bounding_box()["width"] > 1.5 * usual


def test_two_exports_both_arrive_and_a_third_can_be_cancelled(app):
    names = []
    app.page.on("download", lambda download: names.append(download.suggested_filename))
    for button in ("GIF of a flight", "PDF", "Scenario file"):
        app.click("Snapshot")
        app.page.get_by_role("button", name=button, exact=True).click()
        if button.startswith("GIF"):
            app.page.get_by_role("button", name="Cancel flight.gif").click()
        expect(app.page.get_by_role("dialog")).to_be_hidden()
    while len(names) < 2:
        app.page.wait_for_event("download")
    expect(app.page.locator("#jobs progress")).to_have_count(0)
    assert sorted(names) == ["kronbeam-comparison.pdf", "kronbeam-scene.json"]


def test_a_long_design_shows_its_progress_and_can_be_cancelled(app):
    huge = {"array.n_h": 64, "array.n_v": 64, "snapshots": 2441, "methods": ["lowrank"], "rank": 12}
    app.page.evaluate("hash => { location.hash = hash }", link_to(edit(OPENING_SCENE, huge)))
    progress = app.page.get_by_role("progressbar", name="the scene")
    expect(progress).to_have_attribute("value", re.compile(r"0\.(?!00)"))
    app.click("Cancel the scene")
    expect(progress).to_be_hidden()
    assert app.scene() == OPENING_SCENE
    app.assert_scores_are_right()
