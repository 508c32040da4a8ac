"""The components outside their own page: in JupyterLab, and in other people's apps."""

import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from kronbeam.app.files import load
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import Array, edit, evaluate, from_dict
from tests.browser.dashboard import PATIENCE_MS, open_whole, watch_for_problems
from tests.browser.jupyter import Notebook, jupyter_lab
from tests.live import ROOT, panel_serve, serving, wait_until


@pytest.fixture
def page(browser):
    """It can reach no other host. An attempt shows among its problems."""
    with browser.new_context(viewport={"width": 1366, "height": 1100}) as context:
        context.route(lambda url: "//127.0.0.1:" not in url and "//localhost:" not in url, abort)
        opened = context.new_page()
        opened.set_default_timeout(PATIENCE_MS)
        yield opened


def abort(route):
    route.abort()


def card(part, method="mmse"):
    return part.locator(f'[data-view="patterns"] .card[data-key="{method}"]')


def drag(part, p, q):
    card(part).get_by_role("button", name="Interferer 1", exact=True).hover()
    box, mouse = card(part).locator(".frame").bounding_box(), part.page.mouse
    mouse.down()
    mouse.move(
        box["x"] + (p + 1) / 2 * box["width"], box["y"] + (1 - q) / 2 * box["height"], steps=5
    )
    mouse.up()
    expect(part.locator(".plots:not([data-settled])")).to_have_count(0)


def wait_for_scores(part, scenario):
    sinr = card(part, "kmmse").locator(".facts div").first
    expected = pytest.approx(evaluate(scenario)["kmmse"].sinr_db, abs=1e-6)
    wait_until(lambda: float(sinr.get_attribute("data-value")) == expected)


def moved(scenario, p, q):
    return edit(scenario, {"sources.1.p": p, "sources.1.q": q})


def test_the_tour_in_jupyter_lab(page, tmp_path):
    shutil.copy(ROOT / "examples" / "tour.ipynb", tmp_path)
    with jupyter_lab(tmp_path) as address_of:
        notebook = Notebook(page, address_of("tour.ipynb"))

        def scenario():
            return from_dict(notebook.ask("__import__('kronbeam').core.to_dict(scene.scenario)"))

        maps = notebook.run("PatternMaps(scene=scene)")
        wait_for_scores(maps, OPENING_SCENE)
        drag(maps, -0.6, -0.4)
        source = scenario().sources[1]
        assert (source.p, source.q) == pytest.approx((-0.6, -0.4), abs=0.02)
        row = notebook.run("scene.scenario").get_by_role("row", name="Interferer 1")
        expect(row).to_contain_text(f"{source.p:.3f}")

        scores = notebook.run("scene.results").get_by_role("row", name="SINR")
        louder = replace(moved(OPENING_SCENE, source.p, source.q), snr_db=10)
        expect(scores).to_contain_text(f"{evaluate(louder)['kmmse'].sinr_db:.2f}")
        wait_for_scores(maps, louder)

        controls = notebook.run("pn.Row(")
        expect(controls.locator('[data-settled] [data-view="ber"]')).to_contain_text("KMMSE")
        controls.locator('[data-path="array.n_h"] input:not([type=range])').fill("5")
        page.keyboard.press("Enter")
        wait_for_scores(maps, edit(louder, {"array.n_h": 5}))

        expect(notebook.run("to_holoviews(scene").locator(".bk-Figure")).to_have_count(2)
        expect(notebook.run("to_matplotlib(scene").locator("img")).to_be_visible()

        dashboard = notebook.run("Dashboard(scene").locator(".kronbeam[data-ready]")
        wait_for_scores(dashboard, scenario())
        dashboard.locator(".invitation").click()
        for key in "tm":  # in JupyterLab, M would turn the cell into text
            page.keyboard.press(key)
        expect(dashboard).to_have_attribute("data-presenting", "true")
        page.keyboard.press("m")
        expect(dashboard).not_to_have_attribute("data-presenting", "true")
        expect(dashboard).to_have_attribute("data-theme", "dark")
        dashboard.get_by_role("button", name="Lessons").click()
        ink = dashboard.evaluate("root => getComputedStyle(root).color")
        expect(dashboard.get_by_role("heading", name="Lessons")).to_have_css("color", ink)
        dashboard.get_by_role("button", name="Snapshot", exact=True).click()
        with page.expect_download() as download:
            dashboard.get_by_role("button", name="Scenario file").click()
        assert load(download.value.path().rename(tmp_path / "scene.json")) == scenario()

        # The first cell's output holds the scripts, which a saved notebook needs.
        wait_for_scores(notebook.run("PatternMaps(scene=scene)"), OPENING_SCENE)
        assert [size > 2e6 for size in notebook.output_sizes()][:4] == [False, True, False, False]
        assert notebook.problems == []


@pytest.fixture(scope="module")
def own_apps(browser):
    command = panel_serve("examples/two_arrays.py")
    command.insert(3, "tests/browser/two_dashboards.py")
    with serving(command) as server:
        yield server.url.removesuffix("app")
        assert server.failures == []


def test_the_example_app_shares_its_sources(own_apps, page):
    problems = watch_for_problems(page, own_apps)
    open_whole(page, own_apps + "two_arrays")
    maps = page.locator(".plots")
    drag(maps.last, -0.6, -0.4)
    fields = [page.locator(f'[data-path="source.{x}"] input:not([type=range])') for x in "pq"]
    wait_until(
        lambda: [float(f.input_value()) for f in fields] == pytest.approx([-0.6, -0.4], abs=0.02)
    )
    for field, value in zip(fields, ("0.7", "-0.3"), strict=True):
        field.fill(value)
        field.blur()
    small, large = (replace(moved(OPENING_SCENE, 0.7, -0.3), array=Array(n, n)) for n in (4, 16))
    wait_for_scores(maps.first, small)
    wait_for_scores(maps.last, large)
    gain = evaluate(large)["kmmse"].sinr_db - evaluate(small)["kmmse"].sinr_db
    expect(page.get_by_role("heading", name="Going from")).to_contain_text(f"{gain:+.1f} dB")
    assert problems == []


def test_two_dashboards_leave_each_other_alone(own_apps, page):
    problems = watch_for_problems(page, own_apps)
    open_whole(page, own_apps + "two_dashboards")
    both = page.locator(".kronbeam[data-ready]")
    expect(both).to_have_count(2)
    for own, other in ((both.first, both.last), (both.last, both.first)):
        theme, text = other.get_attribute("data-theme"), card(other).locator(".facts").inner_text()
        sources = card(other).locator(".marker").count()
        drag(own, -0.6, -0.4)
        for key in "+t?":
            page.keyboard.press(key)
        expect(own.get_by_role("dialog", name="Help")).to_be_focused()
        expect(page.get_by_role("dialog")).to_have_count(1)
        expect(own).to_have_attribute("data-theme", "dark")
        page.keyboard.press("Escape")
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(card(own).locator(".marker")).to_have_count(5)
        expect(own.locator(".plots:not([data-settled])")).to_have_count(0)
        assert other.get_attribute("data-theme") == theme
        assert card(other).locator(".marker").count() == sources
        assert card(other).locator(".facts").inner_text() == text
    assert page.url == own_apps + "two_dashboards"
    assert page.evaluate("localStorage.length + sessionStorage.length") == 0
    assert problems == []
