"""Recordings in the page: through Open, with questions, a slider, exports and links."""

import io

import numpy as np
import pytest
from playwright.sync_api import expect

from docs.make_recording import PATH
from kronbeam.app.files import from_token
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import hold_out, prepare
from tests.app.test_recordings import iq, pair
from tests.array_files import npy, npz
from tests.captures import Capture
from tests.live import wait_until

C = Capture(8, 4, 400, [(0.1, 0.2, 0), (-0.5, -0.4, 10)])


def choose(app, files):
    """Through the file chooser, all at once."""
    given = [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    app.page.set_input_files("#file", given)


def screen(app):
    return app.page.locator("#recordings")


def expect_scores(app, trials):
    for key, trial in trials.items():
        score = screen(app).locator(f'[data-view="patterns"] [data-key="{key}"] .facts')
        expect(score).to_contain_text(f"{trial.sinr_db:.1f} dB".replace("-", "−"))


def token_of(app):
    return app.page.evaluate("JSON.parse(sessionStorage['kronbeam.visit']).token")


def linked(app):
    with pytest.raises(RecordingNeededError) as needed:
        from_token(token_of(app))
    return needed.value.settings


def press(app, name):
    app.page.get_by_role("button", name=name, exact=True).click()


def test_a_hybrid_can_be_ticked_and_its_shifters_set(app):
    choose(app, {"a.npz": npz(x=C.grid, s=C.s)})
    screen(app).get_by_role("checkbox", name="Separable hybrid").check()
    expect(screen(app).get_by_role("checkbox", name="Zero-forcing")).to_have_count(0)
    app.type("shifter_bits", 1)
    expect_scores(app, hold_out(prepare(C.x, C.s, **C.size), "hybrid_separable", shifter_bits=1))
    assert linked(app)["shifter_bits"] == 1


def test_the_sample_is_one_click_away_and_follows_the_slider(app):
    assert screen(app).locator("aside").count() == 0
    press(app, "Data")
    with np.load(PATH) as file:
        recording = prepare([file[f"x_{n}"] for n in range(1, 7)], file["s"], n_h=8, n_v=4)
    expect_scores(app, hold_out(recording))
    for words in ("simulated, not measured", "21 (row 2, column 5)", "3 samples later"):
        expect(screen(app).locator(".report")).to_contain_text(words)
    screen(app).get_by_role("slider", name="Train on K").press("Home")
    expect(screen(app).locator(".training")).to_contain_text("first 1 sample,")
    screen(app).get_by_role("spinbutton", name="Train on K").fill("34")
    app.page.keyboard.press("Tab")
    trials = hold_out(recording, snapshots=34)
    expect_scores(app, trials)
    for tab, title in [("Spectrum", "Spatial spectrum"), ("Separability", "Desired response")]:
        screen(app).get_by_role("tab", name=tab).click()
        expect(screen(app).get_by_role("heading", name=title)).to_be_visible()
    press(app, "Snapshot")
    saved = np.load(io.BytesIO(app.download("NumPy NPZ")))
    assert saved["kmmse_weights"] == pytest.approx(trials["kmmse"].weights)


def test_files_arrive_one_by_one_and_a_link_asks_for_them_again(visit):
    app, files = visit(), pair("<i>rx", C.x) | {"pilot.npy": npy(C.s)}
    meta, data, pilot = ({name: content} for name, content in files.items())
    choose(app, meta)
    expect(screen(app).locator(".question")).to_contain_text("'<i>rx.sigmf-data' is needed too")
    choose(app, data)
    press(app, "8x4: 8 across, 4 high")
    expect(screen(app).locator(".legend").first).to_contain_text("no symbols")
    frame = screen(app).locator('[data-key="mvdr"] .frame').first
    frame.get_by_role("button", name="Desired source").hover()
    box = frame.bounding_box()
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 0.4 * box["height"], steps=3)
    app.page.mouse.up()
    wait_until(lambda: linked(app)["look"] == pytest.approx([0.1, 0.2], abs=0.02))
    choose(app, pilot)
    trials = hold_out(prepare(C.x.astype(np.complex64), C.s, **C.size))
    expect_scores(app, trials)

    choose(app, {"cut.npz": npz(x=C.x)[:500]})
    expect(app.notice).to_contain_text("cut.npz: the NPZ file is cut off")
    expect_scores(app, trials)
    token = token_of(app)
    press(app, "Explore")
    assert app.scene() == OPENING_SCENE

    other = visit()
    other.page.goto(f"{other.page.url}#scene={token}")
    expect(screen(other).locator(".question")).to_contain_text("and pilot.npy")
    choose(other, files)
    expect_scores(other, trials)


def test_a_raw_file_takes_a_channel_map_and_a_calibration(app):
    wired = np.arange(32)[::-1]
    gains = np.exp(2j * np.arange(32) ** 2)[:, None]
    ahead = gains * Capture(8, 4, 400, [(0, 0, 0)]).x
    assert ".cf32" in app.page.locator("#file").get_attribute("accept")
    choose(app, {"rx.cf32": iq((gains * C.x[wired]).T).tobytes()})
    press(app, "8x4: 8 across, 4 high")
    expect(screen(app).locator("aside")).to_contain_text("need a calibration")
    choose(app, {"ahead.npy": npy(ahead)})
    press(app, "8x4: 8 across, 4 high")
    screen(app).get_by_label("Calibration").select_option("ahead.npy")
    expect(screen(app).locator(".report")).to_contain_text("(0.500, 0.400) at 0.0 dB")
    screen(app).get_by_label("Channel map").fill(", ".join(map(str, wired)))
    app.page.keyboard.press("Enter")
    expect(screen(app).locator(".report")).to_contain_text("(−0.500, −0.400) at 0.0 dB")
    wait_until(lambda: linked(app)["calibration"] == "ahead.npy")

    choose(app, {"R.npy": npy(np.cov(gains * C.x[wired]))})
    press(app, "8x4: 8 across, 4 high")
    expect(screen(app).locator(".report")).to_contain_text("Read a covariance matrix")
    expect(screen(app).locator(".report")).to_contain_text("(−0.500, −0.400) at 0.0 dB")


def test_a_recording_s_map_can_be_enlarged_and_its_zoom_undone(app):
    press(app, "Data")
    upper = screen(app).locator(".upper")
    frame = upper.locator('[data-key="kmmse"] .frame')
    expect(frame.locator("canvas")).to_be_visible()  # `press` would not wait for that
    frame.locator("canvas").press("+")
    expect(upper.locator(".map.zoomed")).to_have_count(4)
    upper.get_by_role("button", name="Reset zoom").click(timeout=20_000)
    expect(upper.locator(".map.zoomed")).to_have_count(0)
    small = frame.bounding_box()["width"]
    upper.get_by_role("button", name="Enlarge KMMSE").click()
    expect(screen(app).locator(".lower")).to_be_hidden()
    assert frame.bounding_box()["width"] > 2 * small
    upper.get_by_role("button", name="Shrink KMMSE").click()
    expect(screen(app).locator(".lower")).to_be_visible()
    expect(upper.locator(".card:visible")).to_have_count(4)


def test_a_refusal_goes_with_the_file_that_it_was_about(app):
    press(app, "Data")
    screen(app).locator(".upper canvas").first.dblclick(position={"x": 20, "y": 120})
    expect(app.notice).to_contain_text("cannot be changed")
    press(app, "Remove simulated-8x4.npz")
    expect(app.notice).to_have_count(0, timeout=20_000)
