import re

import numpy as np
import pytest
from matplotlib import colormaps
from playwright.sync_api import expect

from kronbeam.app.presets import OPENING_SCENE, PRESETS, TITLES
from tests.browser.dashboard import link_to
from tests.scenes import TYPICAL
from tests.textbook import Model, line

CURVES = '[data-view="cuts"] .chart > svg, [data-view="ber"] .chart > svg'


def curves(app):
    return [chart.inner_html() for chart in app.page.locator(CURVES).all()]


def textbook_field(weights, cosines):
    along = [np.array([line(n, 0.5, c) for c in cosines]) for n in weights.shape]
    return along[0] @ weights.conj() @ along[1].T


def textbook_levels(scenario, cosines):
    weights = Model(scenario).mmse().reshape(scenario.array.n_v, -1)
    levels = 20 * np.log10(np.abs(textbook_field(weights, cosines)))
    return levels - 20 * np.log10(np.abs(textbook_field(weights, np.linspace(-1, 1, 801))).max())


def test_it_opens_on_three_different_results_and_an_invitation(app):
    expect(app.page.get_by_text("Drag an interferer")).to_be_visible()
    expect(app.page.locator(".card:visible")).to_have_count(6)
    assert app.flaws() == []
    selected = app.card("kmmse").locator('.marker[aria-pressed="true"]').get_attribute("data-tag")
    expect(app.card("tmmse").locator(".why")).to_contain_text(f"Interferer {selected}")
    mmse, tmmse, kmmse = (app.facts(key)["SINR"] for key in OPENING_SCENE.methods)
    assert mmse > tmmse + 1 > kmmse + 2
    app.assert_scores_are_right()


def test_the_painted_pixels_are_the_textbook_pattern(visit):
    canvas = visit(link_to(TYPICAL)).card("mmse").locator("canvas")
    side, pixels = canvas.evaluate(
        "c => [c.width, [...c.getContext('2d').getImageData(0, 0, c.width, c.height).data]]"
    )
    levels = textbook_levels(TYPICAL, (2 * np.arange(side) + 1) / side - 1)[::-1]
    expected = colormaps["viridis"](1 + levels / 50, bytes=True)
    assert np.abs(np.reshape(pixels, (side, side, 4)) - expected).max() <= 3


def test_everything_follows_before_the_marker_is_let_go(app):
    before = curves(app)
    app.drag("Interferer 1", -0.6, -0.3, method="tmmse", release=False)
    assert [old != new for old, new in zip(before, curves(app), strict=True)] == [True] * 3
    held = app.marker("Interferer 1").get_attribute("aria-description")
    expect(app.field("source.p")).to_have_value(re.search(r"p (\S+),", held)[1])
    box, scores = app.marker("Interferer 1", "kmmse").bounding_box(), app.facts("kmmse")
    app.page.mouse.up()
    moved = app.scene().sources[1]
    assert (moved.p, moved.q) == pytest.approx((-0.6, -0.3), abs=0.012)
    app.assert_scores_are_right()
    assert (app.facts("kmmse"), float(app.field("source.p").input_value())) == (scores, moved.p)
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    assert centre == pytest.approx(app.pixel(moved.p, moved.q, "kmmse"), abs=1)


def test_a_finger_drags(visit):
    app = visit(size=(820, 1180), has_touch=True)
    assert app.flaws() == []
    touch = app.page.context.new_cdp_session(app.page)
    for kind, at in [("Start", (0.55, 0.2)), ("Move", (0.5, 0.4)), ("Move", (0.3, 0.7))]:
        point = dict(zip("xy", app.pixel(*at), strict=True))
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [point]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    moved = app.scene().sources[1]
    assert (moved.p, moved.q) == pytest.approx((0.3, 0.7), abs=0.02)


def test_keys_move_and_remove_a_source(app):
    app.marker("Interferer 3").focus()
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowUp"):
        app.page.keyboard.press(key)
    assert (app.scene().sources[3].p, app.scene().sources[3].q) == (0.2, -0.45)
    app.press("Delete")
    assert app.scene().sources == OPENING_SCENE.sources[:3]
    expect(app.marker("Interferer 2")).to_be_focused()
    app.marker("Desired source").focus()
    app.press("Delete")
    expect(app.notice).to_contain_text("desired source stays")


