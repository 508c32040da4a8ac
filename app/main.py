# Bokeh loads this folder under a random package name, so imports here must be absolute.
# ruff: noqa: E402
from kronbeam.app.reloading import forget_edited_modules

forget_edited_modules()

import panel as pn

from kronbeam.app.components import Dashboard
from kronbeam.app.server import prepare_visit

prepare_visit()
if pn.state.session_args.keys() & {"lead", "follow"}:
    from kronbeam.app.classroom.page import class_page

    class_page().servable(title="Kronbeam")
else:
    Dashboard(whole_page=True, sizing_mode="stretch_both").servable(title="Kronbeam")
