"""Panel widgets in Kronbeam's look, and the forms that generate them from parameters."""

from kronbeam.app.components.widgets.form import Form, tag
from kronbeam.app.components.widgets.makers import button, segments, toggle

__all__ = ["Form", "button", "segments", "tag", "toggle"]
