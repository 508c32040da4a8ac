"""Panel components on one `Scene`."""

from kronbeam.app.components.controls import Controls
from kronbeam.app.components.page.dashboard import Dashboard
from kronbeam.app.components.plots import PatternMaps, ViewPlots
from kronbeam.app.components.scene import Scene
from kronbeam.app.components.stage import stage_of

__all__ = ["Controls", "Dashboard", "PatternMaps", "Scene", "ViewPlots", "stage_of"]
