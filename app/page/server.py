"""The start and the end of the server, and the workers that live between them."""

import gc

from threadpoolctl import threadpool_limits

from kronbeam.app.exports.studies import study_charts
from kronbeam.app.page.shell import page_parts
from kronbeam.app.render.holoviews import ChartFigure
from kronbeam.app.runtime.pool import shared_pool as pool
from kronbeam.core.studies import Run


def on_server_loaded(server_context: object) -> None:
    threadpool_limits(1)  # BLAS threads slow small solves down
    pool()
    # So that the first visitor need not wait for the page, nor for HoloViews to warm up.
    page_parts()
    run = Run("methods", trials=2)
    run.absorb(run.tasks()[0]())
    ChartFigure(study_charts(run)[0], "light")
    gc.freeze()  # or collecting a closed visit would walk all the libraries, and stall drags


def on_server_unloaded(server_context: object) -> None:
    pool().close()
    pool.cache_clear()
