"""Panel widgets in Kronbeam's look, and the forms that generate them from parameters."""

from kronbeam.app.widgets.form import Form, tag
from kronbeam.app.widgets.makers import button, segments, toggle

__all__ = ["Form", "button", "segments", "tag", "toggle"]
