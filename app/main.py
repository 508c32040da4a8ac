# Bokeh loads this folder under a random package name, so imports here must be absolute.
# ruff: noqa: E402
from kronbeam.app.reloading import forget_edited_modules

forget_edited_modules()

from kronbeam.app.components import Dashboard
from kronbeam.app.server import prepare_visit

prepare_visit()
Dashboard(whole_page=True, sizing_mode="stretch_both").servable(title="Kronbeam")
