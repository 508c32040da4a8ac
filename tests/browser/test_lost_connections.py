"""A connection that is refused, stalls or closes, with the fault made by a relay on loopback."""

import re
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.presets import OPENING_SCENE, PRESETS, TITLES
from kronbeam.core import edit
from tests.live import free_port, panel_serve, serving, wait_until
from tests.relay import relay

TOKEN_SECONDS = 40
HURRY = "window.usualTimer = setTimeout; setTimeout = (work) => usualTimer(work, 100); 0"


@pytest.fixture(scope="module")
def relayed():
    """The port of a server, and that of a relay which it allows as an origin."""
    port = free_port()
    flags = [f"--allow-websocket-origin=localhost:{port}", "--session-ids=signed"]
    flags += [f"--session-token-expiration={TOKEN_SECONDS}"]
    with serving([*panel_serve(), *flags], env={"BOKEH_SECRET_KEY": "k" * 44}) as running:
        yield running.port, port
        assert "Traceback" not in running.log


@pytest.fixture
def line(relayed):
    with relay(*relayed) as line:
        yield line


@pytest.fixture
def app(line, visit):
    return visit(url=f"http://localhost:{line.port}/app")


@contextmanager
def stalled(app, line, only_answers=False):
    """Whatever is done inside gets no answer. Afterwards the page has found its way back."""
    # The way back is barred meanwhile, or a slow machine might be reloaded in mid-action.
    app.page.evaluate("window.usualFetch = fetch; window.fetch = async () => ({ ok: false }); 0")
    line.stall(only_answers)
    yield
    app.page.locator("#lost").hover(trial=True)  # it shows, and no dialog covers it
    line.stall()  # or the server would hear the page leave
    if not only_answers:  # nothing more can happen on the server, so there is no need to wait
        app.page.evaluate(HURRY)
    with app.page.expect_event("load"):
        app.page.evaluate("window.fetch = usualFetch; 0")
    app.settle()
    assert "session" not in app.page.url


def control(app, path):
    return app.page.locator(f'[data-path="{path}"]:visible')


def press(app, name, role="button"):
    app.page.get_by_role(role, name=name, exact=True).click()


def use_each_kind_of_control(app):
    """Returns what that changes. Interferer 2 must be selected, and the groups unfolded."""
    app.marker("Interferer 2").press("ArrowRight")
    app.marker("Interferer 2").press("ArrowRight")
    app.page.get_by_role("slider", name="SNR (dB) slider").press("ArrowRight")
    for path, text in {"source.power_db": "7", "source.name": "<b>Radar"}.items():
        app.field(path).fill(text)
        app.field(path).blur()
    control(app, "array.element").locator("select").select_option(label="Cosine")
    control(app, "methods").get_by_text("Zero-forcing").click()
    press(app, "linear")
    return {
        "sources.2.p": round(OPENING_SCENE.sources[2].p + 0.02, 9),
        "snr_db": OPENING_SCENE.snr_db + 1,
        "sources.2.power_db": 7,
        "sources.2.name": "<b>Radar",
        "array.element": "cosine",
        "methods": [*OPENING_SCENE.methods, "zf"],
        "display.scale": "linear",
    }


def test_a_stall_loses_no_change_nor_the_history_nor_the_view(app, line):
    app.type("rho", 3)
    app.click("Source 2")
    app.unfold()
    with stalled(app, line):
        changes = use_each_kind_of_control(app)
        press(app, "Pin")
        press(app, "Weights", "tab")
    assert app.scene() == edit(OPENING_SCENE, {"rho": 3} | changes)
    app.assert_scores_are_right()
    expect(app.notice).to_be_hidden()
    expect(app.page.get_by_role("tab", name="Weights")).to_have_attribute("aria-selected", "true")
    app.reload()
    expect(app.page.get_by_label("Pin name")).to_have_count(1)


def test_what_the_server_heard_is_not_done_twice_and_what_it_sent_arrives(app, line):
    downloads = []
    app.page.on("download", lambda download: downloads.append(download.suggested_filename))
    app.snapshot("Scenario file")
    app.type("rho", 3)
    app.click("Snapshot")
    with stalled(app, line, only_answers=True):
        for _ in range(3):  # megabytes each, which fill the dead connection's buffers
            press(app, "Interactive HTML")
        wait_until(lambda: line.is_clogged)
    with stalled(app, line, only_answers=True):
        press(app, "Add interferer")
        press(app, "Help")
    expect(app.page.get_by_role("dialog", name="Help")).to_be_visible()
    app.press("Escape")
    scene = app.scene()
    assert (scene.rho, len(scene.sources)) == (3, len(OPENING_SCENE.sources) + 1)
    wait_until(lambda: app.page.wait_for_timeout(50) or len(downloads) > 3)
    assert downloads == ["kronbeam-scene.json", *3 * ["kronbeam-comparison.html"]]
    app.click("Undo")
    app.click("Undo")
    assert app.scene() == OPENING_SCENE


