"""Panel components on one `Scene`."""

from kronbeam.app.components.scene import Scene

__all__ = ["Scene"]
