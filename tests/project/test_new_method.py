"""A method with a new setting, added to a copy of the project as docs/architecture.md says."""

import os
import re
import shutil
import subprocess
import sys
import textwrap

import pytest

from tests.live import ROOT

METHOD = """
from kronbeam.core.design.cost import Cost
from kronbeam.core.design.filters import Filter, Method

def design(statistics, tuning):
    w_h, w_v = statistics.matched()
    w_h = w_h.copy()
    w_h[:, [0, -1]] *= tuning.edge
    return Filter.from_factors(w_h[:, None], w_v[:, None])

EDGED = Method(
    "edged", "Edged", "baseline", "Soft edges", design, lambda problem: 8 * problem.tuning.edge,
    settings=("edge", "coupling", "scale", "step"),
    cost=lambda problem: Cost(1e-3 / problem.tuning.edge),
)
"""
# The array, the display and the views' options have fields with these names.
NAMESAKES = "".join(
    f"{name}: float = limited(Number(0, 9), default=2.0)\n"
    for name in ("coupling", "scale", "step")
)
CHECKS = """
from kronbeam.app.components import Controls, Scene
from kronbeam.app.studies import screen
from kronbeam.app.views import design_forecast
from kronbeam.app.wording import settings_line
from tests.components.browserless import SlowPool
from tests.components.forms import elements, named, paths, text

scene = Scene()
form = Controls(scene=scene)
form.unfold("Methods")
assert "edge" not in paths(form) and "edges" not in settings_line(scene.scenario)
scene.methods = ["edged"]
before = design_forecast(scene.scenario).seconds
named(form, "Edge weight").value = 0.1
assert "edges at 0.1, coupling 2.0" in settings_line(scene.scenario)
assert abs(design_forecast(scene.scenario).seconds - before - 9e-3) < 1e-9
assert scene.results["edged"].flops == 0.8

named(form, "Coupling").value = 3
scene.param.update(coupling=0.2, scale="linear", scenario_scale=4)
assert (scene.scenario.coupling, scene.scenario.array.coupling) == (3, 0.2)
assert (scene.scenario.scale, scene.scenario.display.scale, scene.step) == (4, "linear", None)

pool = SlowPool()
screen.jobs_here = pool.jobs
form = screen.Studies()
named(form, "Trials").value = 20
assert "study.edge" not in paths(form)
named(form, "Methods").value = ["edged"]
pool.finish()
plain = form.run
named(form, "Edge weight").value = 0.1
pool.finish()
assert "edges at 0.1" in text(*elements(form, id="study-caption"))
assert form.run.curves()[0].mean[0] > plain.curves()[0].mean[0]  # a taper costs gain
assert form.run.forecast_seconds > 9 * plain.forecast_seconds
"""


def insert(path, before, text):
    source = path.read_text(encoding="utf-8")
    assert source.count(before) == 1
    path.write_text(source.replace(before, text + before), encoding="utf-8")


@pytest.mark.slow
def test_controls_captions_studies_and_forecasts_follow(tmp_path):
    package = tmp_path / "kronbeam"
    for folder in ("app", "assets", "core"):
        shutil.copytree(ROOT / folder, package / folder)
    (package / "__init__.py").touch()
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    fields = "".join(re.findall(r"```py\n(.*?)```", manual, re.DOTALL)) + NAMESAKES
    tuning, methods = package / "core/design/tuning.py", package / "core/methods"
    insert(tuning, "    def __post_init__", textwrap.indent(fields, "    "))
    (methods / "edged.py").write_text(METHOD)
    insert(methods / "__init__.py", "METHODS: dict", "from .edged import EDGED\n")
    insert(methods / "__init__.py", "LOWRANK,", "EDGED, ")
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT)))}
    subprocess.run([sys.executable, "-c", CHECKS], env=os.environ | paths, check=True)
