"""The start and the end of the server, and what each visit needs from it."""

import asyncio
import gc
import logging
import signal
from contextlib import suppress
from typing import Any

import panel as pn
from bokeh.protocol.exceptions import ProtocolError
from panel.io.resources import get_dist_path
from threadpoolctl import threadpool_limits
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

from kronbeam.app.compat import server_loop
from kronbeam.app.jobs.pool import close_shared_pool, shared_pool
from kronbeam.app.render.holoviews import ChartFigure
from kronbeam.app.studies.charts import study_charts
from kronbeam.app.widgets.theme import THEME_CSS
from kronbeam.core.studies import Run

# Every log that a failed write can reach, according to who was writing.
_LOGS = (
    "asyncio",
    "bokeh.server.views.ws",
    "bokeh.util.tornado",
    "kronbeam",
    "panel.reactive",
    "tornado.application",
)


def on_server_loaded(server_context: Any) -> None:
    """Start the workers, and do the slow things that the first visitor would wait for."""
    _prepare_process(server_context.application_context.io_loop.asyncio_loop)
    run = Run("methods", trials=2)
    run.absorb(run.tasks()[0]())
    ChartFigure(study_charts(run)[0], "light")
    gc.freeze()  # or collecting a closed visit would walk all the libraries, and stall drags


def on_server_unloaded(server_context: object) -> None:
    """End the workers."""
    close_shared_pool()


def prepare_visit() -> None:
    """Call this before building a visitor's page. It also serves where no hook has run."""
    document = pn.state.curdoc
    assert document
    # Panel sets this when it writes the HTML, which a session that it recreates never has.
    # Without it, stylesheets would come from a CDN.
    document.template_variables.setdefault("dist_url", get_dist_path())
    document.template_variables["theme_css"] = THEME_CSS
    _prepare_process(server_loop(document))


def _prepare_process(loop: asyncio.AbstractEventLoop | None) -> None:
    # `--dev` imports Kronbeam anew after an edit. Panel's cache outlives that.
    if (close_last_pool := pn.state.cache.get(__name__)) is not close_shared_pool:
        pn.state.cache[__name__] = close_shared_pool
        if close_last_pool:
            close_last_pool()
        threadpool_limits(1)  # BLAS threads slow small solves down
        for name in _LOGS:
            logging.getLogger(name).addFilter(_is_news)
    if loop:
        shared_pool()
        loop.call_soon_threadsafe(_stop_on_interrupt, loop)


def _is_news(record: logging.LogRecord) -> bool:
    """Leaving in the middle of a write is no failure, and an expired page needs only a line."""
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, ProtocolError):
        record.msg, record.args, record.exc_info = "Refused a connection: %s", (str(error),), None
    return not isinstance(error, WebSocketClosedError | StreamClosedError)


def _stop_on_interrupt(loop: asyncio.AbstractEventLoop) -> None:
    """Let Ctrl+C stop the loop between two callbacks. A second one ends the process at once."""

    def stop(*details: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        loop.call_soon_threadsafe(loop.stop)

    if signal.getsignal(signal.SIGINT) in (signal.SIG_DFL, signal.default_int_handler):
        with suppress(ValueError):  # only the main thread may
            signal.signal(signal.SIGINT, stop)