def test_interferers_come_and_go_by_double_click_and_button(app):
    app.page.mouse.dblclick(*app.pixel(-0.5, 0.7, "kmmse"))
    added = app.scene().sources[4]
    assert (added.p, added.q) == pytest.approx((-0.5, 0.7), abs=0.012)
    app.click("Add interferer")
    expect(app.marker("Interferer 5")).to_be_visible()
    app.click("Remove interferer")
    app.click("Remove interferer")
    assert app.scene() == OPENING_SCENE


def test_typed_angles_move_the_marker_and_sliders_change_the_scene(app):
    app.click("az, el")
    app.type("source.elevation_deg", 0)
    app.type("source.azimuth_deg", 30)
    assert (app.scene().sources[2].p, app.scene().sources[2].q) == pytest.approx((0.5, 0))
    for name in ("N_h", "ρ", "SNR (dB)"):
        app.page.get_by_role("slider", name=f"{name} slider").press("End")
    scene = app.scene()
    assert (scene.array.n_h, scene.rho, scene.snr_db) == (64, 100, 60)
    expect(app.field("array.n_h")).to_have_value("64")
    app.assert_scores_are_right()


@pytest.mark.parametrize(("typed", "message"), [("99", "from -40 to 60"), ("", "must be a number")])
def test_a_wrong_entry_is_explained_and_springs_back(app, typed, message):
    app.type("snr_db", typed)
    expect(app.notice).to_contain_text(message)
    expect(app.field("snr_db")).to_have_value("-5")
    assert app.scene() == OPENING_SCENE


def test_a_drag_undoes_in_one_step_and_so_do_presets_and_reset(app):
    app.drag("Interferer 1", 0.7, -0.4)
    dragged = app.scene()
    app.page.get_by_label("Presets").select_option(label=TITLES["paper-4x4"])
    assert app.scene() == PRESETS["paper-4x4"]
    expect(app.page.get_by_text("The others are ours")).to_be_visible()
    app.click("Reset")
    for button, scene in [
        ("Undo", PRESETS["paper-4x4"]),
        ("Undo", dragged),
        ("Undo", OPENING_SCENE),
        ("Redo", dragged),
    ]:
        app.click(button)
        assert app.scene() == scene


def test_hovering_reads_out_direction_and_gain(app):
    readout = app.readout
    app.page.mouse.move(*app.pixel(-0.5, 0))
    level = textbook_levels(OPENING_SCENE, np.linspace(-1, 1, 201))[100, 50]
    expect(readout).to_contain_text(f"p −0.50, q 0.00 az −30.0°, el 0.0° gain −{-level:.1f} dB")
    app.page.mouse.move(*app.pixel(0.9, 0.9))
    expect(readout).to_contain_text("no physical direction")


def test_the_colour_bar_follows_floor_and_scale(app):
    app.unfold()
    bar = app.page.locator(".upper .colour-bar")
    app.type("display.floor_db", -80)
    expect(bar).to_contain_text("−80")
    app.click("linear")
    expect(bar).to_contain_text("Power gain")


def test_the_theme_switches_and_is_remembered(app):
    app.click("Switch theme")
    app.reload()
    expect(app.page.locator(".upper")).to_have_css("background-color", "rgb(23, 30, 43)")


def test_two_tabs_of_one_browser_share_only_their_pins(visit):
    first = visit()
    first.drag("Interferer 1", 0.7, -0.4)
    first.click("Pin")
    second = visit(context=first.page.context)
    assert second.scene() == OPENING_SCENE
    expect(second.page.get_by_label("Pin name")).to_have_value("Pin 1")
    expect(second.page.locator(".chart .ghost")).to_have_count(0)
    second.click("Pin")
    expect(first.page.get_by_label("Pin name")).to_have_count(2)
    second.type("snr_db", 3)
    first.page.bring_to_front()
    assert first.scene().snr_db == OPENING_SCENE.snr_db


def test_a_trailing_slash_finds_the_page(visit):
    app = visit("/")
    assert app.scene() == OPENING_SCENE
    # The browser starts to fetch the scripts of /app/ before the redirect runs.
    app.problems[:] = [text for text in app.problems if "404" not in text]
