import io
import json
import re
import zipfile

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader
from scipy.io import loadmat

from kronbeam.app.files import load, read_scene
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import edit, from_dict
from tests.browser.dashboard import link_to, watch_for_problems
from tests.scenes import TYPICAL
from tests.tables import read_table
from tests.textbook import Model, distance

MARKUP = '<img src=x onerror="alert(1)"></script>'
NAMED = edit(TYPICAL, {"sources.1.name": MARKUP})


def test_figures_download_and_bring_their_scene_back(visit):
    app = visit(link_to(NAMED))
    png, svg = app.snapshot("PNG"), app.snapshot("SVG", Panel="Patterns: KMMSE")
    assert Image.open(io.BytesIO(png)).width == 1920
    assert b">KMMSE<" in svg and b">TMMSE<" not in svg
    pdf = PdfReader(io.BytesIO(app.snapshot("PDF", Panel="Whole comparison")))
    assert "5×3 array" in pdf.pages[0].extract_text()
    for name, data in (("a.png", png), ("a.svg", svg)):
        app.click("Reset")
        app.open_file(name, data)
        assert app.scene() == NAMED


def test_the_html_file_draws_offline_and_keeps_names_as_text(visit, tmp_path):
    app, path = visit(link_to(NAMED)), tmp_path / "snapshot.html"
    path.write_bytes(app.snapshot("Interactive HTML"))
    page = app.page.context.new_page()
    problems = watch_for_problems(page, path.as_uri())
    page.goto(path.as_uri())
    expect(page.locator(".bk-Figure")).to_have_count(6)
    expect(page.get_by_text(MARKUP)).to_be_visible()
    assert problems == []


def test_data_downloads_hold_the_textbook_weights(visit):
    app, weights = visit(link_to(TYPICAL)), Model(TYPICAL).mmse()
    table = read_table(app.snapshot("CSV"))
    assert distance(table["mmse_re"] + 1j * table["mmse_im"], weights) < 1e-10
    assert distance(np.load(io.BytesIO(app.snapshot("NumPy NPZ")))["mmse_weights"], weights) < 1e-10
    matlab = loadmat(io.BytesIO(app.snapshot("MATLAB MAT")))
    assert distance(matlab["mmse_weights"][:, 0], weights) < 1e-10
    assert "kmmse_ber" in read_table(app.snapshot("CSV", Table="BER curves"))
    assert from_dict(json.loads(app.snapshot("Scenario file"))) == TYPICAL


def test_a_flight_moves_pauses_and_downloads_as_a_gif(app):
    app.page.get_by_role("button", name="Fly").click()
    expect(app.field("source.p")).to_have_value(re.compile(r"^(-|0\.[0-3])"))
    app.click("Pause")
    paused = app.scene()
    app.page.wait_for_timeout(200)
    assert app.scene() == paused != OPENING_SCENE
    assert Image.open(io.BytesIO(app.snapshot("GIF of a flight"))).n_frames == 40
    app.click("Undo")
    assert app.scene() == OPENING_SCENE


def test_a_pin_shows_ghosts_and_changes_and_restores_its_scene(app):
    app.click("Pin")
    app.page.get_by_label("Pin name").fill(f"={MARKUP}")
    app.page.get_by_label("Pin name").blur()
    before = app.facts("mmse")["SINR"]
    app.type("snr_db", 5)
    expect(app.page.locator(".chart .ghost")).to_have_count(9)
    change = app.card("mmse").locator(".change").first
    expect(change).to_have_text(f"+{app.facts('mmse')['SINR'] - before:.1f} dB")
    app.click("Pin")

    archive = zipfile.ZipFile(io.BytesIO(app.download("Download all")))
    pictures = [name for name in archive.namelist() if name.endswith(".png")]
    assert [read_scene(name, archive.read(name)).snr_db for name in pictures] == [-5, 5]
    assert not set("".join(archive.namelist())) & set('<>/"=')
    assert "'=<img" in archive.read("scores.csv").decode()

    app.click(f"Restore ={MARKUP}")
    assert app.scene() == OPENING_SCENE
    app.page.get_by_role("button", name="Remove pin").last.click()
    expect(app.page.locator(".chart .ghost")).to_have_count(0)


@pytest.mark.parametrize("plain_http", [False, True])
def test_a_copied_link_opens_the_same_scene_and_history_stays_short(visit, plain_http):
    app = visit(permissions=["clipboard-read", "clipboard-write"])
    history = app.page.evaluate("history.length")
    app.page.evaluate("window.board = navigator.clipboard; board.writeText('')")
    if plain_http:
        app.page.evaluate("delete Navigator.prototype.clipboard")
    app.drag("Interferer 2", -0.7, 0.1)
    app.click("Copy link")
    expect(app.notice).to_contain_text("Link copied")
    link = app.page.evaluate("board.readText()")
    expect(app.page).to_have_url(link)
    assert app.page.evaluate("history.length") == history
    assert visit(link[link.index("#") :]).scene() == load(link) == app.scene()


def test_a_cut_off_link_is_explained(visit):
    app = visit(link_to(TYPICAL)[:-9])
    expect(app.notice).to_contain_text("cut off")
    assert app.scene() == OPENING_SCENE


def test_a_spreadsheet_replaces_the_sources_and_bad_files_change_nothing(app):
    app.open_file(
        "list.csv", "Az (°);El (°);Name\r\n0;0;wir\r\n−30,0;0;Störer\r\n".encode("utf-16")
    )
    scene = app.scene()
    assert (scene.sources[1].p, scene.sources[1].name) == (pytest.approx(-0.5), "Störer")
    assert scene.snr_db == OPENING_SCENE.snr_db
    for name, data, message in [
        ("a.json", b'{"array": {"n_h": 4, "n_v": 4}, "sorces": []}', "did you mean sources"),
        (f"{MARKUP}.csv", b"", f"{MARKUP}.csv: the file is empty"),
        ("huge.png", bytes(13 * 2**20), "at most 12 MB"),
    ]:
        app.open_file(name, data)
        expect(app.notice).to_contain_text(message)
        assert app.scene() == scene


def test_a_reload_straight_after_a_change_keeps_it(app):
    app.type("snr_db", 12)
    app.reload()
    assert app.scene().snr_db == 12
