"""PatternMaps and ViewPlots in a user's own app, in a real browser."""

import base64
import json
from dataclasses import replace
from itertools import count
from urllib.parse import quote

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from matplotlib import colormaps
from playwright.sync_api import expect

from kronbeam.app.files import from_token, to_token
from kronbeam.app.live.encoding import PAINTED_ELEMENTS
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.app.views import VIEWS, Request
from kronbeam.core import METHODS, edit, evaluate, power_pattern
from kronbeam.core.analysis.peak import true_peak
from tests.browser.dashboard import PATIENCE_MS, open_whole, watch_for_problems
from tests.live import panel_serve, serving, wait_until
from tests.scenes import scene

MAPS = {"width": 1040, "height": 440}
CUTS = {"width": 1040, "height": 240, "view": "cuts"}
ODD = scene(9, 5, (0.31, -0.22), (0.5, -0.15, 20), (-0.4, 0.6, 10), (-0.2, -0.7, 30))
PIXELS = """canvas => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return btoa(Array.from(data, byte => String.fromCharCode(byte)).join(''));
}"""


class App:
    def __init__(self, page):
        self.page, self._orders = page, count(1)

    def settle(self, components=None):
        self._components = components or self._components
        expect(self.page.locator(".plots[data-settled]")).to_have_count(self._components)

    def set(self, **params):
        """Set parameters from Python. The result is the server's report."""
        number, order = next(self._orders), self.page.get_by_label("Order")
        answer = self.page.get_by_label("Answer").element_handle()
        order.evaluate(
            "(box, text) => { box.value = text; box.dispatchEvent(new Event('change')) }",
            json.dumps([number, params]),
        )
        self.page.wait_for_function(f"box => box.value.startsWith('[{number},')", arg=answer)
        return json.loads(answer.input_value())[1]

    def scenario(self, which=0):
        self.settle()
        return from_token(self.set()["tokens"][which])

    def card(self, key, component=0):
        return self.page.locator(".plots").nth(component).locator(f'.card[data-key="{key}"]')

    def pixel(self, across, up, key="mmse", component=0):
        """Of a place on a map, from −1 to 1 across what it shows."""
        box = self.card(key, component).locator(".frame").bounding_box()
        return box["x"] + (across + 1) / 2 * box["width"], box["y"] + (1 - up) / 2 * box["height"]

    def grab(self, name, key="mmse", component=0):
        self.card(key, component).get_by_role("button", name=name, exact=True).hover()
        self.page.mouse.down()

    def sinr(self, key, component=0):
        return float(
            self.card(key, component).locator(".facts div").first.get_attribute("data-value")
        )

    def colour_codes(self, key, colormap="viridis"):
        """Each pixel's first and last place in the colour map. Row 0 is at the bottom."""
        data = np.frombuffer(
            base64.b64decode(self.card(key).locator("canvas").evaluate(PIXELS)), "<u4"
        )
        palette = colormaps[colormap](range(256), bytes=True).view("<u4").ravel().tolist()
        colours, places = np.unique(data, return_inverse=True)
        first = np.array([palette.index(colour) for colour in colours])
        last = first + [palette.count(colour) - 1 for colour in colours]
        size = round(len(data) ** 0.5)
        return [codes[places].reshape(size, size)[::-1] for codes in (first, last)]


@pytest.fixture(scope="module")
def server(browser):
    with serving(panel_serve("tests/components/plots_app.py")) as running:
        yield running
        assert running.failures == []


@pytest.fixture
def visit(browser, server):
    opened = []

    def open_app(*plots, scenario=OPENING_SCENE, theme="light", size=(1100, 1000), **options):
        viewport = dict(zip(("width", "height"), size, strict=True))
        page, site = browser.new_page(viewport=viewport, **options), server.url.removesuffix("app")
        opened.append((page, watch_for_problems(page, site)))
        asked = {"scene": to_token(scenario), "theme": theme, "plots": plots}
        page.set_default_timeout(PATIENCE_MS)
        open_whole(page, f"{site}plots_app?asked={quote(json.dumps(asked))}")
        app = App(page)
        app.settle(len(plots))
        return app

    yield open_app
    problems = [problem for _, found in opened for problem in found]
    for page, _ in opened:
        page.close()
    assert problems == []


