import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.app.views import TABS
from kronbeam.assets import ASSETS
from kronbeam.core import best_rho, edit, evaluate
from tests.browser.dashboard import link_to, study_link
from tests.scenes import scene


def test_the_danger_map_reads_what_moving_there_would_give(app):
    app.click("Danger map", "tab")
    app.page.mouse.move(*app.pixel(-0.6, -0.4, "kmmse", "danger"))
    moved = edit(OPENING_SCENE, {"sources.2.p": -0.6, "sources.2.q": -0.4})
    sinr_db = f"{evaluate(moved)['kmmse'].sinr_db:.1f}".replace("-", "−")
    expect(app.readout).to_contain_text(f"SINR (dB) {sinr_db}")
    app.click("BER")
    expect(app.page.locator(".lower .colour-bar")).to_contain_text("BER")


def test_a_view_that_cannot_be_drawn_says_why_and_recovers(visit):
    app = visit(link_to(scene(4, 4, (0, 0))))
    app.click("Danger map", "tab")
    expect(app.page.locator(".lower")).to_contain_text("Add an interferer")
    app.assert_scores_are_right()
    app.click("Add interferer")
    expect(app.card("mmse", "danger")).to_be_visible()


def test_constellations_count_about_as_many_errors_as_computed(app):
    app.click("Constellations", "tab")
    facts = app.facts("kmmse", "constellations")
    assert facts["Counted BER"] == pytest.approx(facts["Exact BER"], abs=0.04)
    assert facts["Wrong bits"] > 100


def test_tmmse_plays_scrubs_and_restarts(app):
    app.click("TMMSE steps", "tab")
    title = app.card("step", "steps").locator("h2")
    app.click("Play")
    expect(title).to_have_text(re.compile("Step [1-7]"))
    app.click("Pause")
    for key in ("Home", *["ArrowRight"] * 4):
        app.page.get_by_role("slider", name="Half-iteration").press(key)
        app.settle()
    expect(title).to_have_text("Step 4")
    app.click("Another start")
    app.click("matched")
    assert (app.scene().seed, app.scene().start) == (1, "matched")


def test_elements_die_by_click_and_revive_by_key(app):
    app.click("Weights", "tab")
    grid = app.card("mmse", "weights").locator("canvas")
    side = grid.bounding_box()["width"] / 8
    grid.click(position={"x": 2.5 * side, "y": 6.5 * side})
    assert app.scene().array.dead == (10,)
    app.assert_scores_are_right()
    grid.press("ArrowUp")
    grid.press("Enter")
    grid.press("ArrowDown")
    grid.press("Enter")
    assert app.scene().array.dead == (18,)


def test_the_3d_pattern_turns(app):
    app.click("3D & polar", "tab")
    surface = app.page.locator(".surface")
    app.settle()
    before = surface.evaluate("canvas => canvas.toDataURL()")
    surface.press("ArrowLeft")
    assert surface.evaluate("canvas => canvas.toDataURL()") != before
    expect(app.page.locator(".chart.polar")).to_have_count(2)


def test_the_sketch_follows_a_drag(app):
    app.press("9")
    assert len({tab.bounding_box()["y"] for tab in app.page.get_by_role("tab").all()}) == 1
    app.drag("Interferer 3", -0.5, 0.5, release=False)
    sketch = app.card("point", "sketch")
    expect(sketch).to_contain_text(re.compile(r"p = −0\.(49|50|51)"))
    disc, legs = (
        sketch.locator(f"path.{style}").first.evaluate(
            "path => path.getBoundingClientRect().toJSON()"
        )
        for style in ("filled", "bold")
    )
    shares = [(legs[side] - disc[side]) / disc["width"] for side in ("left", "top")]
    assert shares == pytest.approx([0.25, 0.25], abs=0.03)


def test_best_rho_is_one_click(visit):
    app = visit(link_to(PRESETS["near-the-column"]))
    app.click("Sweep", "tab")
    app.click("Use the best")
    assert app.scene().rho == best_rho(PRESETS["near-the-column"]).best_rho > 0


def test_other_methods_and_grating_lobes_reach_the_maps(app):
    app.unfold()
    for name in ("Low-rank", "Zero-forcing", "MVDR", "Delay-and-sum"):
        app.page.get_by_role("checkbox", name=name).check()
    app.type("array.d_h", 1.5)
    expect(app.page.locator(".upper .card")).to_have_count(7)
    app.page.locator(".upper .switch button", has_text="Delay-and-sum").click()
    expect(app.card("das").get_by_label("Grating lobe")).to_have_count(2)
    app.settle()
    assert app.flaws() == []
    app.assert_scores_are_right()