def test_a_slider_that_is_still_held_is_noticed_and_let_go_after_the_token_expires(app, line):
    expiry = time.monotonic() + TOKEN_SECONDS  # as the usual one does, five minutes into a class
    app.page.get_by_role("slider", name="SNR (dB) slider").hover()
    app.page.mouse.down()
    app.answered()
    with stalled(app, line):
        app.page.mouse.move(1365, 400, steps=5)
        wait_until(lambda: time.monotonic() > expiry)
    assert app.scene() == replace(OPENING_SCENE, snr_db=60)
    app.page.mouse.up()


def test_a_stall_keeps_a_study_and_a_lesson_s_prediction(app, line):
    app.click("Studies")
    app.type("study.trials", 200)
    with stalled(app, line):
        app.field("study.seed").fill("5")
        app.field("study.seed").blur()
    expect(app.page.locator("#study-caption")).to_contain_text(re.compile("200 trials.*seed 5"))
    expect(app.page.locator("#studies .bk-Figure").first).to_be_visible()
    app.click("Lessons")
    app.click(built_in_lessons()[0].title)
    with stalled(app, line):
        app.page.locator(".choices button").nth(1).click()
    expect(app.page.locator(".choices button").nth(1)).to_have_attribute("aria-pressed", "true")


def test_a_server_that_has_forgotten_the_page_takes_the_controls_and_owns_up_to_the_rest(
    app, line, server_for_the_same_origin
):
    app.click("Source 2")
    app.unfold()
    with stalled(app, line):
        changes = use_each_kind_of_control(app)
        press(app, "Pin")
        line.target = server_for_the_same_origin.port
    assert app.scene() == edit(OPENING_SCENE, changes)
    expect(app.notice).to_contain_text("could not be done again")


def test_each_of_several_pins_and_a_recording_s_zoom_go_where_they_belong(app, line):
    for _ in range(3):
        app.click("Pin")
    with stalled(app, line):
        for number in (0, 2):
            app.page.get_by_role("button", name="Remove pin").nth(number).click()
    expect(app.page.get_by_label("Pin name")).to_have_value("Pin 2")
    app.click("Data")
    maps = app.page.locator("#recordings .plots").first
    expect(maps.locator(".frame").first).to_be_visible()
    with stalled(app, line):
        maps.get_by_role("button", name="Zoom to the beam").click()
    expect(maps.get_by_role("button", name="Reset zoom")).to_be_visible()
    app.click("Explore")
    assert app.scene() == OPENING_SCENE


def test_clicks_that_queue_on_a_slow_link_are_not_done_again_by_a_reload(relayed, visit):
    with relay(*relayed, round_trip_seconds=0.3) as line:
        app = visit(url=f"http://localhost:{line.port}/app")
        app.click("Weights", "tab")
        grid = app.card("mmse", "weights").locator("canvas").bounding_box()
        for share in (0.07, 0.2):
            app.page.mouse.click(grid["x"] + share * grid["width"], grid["y"] + grid["height"] - 3)
        expect(app.page.locator(".lower .plots[data-settled]")).to_be_visible()
        expect(app.page.locator(".kronbeam[data-answered]")).to_be_visible()
        app.reload()
        assert app.scene().array.dead == (0, 1)
        app.page.goto("about:blank")


def test_a_large_file_on_a_slow_link_is_not_taken_for_a_stall(app, line):
    app.click("Snapshot")
    line.bytes_a_second, loads = 200_000, []
    app.page.on("load", lambda page: loads.append(page))
    with app.page.expect_download():
        press(app, "Interactive HTML")
        wait_until(lambda: line.is_throttling)
        app.page.locator(".invitation").dispatch_event("click")
    assert loads == []


@pytest.fixture
def server_for_the_same_origin(relayed):
    with serving([*panel_serve(), f"--allow-websocket-origin=localhost:{relayed[1]}"]) as running:
        yield running


def test_reloads_by_hand_in_a_stall_keep_each_change_once(app, line):
    preset = PRESETS["paper-4x4"]
    line.stall()
    control(app, "preset").locator("select").select_option(label=TITLES["paper-4x4"])
    app.page.locator("body").press("+")
    app.page.reload()
    expect(app.page.locator(".kronbeam[data-answered]")).to_be_visible()  # with no new click
    app.reload()
    scene = app.scene()
    assert replace(scene, sources=scene.sources[:-1]) == preset


def test_a_refused_first_connection_says_what_to_do(browser, server):
    page = browser.new_page()
    page.route_web_socket(re.compile("/ws"), lambda socket: socket.close())
    page.goto(server.url)
    expect(page.get_by_text(f"--allow-websocket-origin localhost:{server.port}")).to_be_visible()
    page.close()