def exact_levels(scenario, weights, size):
    """From core, at the centres of the pixels."""
    left, right, bottom, top = scenario.display.window
    x, y = (a + (b - a) * (np.arange(size) + 0.5) / size for a, b in ((left, right), (bottom, top)))
    if scenario.display.axes == "angles":
        azimuth, elevations = np.radians(90 * x), np.radians(90 * y)
        rows = [(np.sin(azimuth) * np.cos(el), np.sin(el)) for el in elevations]
        power = np.vstack([power_pattern(scenario.array, weights, *row) for row in rows])
    else:
        power = power_pattern(scenario.array, weights, x, y)
    return power / true_peak(scenario.array, weights).power


FAULTS = {"gain_error_db": 1, "phase_error_deg": 9, "coupling": 0.2, "dead": [3], "phase_bits": 4}
PAINTINGS = [
    {"array.d_h": 1.3, "array.d_v": 0.25, "display.floor_db": -100},
    *({"array.element": element, "display.floor_db": -70} for element in PAINTED_ELEMENTS),
    {f"array.{name}": value for name, value in FAULTS.items()} | {"display.floor_db": -10},
    {"array.n_h": 1, "snapshots": 20, "display.scale": "linear"},
    {"display.window": [0.4998, 0.5002, -0.1503, -0.1499], "display.floor_db": -100},
    {"array.n_h": 33, "array.n_v": 64, "display.window": [0.1, 0.6, -0.5, 0.2]},
    {"display.axes": "angles", "array.element": "3gpp", "display.window": [-0.4, 1, -1, 0.3]},
]


def test_painted_pixels_are_cores_pattern_to_one_colour_step(visit):
    app = visit(MAPS)
    for changes in PAINTINGS:
        scenario = edit(ODD, changes)
        app.set(scenario=to_token(scenario))
        results = evaluate(scenario)
        wait_until(lambda now=results["mmse"]: app.sinr("mmse") == pytest.approx(now.sinr_db))
        app.settle()
        for key, result in results.items():
            lowest, highest = app.colour_codes(key)
            width = app.card(key).locator("canvas").bounding_box()["width"]
            assert len(lowest) == pytest.approx(width, abs=0.51)
            levels = exact_levels(scenario, result.effective, len(lowest))
            if scenario.display.scale == "db":
                levels = 1 - 10 * np.log10(levels + 1e-30) / scenario.display.floor_db
            codes = np.clip(np.floor(256 * levels), 0, 255)
            assert max((lowest - codes).max(), (codes - highest).max()) <= 1, (changes, key)


def test_a_drag_changes_its_own_scene_only_and_all_its_views_follow(visit):
    app = visit(MAPS, CUTS, MAPS | {"scene": 1}, size=(1100, 1300))
    curves = app.page.locator(".chart > svg")
    before = [chart.inner_html() for chart in curves.all()]
    app.grab("Interferer 2", "tmmse")
    app.page.mouse.move(*app.pixel(-0.6, -0.3, "tmmse"), steps=8)
    moved = app.scenario()
    assert (moved.sources[2].p, moved.sources[2].q) == pytest.approx((-0.6, -0.3), abs=0.012)
    assert app.set()["dragging"]
    assert [old != new.inner_html() for old, new in zip(before, curves.all(), strict=True)] == [
        True
    ] * 3
    app.page.mouse.up()
    assert app.scenario(1) == OPENING_SCENE
    assert (app.set()["dragging"], app.set()["undo_steps"]) == (False, 1)
    assert app.sinr("kmmse") == pytest.approx(evaluate(moved)["kmmse"].sinr_db)
    assert app.sinr("kmmse", 2) == pytest.approx(evaluate(OPENING_SCENE)["kmmse"].sinr_db)


