"""The examples in the manual and in the docstrings run, and its links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
import shutil
from itertools import product

import numpy as np
import pytest

import kronbeam.app
import kronbeam.core
from kronbeam.app.commands.cli import main
from kronbeam.app.files import read_scene
from kronbeam.app.lessons import read_lesson
from kronbeam.app.views import Request
from kronbeam.core import METHODS, evaluate, to_dict
from kronbeam.core.studies import KINDS, run_study
from tests.live import ROOT
from tests.scenes import TYPICAL

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)
    assert found
    return found


def defined_in(page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    return names


def test_library_examples():
    failed, attempted = doctest.testfile(str(ROOT / "docs" / "library.md"), False, encoding="utf-8")
    assert (failed, attempted > 10) == (0, True)


def test_recording_examples():
    assert doctest.testfile(str(ROOT / "docs" / "own-data.md"), False, encoding="utf-8") == (0, 8)


def test_docstring_examples():
    names = ["kronbeam.core"] + [
        module.name
        for package in (kronbeam.app, kronbeam.core)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        if module.name != "kronbeam.app.main"  # importing it opens a visit
    ]
    failed, attempted = np.sum([doctest.testmod(importlib.import_module(n)) for n in names], axis=0)
    assert (failed, attempted > 10) == (0, True)


@pytest.mark.parametrize("page", ["library.md", "paper.md", "own-data.md"])
def test_command_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        quick = ["--trials", "50", "--figure", "5"] * ("reproduce" in line)  # all are tested apart
        assert main(line.split()[1:] + quick) == 0


def test_file_examples_open_and_the_table_names_every_field():
    (scenario,), (sources,), (lesson,) = (blocks("formats.md", k) for k in ("json", "csv", "toml"))
    assert read_scene("a.json", scenario.encode()).sources[1].power_db == 10
    assert read_scene("a.csv", sources.encode()).sources[1].angles == pytest.approx((-30.5, 10))
    assert read_lesson("a.toml", lesson.encode()).faults() == []
    fields = to_dict(TYPICAL)
    for name in [*fields, *fields["array"], *fields["display"], *fields["sources"][0]]:
        assert re.search(rf'[`."]{name}[`."]', text_of("formats.md"))


def test_the_element_order_snippets_match_the_elements_positions():
    snippets, p, q = defined_in("methods.md"), 0.3, -0.6
    ours = TYPICAL.array.manifold([p], [q])[:, 0]
    down_each_column = product(range(5), reversed(range(3)))
    theirs = np.array([np.exp(1j * np.pi * (y * p + z * q)) for y, z in down_each_column])
    assert snippets["to_columns_from_top"](ours, 5, 3) == pytest.approx(theirs)
    assert snippets["from_columns_from_top"](theirs, 5, 3) == pytest.approx(ours)


def test_calibration_helps_in_the_real_array_s_example():
    names = defined_in("real-arrays.md")
    assert names["calibrated"] > names["assumed"] + 10


def test_the_example_study_method_and_view_work(monkeypatch):
    names = defined_in("architecture.md")
    monkeypatch.setitem(KINDS, "gap", names["GAP"])
    (curve,) = run_study("gap", sources=2, trials=4000)
    assert curve.mean == pytest.approx([0.6], abs=0.03)  # a third of the range, −0.9 to 0.9
    monkeypatch.setitem(METHODS, "matched", names["MATCHED"])
    results = evaluate(TYPICAL, ["matched", "das"])
    assert results["matched"].sinr_db == pytest.approx(results["das"].sinr_db)
    assert len(names["ERRORS"].plots(Request.build(TYPICAL))[0].rows) == 3


def test_the_example_of_an_own_app_follows_its_slider():
    names = defined_in("notebooks.md")
    slider, verdict, _ = names["app"]
    verdict.get_root()
    slider.value = 20
    sinr_db = evaluate(names["scene"].scenario)["kmmse"].sinr_db
    assert names["scene"].scenario.snr_db == 20
    assert f"{sinr_db:.1f} dB" in verdict.get_root().children[0].text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_project_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
