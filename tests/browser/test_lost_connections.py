"""A connection that is refused, stalls or closes, with the fault made by a relay on loopback."""

import re

import pytest
from playwright.sync_api import expect

from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import edit
from tests.browser.dashboard import Dashboard
from tests.live import free_port, kronbeam_serve, serving, wait_until
from tests.relay import relay

HURRY = """() => {
    const usual = setTimeout;
    window.setTimeout = (work, ms, ...rest) => usual(work, ms / 4, ...rest);
}"""


@pytest.fixture(scope="module")
def relayed():
    """The port of a server, and that of a relay which it allows as an origin."""
    port = free_port()
    command = [*kronbeam_serve(), f"--allow-websocket-origin=localhost:{port}"]
    with serving(command) as running:
        yield running.port, port
        assert "Traceback" not in running.log, running.log


@pytest.fixture
def network(relayed):
    with relay(*relayed) as network:
        yield network


@pytest.fixture
def app(network, visit):
    return visit(url=f"http://localhost:{network.port}/app")


def reload_after_silence(app):
    with app.page.expect_event("load"):
        app.page.evaluate(HURRY)
        app.page.locator(".kronbeam").dispatch_event("click")
    app.answered()


def test_a_silent_server_is_named_with_no_click_and_no_input_is_taken_until_it_answers(
    app, network
):
    app.type("rho", 3)
    app.page.evaluate("window.fetch = async () => ({ ok: false }); 0")  # so that it never reloads
    network.stall()
    expect(app.page.get_by_role("alertdialog")).to_contain_text("The server is silent")
    for key in ("Escape", "Escape", "+"):
        app.page.keyboard.press(key)
    app.page.mouse.dblclick(*app.pixel(-0.5, -0.5))
    network.resume()
    expect(app.page.get_by_role("alertdialog")).to_be_hidden()
    assert app.scene() == edit(OPENING_SCENE, {"rho": 3})
    app.click("Undo")
    assert app.scene() == OPENING_SCENE


def test_a_reload_brings_back_the_scene_on_screen_the_view_and_the_pins(app, network):
    app.type("rho", 3)
    app.click("Pin")
    app.click("Weights", "tab")
    app.drag("Interferer 2", 0, 0.5, release=False)
    network.stall()
    app.page.mouse.move(*app.pixel(-0.5, 0.7))
    app.page.mouse.up()
    reload_after_silence(app)
    expect(app.notice).to_contain_text("Not back: the undo history; anything typed")
    scene = app.scene()
    assert (scene.rho, scene.sources[2].p, scene.sources[2].q) == pytest.approx(
        (3, -0.5, 0.7), 0.05
    )
    app.assert_scores_are_right()
    expect(app.page.get_by_role("tab", name="Weights")).to_have_attribute("aria-selected", "true")
    expect(app.page.get_by_label("Pin name")).to_have_count(1)


def test_a_reload_brings_back_a_study_s_settings_and_a_lesson_and_says_so(network, visit):
    app = visit("?lesson=1", url=f"http://localhost:{network.port}/app")
    app.page.locator(".choices button").nth(1).click()
    app.settle()
    network.stall()
    reload_after_silence(app)
    expect(app.notice).to_contain_text("The connection was lost")
    expect(app.page.locator(".choices button").nth(1)).to_have_attribute("aria-pressed", "true")
    app.page.get_by_role("button", name="Studies").click()
    app.type("study.trials", 200)
    network.stall()
    reload_after_silence(app)
    expect(app.notice).to_contain_text("the study's results")
    expect(app.page.locator("#study-caption")).to_contain_text(" 200 trials")


def test_a_closed_connection_shows_a_notice_and_loses_neither_scene_nor_pins(relayed, visit):
    with relay(*relayed) as network:
        app = visit(url=f"http://localhost:{network.port}/app")
        app.click("Pin")
        app.drag("Interferer 1", 0.7, -0.4)
        scene = app.scene()
        assert app.problems == []
    expect(app.page.locator("#lost")).to_be_visible()
    with relay(*relayed):
        expect(app.notice).to_contain_text("The connection was lost")
        expect(app.page.locator("#lost")).to_be_hidden()
        assert app.scene() == scene
        expect(app.page.get_by_label("Pin name")).to_have_value("Pin 1")
        expect(app.page.locator(".chart .ghost")).to_have_count(9)
        app.page.goto("about:blank")
    app.problems[:] = [text for text in app.problems if "net::ERR_CONNECTION" not in text]


def test_a_large_file_on_a_slow_link_is_not_taken_for_a_lost_connection(app, network):
    app.click("Snapshot")
    network.bytes_a_second, loads = 600_000, []
    app.page.on("load", lambda page: loads.append(page))
    with app.page.expect_download():
        app.page.get_by_role("button", name="Interactive HTML").click()
        wait_until(lambda: network.is_throttling)
        app.page.evaluate(HURRY)
    assert loads == []


@pytest.mark.parametrize("has_route", [True, False])
def test_markers_and_sliders_get_previews_by_the_plain_websocket_or_without_it(
    browser, relayed, has_route
):
    page, asked = browser.new_page(viewport={"width": 1366, "height": 768}), []
    if not has_route:  # as behind a proxy that passes on only Panel's websocket
        page.add_init_script(
            """const Usual = WebSocket;
            window.WebSocket = class extends Usual {
                constructor(url, ...rest) { super(url.replace("/previews/", "/none/"), ...rest); }
            };"""
        )

    def listen(socket):
        socket.on("framesent", lambda text: asked.append(("/previews/" in socket.url, text)))

    page.on("websocket", listen)
    app = Dashboard(page, f"http://localhost:{relayed[0]}/app")
    app.drag("Interferer 1", -0.4, 0.4)
    page.get_by_role("slider", name="SNR (dB) slider").hover()
    page.mouse.down()
    page.mouse.move(1365, 400, steps=10)
    page.mouse.up()
    assert (app.scene().snr_db, app.scene().sources[1].q) == pytest.approx((60, 0.4), abs=0.02)
    app.assert_scores_are_right()
    page.close()
    for path in ("sources.1.p", "snr_db"):
        previews = {by for by, text in asked if path in text and (by or "preview" in text)}
        assert previews == {has_route}


def test_a_refused_first_connection_says_what_to_do(browser, server):
    page = browser.new_page()
    page.route_web_socket(re.compile("/ws"), lambda socket: socket.close())
    page.goto(server.url)
    expect(page.get_by_text(f"--allow-websocket-origin localhost:{server.port}")).to_be_visible()
    page.close()