def test_python_drives_the_scene_the_theme_and_the_view(visit):
    app = visit(CUTS, MAPS)
    app.set(snr_db=12, theme="dark", view="weights")
    expected = evaluate(replace(OPENING_SCENE, snr_db=12))["tmmse"].sinr_db
    expect(app.card("singular")).to_be_visible()
    expect(app.card("horizontal")).to_have_count(0)
    wait_until(lambda: app.sinr("tmmse", 1) == pytest.approx(expected))
    app.settle()
    expect(app.page.locator(".plots").last).to_have_css("background-color", "rgb(23, 30, 43)")
    app.page.mouse.click(*app.pixel(-0.9, -0.9))
    assert app.scenario().array.dead == (0,)
    app.set(only="singular")
    expect(app.page.locator(".plots").first.locator(".card")).to_have_count(1)


def test_a_burst_of_moves_leaves_no_backlog_and_the_last_one_wins(visit):
    app = visit(MAPS)
    app.grab("Interferer 1")
    app.settle()
    app.card("mmse").get_by_role("button", name="Interferer 1", exact=True).evaluate(
        """(marker, [x, y]) => {
            window.moves = 0;
            const send = WebSocket.prototype.send;
            WebSocket.prototype.send = function (part) {
                moves += part.includes('sources.1.p') && part.includes('preview');
                send.call(this, part);
            };
            for (let left = 99; left >= 0; left--) marker.dispatchEvent(
                new PointerEvent('pointermove', {clientX: x + left, clientY: y}));
        }""",
        app.pixel(-0.5, -0.5),
    )
    assert app.scenario().sources[1].p == pytest.approx(-0.5, abs=0.012)
    assert 1 <= app.page.evaluate("moves") <= 2


def test_a_preview_shows_while_its_move_is_not_committed(visit):
    app = visit(MAPS)
    app.grab("Interferer 1")
    app.settle()
    app.page.evaluate("""() => {
        const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function (part) {
            const isCommit = /type.":."move/.test(part);
            send.call(this, isCommit ? '{"events":[]}' : part);
        };
    }""")
    before = app.sinr("kmmse")
    app.page.mouse.move(*app.pixel(-0.5, -0.5))
    wait_until(lambda: app.sinr("kmmse") != before)
    assert from_token(app.set()["tokens"][0]) == OPENING_SCENE


def test_maps_zoom_together_by_wheel_keys_and_buttons_and_markers_still_land_right(visit):
    app = visit(MAPS)
    app.page.mouse.move(*app.pixel(0.5, 0.5))
    app.page.mouse.wheel(0, -120)
    expect(app.page.locator(".map.zoomed")).to_have_count(3)
    left, right, _, _ = app.scenario().display.window
    assert right - left < 1.6 and left + 0.75 * (right - left) == pytest.approx(0.5, abs=0.01)
    app.card("kmmse").locator("canvas").press("0")
    assert app.scenario() == OPENING_SCENE
    app.set(n_h=32, n_v=32)
    app.page.get_by_role("button", name="Zoom to the beam").click()
    assert app.scenario().display.window == pytest.approx((-0.15, 0.35, -0.15, 0.35))
    expect(app.card("mmse").locator(".marker:visible")).to_have_count(2)
    app.grab("Interferer 2")
    app.page.mouse.move(*app.pixel(0.8, -0.4), steps=3)
    app.page.mouse.up()
    moved = app.scenario().sources[2]
    assert (moved.p, moved.q) == pytest.approx((0.3, 0), abs=0.003)
    app.card("mmse").locator("canvas").press("ArrowRight")
    assert app.scenario().display.window[0] == pytest.approx(-0.15 + 0.5 / 8)
    app.page.get_by_role("button", name="Reset zoom").click()
    assert app.scenario().display == OPENING_SCENE.display


