"""The live plots: a Python half that sends them as data, and scripts that paint them."""

from kronbeam.app.live.components import PatternMaps, ViewPlots

__all__ = ["PatternMaps", "ViewPlots"]
