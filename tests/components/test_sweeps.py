"""The sweep on the page, without a browser."""

import base64

import pytest

from kronbeam.app.components import Dashboard, Scene
from kronbeam.app.files import to_token, write_scenario
from kronbeam.app.jobs.forecast import Progress
from kronbeam.app.lessons import read_lesson
from kronbeam.app.state.solver import CANCELLED, solver_of
from kronbeam.assets import ASSETS
from kronbeam.core import edit
from tests.components.browserless import screens
from tests.components.test_dashboard import tell
from tests.scenes import TYPICAL

SWEPT = edit(TYPICAL, {"display.sweep": "array.d_v", "display.sweep_to": 1})


def test_the_name_rho_opens_the_sweep_s_tab():
    assert Dashboard(tab="rho").lower.view == "sweep"
    dashboard = Dashboard()
    assert (tell(dashboard, "go", mode="explore", tab="rho"), dashboard.tab) == ("", "sweep")
    lesson = b'tab = "rho"\n' + (ASSETS / "lessons" / "05-rho.toml").read_bytes()
    assert read_lesson("a.toml", lesson).tab == "sweep"


@pytest.mark.parametrize(
    ("scenario", "stored", "tab"),
    [(SWEPT, {}, "sweep"), (TYPICAL, {}, "cuts"), (SWEPT, {"tab": "danger"}, "danger")],
)
def test_a_link_opens_on_its_sweep_but_a_reload_stays_on_its_tab(scenario, stored, tab):
    tell(dashboard := Dashboard(), "go", mode="explore", token=to_token(scenario), **stored)
    assert (dashboard.scene.scenario, dashboard.tab) == (scenario, tab)


def test_a_file_opens_on_its_sweep():
    dashboard, data = Dashboard(), write_scenario(SWEPT)
    tell(dashboard, "open", name="a.json", size=len(data), data=base64.b64encode(data).decode())
    assert (dashboard.scene.scenario, dashboard.tab) == (SWEPT, "sweep")


def test_a_long_sweep_has_progress_and_goes_on_from_where_it_was_cancelled(pool):
    scene = Scene(SWEPT, sweep_seeds=40)
    _, lower = screens(scene, "sweep")
    pool.step("sweep")
    pool.on_progress["sweep"](Progress(0.1, waiting=False))
    assert solver_of(scene).progress.fraction == 0.1
    solver_of(scene).cancel()
    assert (lower.view("sweep")["error"], "sweep" in pool.waiting) == (CANCELLED, False)
    scene.d_v = 0.6
    assert len(pool.waiting["sweep"][0]) == 39
