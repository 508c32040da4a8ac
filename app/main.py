# Bokeh loads this folder under a random package name, so imports here must be absolute.
from kronbeam.app.page.document import open_visit

open_visit()