def test_the_wheel_scrolls_a_page_that_can_scroll(visit):
    app = visit(MAPS, size=(1100, 400))
    app.page.mouse.move(*app.pixel(0.5, 0.5))
    app.page.mouse.wheel(0, 60)
    app.page.wait_for_function("scrollY > 0")
    app.page.mouse.wheel(0, -60)
    app.page.wait_for_function("scrollY === 0")
    assert app.scenario() == OPENING_SCENE


def test_maps_and_cuts_read_out_pythons_values_and_a_curve_can_be_hidden(visit):
    scenario = edit(ODD, {"display.axes": "angles", "array.element": "cosine"})
    app, request = visit(MAPS, CUTS, scenario=scenario), Request.build(scenario)
    app.page.mouse.move(*app.pixel(-1 / 3, 0))
    text = app.page.locator(".readout").first.inner_text().replace("−", "-")
    p, q = (float(part.split()[1]) for part in text.splitlines()[0].split(","))
    level = VIEWS["patterns"].plots(request)[0].values_at(np.array([p]), np.array([[q]])).item()
    assert (p, q) == pytest.approx((-0.5, 0), abs=0.011)
    assert float(text.split("gain ")[1].split()[0]) == pytest.approx(level, abs=0.5)

    for chart in VIEWS["cuts"].plots(request):
        card = app.card(chart.key, 1)
        box = card.locator(".rule-label", has_text="D").bounding_box()
        app.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 60)
        lines = app.page.locator(".readout").last.inner_text().replace("−", "-").splitlines()
        x, *levels = (float(line.split()[-1]) for line in lines)
        assert x == pytest.approx(chart.rules[0].x, abs=6)
        assert levels == pytest.approx([np.interp(x, s.x, s.y) for s in chart.series], abs=0.3)
    card.get_by_role("button", name="Show TMMSE").click()
    expect(card.locator(".chart .series")).to_have_count(2)


def test_a_line_says_why_kmmse_fails_and_opens_without_moving_the_map(visit):
    app = visit(MAPS, CUTS, theme="dark")
    card = app.card("kmmse")
    before = card.locator(".frame").bounding_box()
    card.get_by_role("button", name="A small ρ costs 9.5 dB", exact=True).click()
    expect(card.locator(".budget")).to_contain_text("Ceiling13.1 dB")
    expect(card.locator(".budget")).to_contain_text("would be 8.2 dB higher")
    assert card.locator(".frame").bounding_box() == before
    for theme in ("dark", "light"):
        app.set(theme=theme)
        expect(app.page.locator(f'.plots[data-theme="{theme}"]')).to_have_count(2)
        page_rules = ("landmark-one-main", "page-has-heading-one", "region")  # the app's own
        options = {"rules": {rule: {"enabled": False} for rule in page_rules}}
        assert Axe().run(app.page, options=options).response["violations"] == []


def test_a_symbol_at_the_end_of_an_axis_is_drawn_whole(visit):
    card = visit(CUTS | {"view": "rho"}).page.locator(".card")
    expect(card).to_contain_text("100 (limit)")
    symbol_end, clip_end = card.locator(".chart > svg").evaluate(
        """clip => [clip.lastChild.getBBox(), clip.viewBox.baseVal].map(box => box.x + box.width)"""
    )
    assert symbol_end < clip_end


def test_an_interferer_flies_until_a_marker_is_grabbed(visit):
    app = visit(MAPS)
    marker = app.card("mmse").get_by_role("button", name="Interferer 1", exact=True)
    start = marker.get_attribute("style")
    app.set(flying=True)
    expect(marker).not_to_have_attribute("style", start)
    app.grab("Interferer 3")
    app.page.mouse.up()
    desired, flown = app.scenario().sources[:2]
    assert np.hypot(flown.p - desired.p, flown.q - desired.q) == pytest.approx(0.461, abs=0.002)
    assert (app.set()["dragging"], app.set()["undo_steps"]) == (False, 1)


