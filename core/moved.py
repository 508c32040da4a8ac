"""Keeps released import paths working: each leads to the module that took its place."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "core.arrays": "core.numeric",
    "core.antenna": "core.array.antenna",
    "core.elements": "core.array.elements",
    "core.geometry": "core.array.geometry",
    "core.hardware": "core.array.hardware",
    "core.scenes": "core.array.batch",
    "core.statistics": "core.design.statistics",
    "core.ridge": "core.design.ridge",
    "core.filters": "core.design.filters",
    "core.flops": "core.design.flops",
    "core.scenario_format": "core.scenario.format",
    "core.edits": "core.scenario.edits",
    "core.beam": "core.analysis.beam",
    "core.ber": "core.analysis.ber",
    "core.constellation": "core.analysis.constellation",
    "core.evaluation": "core.analysis.evaluation",
    "core.patterns": "core.analysis.patterns",
    "core.scores": "core.analysis.scores",
    "core.sweeps": "core.analysis.sweeps",
    "core.workload": "core.analysis.workload",
    "core.training": "core.recordings.training",
    "app.style": "app.render.style",
    "app.holo": "app.render.holoviews",
    "app.exports.painters": "app.render.matplotlib",
    "app.pool": "app.jobs.pool",
    "app.worker": "app.jobs.worker",
    "app.runtime": "app.jobs",
    "app.runtime.forecast": "app.jobs.forecast",
    "app.runtime.jobs": "app.jobs.jobs",
    "app.runtime.lanes": "app.jobs.lanes",
    "app.runtime.pool": "app.jobs.pool",
    "app.runtime.worker": "app.jobs.worker",
    "app.views.forecast": "app.views",
    "app.exports.forecast": "app.exports.cost",
    "app.study_plots": "app.studies.exports",
    "app.exports.studies": "app.studies.exports",
    "app.views.studies": "app.studies.charts",
    "app.published": "app.studies.published",
    "app.components.plots": "app.live",
    "app.components.widgets": "app.widgets",
    "app.cli": "app.commands.cli",
}


def moved_module(name: str) -> ModuleType:
    """The module now behind a released name such as "kronbeam.core.ber"."""
    if (target := MOVED.get(name.removeprefix("kronbeam."))) is None:
        package, _, attribute = name.rpartition(".")
        raise AttributeError(f"module {package!r} has no attribute {attribute!r}")
    return import_module(f"kronbeam.{target}")


class Redirect(MetaPathFinder, Loader):
    """Serves `import` of a released name. `moved_module` alone serves attribute access."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        is_moved = name.startswith("kronbeam.") and name.removeprefix("kronbeam.") in MOVED
        return ModuleSpec(name, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = moved_module(module.__name__)


sys.meta_path.append(Redirect())
