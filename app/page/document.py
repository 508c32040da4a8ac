"""Joins a visit to its Bokeh document."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.custom import JSComponent
from panel.models.esm import DataEvent, ESMEvent
from tornado.ioloop import IOLoop

from kronbeam.app.page.shell import page_parts
from kronbeam.app.page.visit import Visit
from kronbeam.app.page.wire import encode
from kronbeam.app.runtime.pool import shared_pool


class Channel(JSComponent):
    """Carries messages to and from app/static/js, and draws nothing."""

    _esm = """export function render({ model, view }) {
        window.kronbeamConnect({ model, bokehDocument: view.model.document })
    }"""


def open_visit() -> None:
    document = pn.state.curdoc
    assert document
    context: Any = document.session_context
    channel = Channel(width=0, height=0, margin=0)
    root = channel.get_root(document)
    root.name = "channel"

    def send(frame: dict[str, Any]) -> None:
        document.callbacks.send_event(ESMEvent(model=root, data=encode(frame)))

    def schedule(callback: Callable[[], None]) -> None:
        if document.session_context:  # a result may arrive just after the visit has closed
            document.add_next_tick_callback(callback)

    # Bokeh 3.9 swaps a process-wide "current document" while it schedules. From a pool thread,
    # that could hand a new visitor the wrong document, so the event loop does it.
    server = context.server_context  # None in the trial visit that `--dev` makes
    loop = server.application_context.io_loop if server else IOLoop.current()
    defer = partial(loop.add_callback, schedule)
    visit = Visit(shared_pool(), send, defer)

    def receive(event: Any) -> None:
        _send_without_delay(document)
        visit.receive(event.data)

    # Bokeh's own callbacks hold the document's lock, whatever thread they run on; Panel's may not.
    root._event_callbacks[DataEvent.event_name].clear()
    root.on_event(DataEvent, receive)
    document.title = "Kronbeam"
    document.add_root(root)
    document.add_root(visit.studies.layout)
    document.template_variables.update(page_parts())
    reference = root.ref["id"]

    def close(session_context: object) -> None:
        visit.jobs.cancel_all()
        pn.state._views.pop(reference, None)  # `get_root` put it there

    document.on_session_destroyed(close)


def _send_without_delay(document: Document) -> None:
    """Bokeh writes a frame in five parts. Nagle's algorithm would hold the last for 40 ms."""
    with suppress(AttributeError, AssertionError):  # Bokeh has no public way to its sockets
        for connection in document.session_context.session._subscribed_connections:  # type: ignore[union-attr]
            connection._socket.set_nodelay(True)
