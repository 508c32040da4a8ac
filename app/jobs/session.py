"""Joins the worker pool to the event loop of a server or a notebook."""

import asyncio
from collections.abc import Callable, Hashable
from contextvars import Context
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from kronbeam.app.compat import running_loop, server_loop
from kronbeam.app.jobs.jobs import Defer, Jobs
from kronbeam.app.jobs.pool import Pool, shared_pool

LOOK_SECONDS = 0.5
ABSENT_SECONDS = 2.5
_VISITORS: WeakKeyDictionary[Document, Hashable] = WeakKeyDictionary()


def deferrer(document: Document | None) -> Defer:
    """A function for any thread, which runs its argument as a callback of `document` would run."""
    server = server_loop(document)
    loop = server or asyncio.get_event_loop()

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


def run_on_loop(document: Document | None, work: Callable[[], None]) -> None:
    """Run `work` now, or on the server's event loop if this is another thread."""
    if server_loop(document) in (None, running_loop()):
        work()
    else:
        deferrer(document)(work)


class Timer:
    """Runs `work` after `seconds`, as a callback of the current document would run.

    Any thread may set or cancel it: from Bokeh 3.10 on, callbacks are not on the event loop's.
    Without a server or a running loop, it never goes off.
    """

    def __init__(self, seconds: float, work: Callable[[], None]) -> None:
        self._work: Callable[[], None] | None = work
        document = pn.state.curdoc
        if loop := server_loop(document) or running_loop():
            loop.call_soon_threadsafe(loop.call_later, seconds, deferrer(document), self._go_off)

    def cancel(self) -> None:
        """Keep it from going off."""
        self._work = None

    def _go_off(self) -> None:
        if work := self._work:
            work()


def jobs_here() -> Jobs:
    """Background jobs that report to the current visitor, and end when the visitor leaves.

    They lose their workers a few seconds after the visitor's websocket closes. If it comes back
    before the session expires, they go on from where they were.
    """
    document, pool = pn.state.curdoc, shared_pool()
    if not (document and (loop := server_loop(document))):
        return Jobs(pool, deferrer(document), "this process")
    if document not in _VISITORS:
        _VISITORS[document] = _follow_connection(document, loop, pool)
    jobs = Jobs(pool, deferrer(document), _VISITORS[document])
    document.on_session_destroyed(lambda context: jobs.cancel_all())
    return jobs


def _follow_connection(document: Document, loop: asyncio.AbstractEventLoop, pool: Pool) -> Hashable:
    """Name the document's visitor, and pause its work while it has no websocket.

    Bokeh announces no closed socket, and discards a session only half a minute later.
    """
    visitor = object()

    def look(absences: int) -> None:
        context: Any = document.session_context
        is_over = not context or (context.session and context.session.destroyed)
        is_here = is_over or (context.session and context.session.connection_count)
        absences = 0 if is_here else absences + 1
        pool.pause(visitor, absences * LOOK_SECONDS >= ABSENT_SECONDS)
        if not is_over:
            loop.call_later(LOOK_SECONDS, look, absences)

    loop.call_soon_threadsafe(look, 0, context=Context())
    return visitor
