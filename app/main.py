# Bokeh loads this folder under a random package name, so imports here must be absolute.
# ruff: noqa: E402
from kronbeam.app.reloading import forget_edited_modules

forget_edited_modules()

from kronbeam.app.components.server import prepare_visit
from kronbeam.app.page.document import open_visit

prepare_visit()
open_visit()
