import pickle

import pytest

from kronbeam.app.components import Scene
from kronbeam.app.exports import Export
from kronbeam.app.files import write_scenario
from kronbeam.app.state.solver import solver_of
from kronbeam.app.studies.exports import study_csv
from kronbeam.app.studies.snapshot import StudySnapshot
from kronbeam.app.views import PATTERNS, Request
from kronbeam.app.widgets.snapshot import SnapshotForm
from kronbeam.core.studies import Run
from tests.components.forms import named, paths, press


@pytest.fixture
def files():
    return {}


@pytest.fixture
def keep(files):
    def on_export(name, task, forecast):
        forecast.check()
        files[name] = pickle.loads(pickle.dumps(task))

    return on_export


@pytest.fixture
def form(keep):
    return SnapshotForm(scene=Scene(snr_db=3), view="danger", on_export=keep)


def test_each_button_hands_over_a_named_task_with_the_choices(form, files):
    scene = form.scene
    solver_of(scene).plots = {"patterns": PATTERNS.plots(Request.build(scene.scenario))}
    scene.theme = "dark"
    assert {"comparison", "patterns", "patterns/kmmse", "danger"} <= {*named(form, "Panel").values}
    for name, value in [("Panel", "danger"), ("PNG dots per inch", 300), ("Table for CSV", "ber")]:
        named(form, name).value = value
    for name in ("SVG", "CSV", "NumPy NPZ", "Scenario file", "GIF of a flight"):
        press(form, name)
    assert list(files) == ["danger.svg", "ber.csv", "data.npz", "scene.json", "flight.gif"]
    chosen = Export(format="svg", panel="danger", dpi=300, theme="dark", table="ber")
    assert files["danger.svg"].args == (scene.scenario, chosen, scene.options, None)
    assert files["scene.json"]() == write_scenario(scene.scenario)
    form.view = "weights"
    assert named(form, "Panel").value == "comparison"


def test_a_wrong_resolution_springs_back(form):
    named(form, "PNG dots per inch").value = 5
    assert named(form, "PNG dots per inch").value == Export().dpi
    assert "dpi must be" in form.scene.problem


def test_a_study_exports_once_it_has_results(keep, files):
    run = Run("condition", trials=4)
    form = StudySnapshot(Scene(), run, on_export=keep)
    assert paths(form) == ["export.size", "export.dpi", "export.theme"]
    press(form, "CSV")
    assert (files, form.scene.problem[:17]) == ({}, "Run a study first")
    for task in run.tasks():
        run.absorb(task())
    press(form, "CSV")
    press(form, "PDF")
    assert files["study-condition.csv"]() == study_csv(run)
    assert files["study-condition.pdf"]().startswith(b"%PDF")
