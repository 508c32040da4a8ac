"""Tables of responses in the page: opening one, and being asked for the one that a link names."""

import pytest
from playwright.sync_api import expect

from kronbeam.app.files import read_scene, write_scenario
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import edit, evaluate
from tests.app.test_element_patterns import ALONG_X, ffd
from tests.app.test_tables import NATIVE, npz
from tests.browser.dashboard import link_to

NAME = "<i>mine.npz"
MINE = read_scene(NAME, NATIVE, OPENING_SCENE)


def assert_shows(app, scenario):
    for key, result in evaluate(scenario).items():
        assert app.facts(key)["SINR"] == pytest.approx(result.sinr_db, abs=1e-6)


def test_an_opened_table_becomes_the_array_and_says_what_it_does_not_cover(app):
    app.open_file("broken.npz", npz(p=[0], q=[0]))
    expect(app.notice).to_contain_text("broken.npz: there is no variable 'a'")
    assert app.scene() == OPENING_SCENE
    app.open_file(NAME, NATIVE)
    expect(app.notice).to_contain_text(f"Opened {NAME}: 6 elements in 221 directions, taken as 3×2")
    assert_shows(app, MINE)
    expect(app.field("array.n_h")).to_be_disabled()
    app.drag("Interferer 1", 0, 0.95)
    expect(app.card("mmse")).to_contain_text("Outside the table's coverage: interferer 1")
    app.page.mouse.move(*app.pixel(0, -0.95))
    expect(app.readout).to_contain_text("outside the table's coverage")

    app.click("Reset")
    calibrated = edit(MINE, {"array.calibrated": True})
    app.open_file("scene.json", write_scenario(calibrated))  # this visitor has had the table
    assert_shows(app, calibrated)


def test_a_link_asks_for_its_file_though_another_visitor_has_it(visit):
    visit().open_file(NAME, NATIVE)
    linked = edit(MINE, {"snr_db": 7})
    app = visit(link_to(linked))
    app.reload()
    expect(app.page.get_by_role("dialog")).to_contain_text(f"responses are in {NAME}.")
    assert_shows(app, OPENING_SCENE)
    with app.page.expect_file_chooser() as chooser:
        app.page.get_by_role("button", name="Open the file").click()
    chooser.value.set_files({"name": "mine (1).npz", "mimeType": "text/plain", "buffer": NATIVE})
    expect(app.notice).to_contain_text("Opened mine (1).npz")
    app.settle()
    assert_shows(app, linked)


def test_a_file_s_frequency_and_load_can_be_chosen_and_one_pattern_fits_any_size(app):
    app.open_file("pattern.ffd", ffd(ALONG_X))
    expect(app.notice).to_contain_text("linear along x")
    scene = read_scene("pattern.ffd", ffd(ALONG_X), OPENING_SCENE)
    assert_shows(app, scene)
    expect(app.field("array.n_h")).to_be_enabled()

    data = b"# MHz Z RI R 1\n800 60 -30 9 -20 9 -20 60 -30\n1000 73 0 -12 -30 -12 -30 73 0"
    pair = edit(OPENING_SCENE, {"array.n_h": 2, "array.n_v": 1})
    app.open_file("pair.json", write_scenario(pair))
    app.open_file("pair.z2p", data)
    expect(app.notice).to_contain_text("1 GHz is used")
    app.unfold()
    app.page.get_by_label("Frequency", exact=True).select_option(label="800 MHz")
    app.type("array.load_ohms", "75")
    expect(app.page.get_by_text("800 MHz is used, as chosen; the loads are 75 Ω")).to_be_visible()
    chosen = {"frequency_hz": 8e8, "load_ohms": 75, "d_h": 0.4, "d_v": 0.4}
    scene = read_scene("pair.z2p", data, pair)
    assert_shows(app, edit(scene, {f"array.{key}": value for key, value in chosen.items()}))