@pytest.mark.parametrize(("size", "least_width"), [((360, 740), 240), ((740, 360), 200)])
def test_a_phone_gets_one_large_map_and_all_scores_and_a_finger_works_it(visit, size, least_width):
    box = {"width": size[0] - 16, "height": min(size[1] - 70, 520), "margin": 0}
    app = visit(box, scenario=replace(ODD, methods=tuple(METHODS)), size=size, has_touch=True)
    switch = app.page.locator(".switch button")
    expect(switch).to_have_count(len(METHODS))
    for button in switch.all():
        expect(button).to_contain_text(" dB")
        expect(button).to_be_in_viewport(ratio=1)
    switch.filter(has_text="KMMSE").tap()
    expect(app.page.locator(".card:visible")).to_have_attribute("data-key", "kmmse")
    app.settle()
    assert app.card("kmmse").locator(".frame").bounding_box()["width"] >= least_width
    assert app.card("kmmse").locator(".marker").first.bounding_box()["width"] >= 44
    sizes = app.page.locator(".plots *:visible").evaluate_all(
        "all => all.map(each => parseFloat(getComputedStyle(each).fontSize))"
    )
    assert min(sizes) >= 11

    def touch(*moments):
        for index, places in enumerate((*moments, ())):
            points = [dict(zip("xy", app.pixel(*at, "kmmse"), strict=True)) for at in places]
            kind = "touchEnd" if not places else "touchMove" if index else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    session = app.page.context.new_cdp_session(app.page)
    touch([(-0.4, 0.6)], [(-0.2, 0.6)], [(0.3, 0.7)])
    moved = app.scenario().sources[2]
    assert (moved.p, moved.q) == pytest.approx((0.3, 0.7), abs=0.02)
    touch(*([(-0.4 - reach, 0.1), (-0.4 + reach, 0.1)] for reach in (0.2, 0.3, 0.4)))
    expect(app.card("kmmse").locator(".map.zoomed")).to_be_visible()


def test_remedies_are_offered_once_the_hand_lets_go_and_a_press_applies_one(visit):
    crowd = [(0.12, 0.1, 20), (-0.12, 0.1, 20), (0.02, -0.15, 20), (0.6, -0.4, 20)]
    app = visit(MAPS, scenario=scene(8, 8, (0, 0), *crowd, snr_db=0))
    card = app.card("tmmse")
    move = card.locator(".why").get_by_role("button", name="Move it")
    expect(move).to_be_visible()
    app.grab("Interferer 4")
    app.page.mouse.move(*app.pixel(0.62, -0.42), steps=3)
    expect(move).to_be_hidden()
    app.page.mouse.up()
    expect(move).to_be_visible()
    before = app.scenario()
    card.locator(".why [aria-expanded]").click()
    card.get_by_role("button", name="Try 8 starts").click()
    assert app.scenario() == edit(before, {"starts": 8})
    told, sinr_db = card.locator(".why span").inner_text().split()[3], app.sinr("tmmse")
    move.click()
    assert app.scenario().sources != before.sources
    assert app.sinr("tmmse") - sinr_db == pytest.approx(float(told), abs=0.05)


def test_a_table_s_maps_follow_a_drag_and_show_its_patterns(visit):
    app = visit(MAPS, CUTS, scenario=edit(PRESETS["dipoles"], {"array.calibrated": True}))
    app.grab("Interferer 1")
    for finish in (lambda: app.page.mouse.move(*app.pixel(0.3, 0.6)), app.page.mouse.up):
        finish()  # the image is coarser while the marker is held
        scenario = app.scenario()
        result = evaluate(scenario)["mmse"]
        assert scenario.sources[1].q == pytest.approx(0.6, abs=0.02)
        assert app.sinr("mmse") == pytest.approx(result.sinr_db)
        codes, _ = app.colour_codes("mmse")
        levels = 10 * np.log10(exact_levels(scenario, result.effective, len(codes)) + 1e-30)
        assert np.median(np.abs(codes * 50 / 256 - 50 - levels)[levels > -40]) < 0.5
