"""Joins the worker pool to the event loop of a server or a notebook."""

import asyncio
from collections.abc import Callable

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from kronbeam.app.runtime.jobs import Defer, Jobs
from kronbeam.app.runtime.pool import shared_pool


def deferrer(document: Document | None) -> Defer:
    """A function for any thread, which runs its argument as a callback of `document` would run."""
    context = document and document.session_context
    server = context and context.server_context
    loop = (
        server.application_context.io_loop.asyncio_loop  # type: ignore[attr-defined]
        if server
        else asyncio.get_event_loop()
    )

    def run(work: Callable[[], None]) -> None:
        if not (document and server):
            work()
        elif document.session_context:  # a result may arrive just after the visitor has left
            with set_curdoc(document):
                work()

    def defer(work: Callable[[], None]) -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(run, work)

    return defer


def jobs_here() -> Jobs:
    """Background jobs that report to the current visitor, and end when the visitor leaves."""
    document = pn.state.curdoc
    jobs = Jobs(shared_pool(), deferrer(document))
    if document and document.session_context:
        document.on_session_destroyed(lambda context: jobs.cancel_all())
    return jobs
