"""Panel components on one `Scene`."""

from kronbeam.app.live import PatternMaps, ViewPlots
from kronbeam.app.page.dashboard import Dashboard
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of as stage_of  # its released name
from kronbeam.app.widgets.controls import Controls

__all__ = ["Controls", "Dashboard", "PatternMaps", "Scene", "ViewPlots", "stage_of"]
