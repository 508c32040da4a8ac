"""Layers import one way only, and released import paths still lead somewhere."""

import ast
import importlib
import pickle
import subprocess
import sys
from graphlib import TopologicalSorter

import numpy as np
import pytest

import kronbeam.core
from tests.live import ROOT

# Each row may import only from rows above it.
LAYERS = [
    "assets core.moved core.numeric core.limits core.markup",
    "core.seeds",
    "core.array",
    "core.design",
    "core.methods",
    "core.scenario",
    "core.analysis",
    "core.recordings core.studies",
    "core",
    "app app.compat",
    "app.notebook app.plots app.terms app.wording app.flight app.reloading app.jobs",
    "app.files",
    "app.presets app.render",
    "app.views",
    "app.exports",
    "app.controls app.figures app.state",
    "app.widgets",
    "app.live",
    "app.lessons app.pins app.recordings app.studies",
    "app.server",
    "app.page",
    "app.classroom app.components",
    "app.commands app.main app.app_hooks",
]
ROW = {part: row for row, parts in enumerate(LAYERS) for part in parts.split()}
RELEASED = {
    "antenna": "Array", "arrays": "to_db", "beam": "beam_figures", "ber": "qpsk_ber",
    "constellation": "transmit", "edits": "edit", "elements": "element_gain",
    "evaluation": "evaluate", "filters": "Filter", "flops": "product", "geometry": "steering",
    "hardware": "Hardware", "limits": "InputError", "methods.kmmse": "KMMSE",
    "patterns": "power_pattern", "ridge": "condition_number", "scenario": "Scenario",
    "scenario_format": "from_dict", "scenes": "Scenes", "scores": "score", "seeds": "generator",
    "statistics": "ExactStatistics", "studies.settings": "Study", "sweeps": "best_rho",
    "training": "train", "workload": "seconds_per_scene",
}  # fmt: skip


def part_of(names):
    return longer if (longer := ".".join(names[:2])) in ROW else names[0]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_layers_import_one_way_only():
    wrong = []
    for path in [*ROOT.glob("core/**/*.py"), *ROOT.glob("app/**/*.py")]:
        names = path.relative_to(ROOT).with_suffix("").parts
        own = part_of(names)
        assert own not in ("core", "app") or names[1] == "__init__", f"give {path} a layer"
        for name in imports_of(path):
            if name.startswith("kronbeam."):
                other = part_of(name.split(".")[1:])
                if other != own and ROW[other] >= ROW[own]:
                    wrong.append(f"{path.relative_to(ROOT)} imports {name}")
    assert wrong == []


def test_no_files_import_each_other_in_a_circle():
    def name_of(path):
        parts = path.relative_to(ROOT).with_suffix("").parts
        return ".".join(("kronbeam", *parts)).removesuffix(".__init__")

    files = {
        name_of(path): path for part in ("app", "core") for path in ROOT.glob(f"{part}/**/*.py")
    }
    graph = {
        name: {each if each in files else each.rpartition(".")[0] for each in imports_of(path)}
        for name, path in files.items()
    }
    assert "kronbeam.app.page.layout" in graph["kronbeam.app.page.visit"]
    TopologicalSorter(graph).prepare()  # its error names the circle


@pytest.mark.parametrize(("module", "name"), RELEASED.items())
def test_a_released_path_gives_the_very_same_object(module, name):
    found = getattr(importlib.import_module(f"kronbeam.core.{module}"), name)
    assert found is getattr(kronbeam.core, name, found)
    assert pickle.loads(f"ckronbeam.core.{module}\n{name}\n.".encode()) is found


def test_a_released_argument_that_kronbeam_no_longer_needs_still_works():
    from kronbeam.core.patterns import pattern_map

    array = kronbeam.core.Array(2, 2)
    single = pattern_map(array, np.ones((2, 2)), 3, dtype=np.complex64)
    assert (single.dtype, single[1, 1]) == (np.float32, pytest.approx(16))


def test_released_paths_work_as_a_program_s_first_import():
    program = (
        "from kronbeam.app.cli import main; import kronbeam.app.holo, kronbeam.core;"
        "from kronbeam.app.runtime.pool import Pool; from kronbeam.app.exports.studies import Z_95;"
        "from kronbeam.app.components.widgets import Form, button, segments, tag, toggle;"
        "from kronbeam.app.components.plots import PatternMaps, ViewPlots;"
        "from kronbeam.app.components import Controls, stage_of; assert Controls.offers('rho');"
        "from kronbeam.core import flops; kronbeam.core.antenna.Array(2, 2)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
