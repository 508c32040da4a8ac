"""Panel widgets, generated from parameters."""
