import json
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.dashboard import PATIENCE_MS, open_whole, watch_for_problems
from tests.live import panel_serve, serving, wait_until

APP = Path(__file__).with_name("widgets_app.py")
WHOLE_PAGE_RULES = {"landmark-one-main", "page-has-heading-one", "region"}


@pytest.fixture(scope="module")
def address(browser):
    with serving(panel_serve(APP)) as server:
        yield server.url.removesuffix("app")
        assert server.failures == []


@pytest.fixture
def visit(browser, address):
    opened = []

    def open_page(query="", **options):
        page = browser.new_page(**options)
        page.set_default_timeout(PATIENCE_MS)
        opened.append((page, watch_for_problems(page, address)))
        open_whole(page, f"{address}{APP.stem}?{query}")
        page.get_by_role("spinbutton").first.wait_for()
        return page

    yield open_page
    for page, problems in opened:
        page.close()
        assert problems == []


def state(page):
    return json.loads(page.locator(".state pre").text_content())


def box(page, name):
    return page.get_by_role("spinbutton", name=name, exact=True)


def unfold(page):
    for group in page.locator("details").all()[2:]:
        group.locator("summary").click()
        expect(group.locator(".control").first).to_be_visible()


def faults(page):
    return {each["id"] for each in Axe().run(page).response["violations"]} - WHOLE_PAGE_RULES


def test_a_drag_is_live_and_ends_even_where_it_began(visit):
    page = visit()
    thumb = page.get_by_role("slider", name="SNR (dB) slider")
    thumb.hover()
    at = thumb.bounding_box()
    x, y = at["x"] + at["width"] / 2, at["y"] + at["height"] / 2
    page.mouse.down()
    page.mouse.move(x + 300, y + 100, steps=40)
    expect(box(page, "SNR (dB)")).to_have_value("60")
    wait_until(lambda: state(page)["snr_db"] == 60)
    assert state(page)["dragging"]
    page.mouse.move(x, y, steps=10)
    page.mouse.up()
    wait_until(lambda: not state(page)["dragging"])
    assert (state(page)["snr_db"], state(page)["undos"]) == (-5, 1)
    expect(box(page, "SNR (dB)")).to_have_value("-5")


def test_everything_works_from_the_keyboard_and_keeps_the_focus(visit):
    page = visit()
    thumb = page.get_by_role("slider", name="N_h slider")
    thumb.focus()
    for _ in range(20):
        page.keyboard.press("ArrowRight")
    expect(box(page, "N_h")).to_have_value("28")
    page.keyboard.press("Tab")
    expect(page.get_by_role("tooltip")).to_have_text("Elements in each row.")
    page.keyboard.press("ArrowUp")
    expect(thumb).to_have_attribute("aria-valuenow", "29.0")
    for name, appears in [("az, el", "Azimuth (°) slider"), ("Add interferer", "Source 4")]:
        pressed = page.get_by_role("button", name=name)
        pressed.press("Enter")
        expect(page.get_by_label(appears)).to_be_visible()
        expect(pressed).to_be_focused()
    page.get_by_role("tab", name="One").press("ArrowRight")
    expect(page.get_by_role("tab", name="Two", selected=True)).to_be_focused()


def test_a_wrong_entry_springs_back_every_time(visit):
    page = visit()
    for typed, reason in [("99", "not 99"), ("", "must be a number"), ("99", "not 99")]:
        box(page, "SNR (dB)").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text(reason)
        expect(box(page, "SNR (dB)")).to_have_value("-5")


def test_a_comma_is_a_decimal_mark_unless_it_groups_a_whole_number_s_thousands(visit):
    page = visit()
    unfold(page)
    for name, path, typed, meant in [
        ("SNR (dB)", "snr_db", "2,5", 2.5),
        ("ρ", "rho", "1,250", 1.25),
        ("Seed", "seed", "1,250,000", 1_250_000),
    ]:
        box(page, name).fill("")
        box(page, name).press_sequentially(typed)
        page.keyboard.press("Enter")
        wait_until(lambda path=path, meant=meant: state(page)[path] == meant)
    box(page, "N_h").fill("2,5")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("whole number from 1 to 64, not 2.5")


def test_the_insides_of_bokehjs_that_compat_js_uses_are_still_there(visit):
    missing = visit().evaluate("""() => {
        const find = (test) => [...Bokeh.index.query(test)][0];
        const slider = find((view) => view.el?.matches?.(".slider"));
        const form = find((view) => view.model.class_name === "Controls");
        const needs = [
            [form, "child_views render_children"],
            [form.model.document, "create_json_patch is_idle idle on_event"],
            [slider, "static_stylesheets compute_layout update_bbox controls render connect"],
            [slider.model, "syncable setv change"],
            [slider.model.properties.value.change, "connect disconnect"],
        ];
        // On a view, a name that compat.js has set must stand over one of Bokeh's.
        const own = (owner) => (owner === slider ? Object.getPrototypeOf(owner) : owner);
        return needs.flatMap(([owner, names]) => names.split(" ").filter(n => !(n in own(owner))));
    }""")
    assert missing == []


def test_it_is_clean_under_axe_in_both_themes(visit):
    page = visit()
    unfold(page)
    page.get_by_role("button", name="Source D").click()
    expect(box(page, "Power (dB)")).to_be_disabled()
    expect(page.get_by_label("Phase bits")).to_have_value("Exact")
    assert faults(page) == set()
    page.get_by_role("button", name="Dark", pressed=False).click()
    expect(page.get_by_role("button", name="Dark", pressed=True)).to_be_visible()
    expect(page.locator(".controls")).to_have_attribute("data-theme", "dark")
    assert faults(page) == set()


def test_fingers_get_room_and_no_number_is_clipped(visit):
    page = visit(viewport={"width": 360, "height": 740}, has_touch=True, is_mobile=True)
    unfold(page)
    for name, typed in [("ρ", "0.0000123"), ("p", "-0.8888"), ("Seed", "4294967295")]:
        box(page, name).fill(typed)
        page.keyboard.press("Enter")
    wait_until(lambda: state(page)["undos"] == 3)
    targets = page.locator(".controls :is(.bk-btn, .bk-input, .noUi-touch-area, summary)")
    sizes = targets.evaluate_all(
        "all => all.map(e => [e.offsetWidth, e.offsetHeight, e.scrollWidth - e.clientWidth])"
    )
    assert len(sizes) > 30
    assert [size for size in sizes if min(size[:2]) < 40 or size[2] > 0] == []


def test_studies_draw_and_stack_in_a_narrow_box(visit):
    page = visit("show=studies", viewport={"width": 380, "height": 740})
    box(page, "Trials").fill("200")
    page.keyboard.press("Enter")
    expect(page.locator("#study-caption")).to_contain_text(" 200 trials")
    figure, trials = page.locator(".bk-Figure").bounding_box(), box(page, "Trials").bounding_box()
    assert 300 < figure["width"] <= 380
    assert 250 < figure["height"] <= trials["y"] - figure["y"]
    assert faults(page) == set()