def test_a_slow_design_shows_a_busy_mark_and_a_short_record_a_note(app):
    app.unfold()
    app.click("estimated")
    app.type("snapshots", 20)
    expect(app.card("mmse")).to_contain_text("cannot determine 64 weights")
    app.click("Numbers", "tab")
    app.type("array.n_h", 64)
    app.type("array.n_v", 32)
    app.field("snapshots").fill("2500")
    app.field("snapshots").blur()
    mark = app.page.locator("#busy:visible, #jobs progress")
    expect(mark).to_have_count(1)
    app.click("exact")
    expect(mark).to_have_count(0)
    app.assert_scores_are_right()


def test_a_lesson_asks_notices_the_goal_and_explains(visit):
    app = visit("?lesson=2")
    assert app.scene() == built_in_lessons()[1].scenes["start"]
    expect(app.page.get_by_text("Try it")).to_be_hidden()
    app.click("On any sidelobe")
    expect(app.page.get_by_text("Not there yet")).to_be_visible()
    app.drag("Interferer 1", 0.04, 0.02)
    expect(app.page.locator(".verdict")).to_contain_text("The answer: Only inside the main beam")
    expect(app.page.locator(".explaining math[display=block]").first).to_be_visible()
    reached = app.scene()
    app.reload()
    assert app.scene() == reached
    app.click("Next lesson")
    expect(app.page).to_have_url(re.compile(r"\?lesson=3"))


def test_a_lesson_brings_its_own_controls(visit):
    app = visit("?lesson=5")
    app.click("It only falls")
    app.type("rho", 0.5)
    expect(app.page.get_by_text("Goal met")).to_be_visible()


def test_an_unknown_lesson_is_explained(visit):
    expect(visit("?lesson=99").notice).to_contain_text("lesson must be a whole number from 1 to")


def test_a_lecturers_lesson_opens_as_text(app):
    text = (ASSETS / "lessons" / "01-steering.toml").read_text(encoding="utf-8")
    app.open_file("mine.toml", text.replace("Bright is loud", "<img src=x> <b>").encode())
    app.reload()
    expect(app.page.locator("#lesson")).to_contain_text("<img src=x> <b>")
    expect(app.page.locator("#lesson img")).to_have_count(0)


def test_presenting_enlarges_the_type_and_hides_the_controls(app):
    title = app.card("mmse").locator("h2")
    before = title.bounding_box()["height"]
    app.press("m")
    expect(app.page.locator("#scene-controls")).to_be_hidden()
    assert title.bounding_box()["height"] > 1.15 * before
    app.press("?")
    expect(app.page.get_by_role("dialog", name="Help")).to_contain_text("Undo")
    app.press("Escape")
    app.press("Escape")
    expect(app.page.locator("#scene-controls")).to_be_visible()


def test_a_score_explains_itself_on_keyboard_focus(app):
    app.marker("Interferer 3").focus()
    app.press("Tab")
    expect(app.page.get_by_role("tooltip")).to_contain_text("interference-plus-noise")
    expect(app.page.locator(":focus").last).to_have_css("outline-style", "solid")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious(visit, theme):
    app, found = visit(color_scheme=theme), []

    def audit(part):
        options = {"resultTypes": ["violations"]}
        only = app.page.locator(part).element_handle()
        report = app.page.evaluate("([only, options]) => axe.run(only, options)", [only, options])
        found.extend(
            (violation["id"], violation["nodes"][0]["html"][:200])
            for violation in report["violations"]
            if violation["impact"] in ("serious", "critical")
        )

    app.unfold()
    app.click("Pin")
    app.page.evaluate(Axe().axe_script)
    audit("html")  # after which only the part that changes needs looking at
    for number in range(2, len(TABS) + 1):
        app.page.keyboard.press(str(number))
        app.answered()
        expect(app.page.locator(".lower .card").first).to_be_visible()
        audit(".lower")
    app.press("1")
    for button in ("Snapshot", "Help"):
        app.click(button)
        audit("[data-part=dialog]")
        app.press("Escape")
    for button in ("Lessons", "What ρ does", "It only falls", "Show me"):
        app.click(button)
        audit("#lessons")
    app.page.goto(app.page.url.partition("?")[0] + study_link())
    app.settle()
    app.page.evaluate(Axe().axe_script)
    audit("#studies aside")
    audit("#studies .bar")
    assert found == []
