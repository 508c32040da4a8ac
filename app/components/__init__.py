"""Panel components on one `Scene`."""

from kronbeam.app.components.controls import Controls
from kronbeam.app.components.scene import Scene

__all__ = ["Controls", "Scene"]
