"""Joins the worker pool to the event loop of a server or a notebook."""

import asyncio
from collections.abc import Callable, Hashable
from contextvars import Context
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from panel.reactive import Reactive

from kronbeam.app.jobs.jobs import Defer, Jobs
from kronbeam.app.jobs.pool import Pool, shared_pool

LOOK_SECONDS = 0.5
ABSENT_SECONDS = 2.5
_VISITORS: WeakKeyDictionary[Document, Hashable] = WeakKeyDictionary()


def _loop_of(document: Document | None) -> asyncio.AbstractEventLoop:
    context = document and document.session_context
    server: Any = context and context.server_context
    return server.application_context.io_loop.asyncio_loop if server else asyncio.get_event_loop()


def deferrer(document: Document | None) -> Defer:
    """A function for any thread, which runs its argument as a callback of `document` would run."""
    context = document and document.session_context
    server, loop = context and context.server_context, _loop_of(document)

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


class OnTheLoop(Reactive):
    """Takes the browser's events on the server's event loop, where drags and results arrive too.

    From Bokeh 3.10 on they would come on other threads, and race those for the scene.
    """

    __abstract = True

    def _server_event(self, doc: Document, event: Any) -> None:
        if asyncio._get_running_loop() or not doc.session_context:
            super()._server_event(doc, event)
            return

        async def handle() -> None:
            # What was typed before a click must count first.
            for change in list(pn.state._change_callbacks.get(doc, {}).values()):
                await change()
            if doc.session_context:
                self._comm_event(doc, event)

        loop = _loop_of(doc)
        loop.call_soon_threadsafe(lambda: loop.create_task(handle()), context=Context())


class Timer:
    """Runs `work` after `seconds`, as a callback of the current document would run.

    Any thread may set or cancel it: from Bokeh 3.10 on, callbacks are not on the event loop's.
    Without a server or a running loop, it never goes off.
    """

    def __init__(self, seconds: float, work: Callable[[], None]) -> None:
        self._work: Callable[[], None] | None = work
        document = pn.state.curdoc
        if (document and document.session_context) or asyncio._get_running_loop():
            loop = _loop_of(document)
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
    if not (document and document.session_context and document.session_context.server_context):
        return Jobs(pool, deferrer(document), "this process")
    if document not in _VISITORS:
        _VISITORS[document] = _follow_connection(document, pool)
    jobs = Jobs(pool, deferrer(document), _VISITORS[document])
    document.on_session_destroyed(lambda context: jobs.cancel_all())
    return jobs


def _follow_connection(document: Document, pool: Pool) -> Hashable:
    """Name the document's visitor, and pause its work while it has no websocket.

    Bokeh announces no closed socket, and discards a session only half a minute later.
    """
    visitor, loop = object(), _loop_of(document)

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
