"""Every use in Python of a private name of Panel, Bokeh or HoloViews. compat.js has the scripts'.

Each says why it is needed, and what happens without it. An override that a library no longer calls
does no harm, and every lookup is guarded. tests/project/test_compat.py fails when one changes.
"""

import asyncio
import hashlib
import logging
from contextlib import suppress
from contextvars import Context
from functools import wraps
from typing import Any, ClassVar
from weakref import WeakMethod

import panel as pn
import panel.io.document
import param
from bokeh.document import Document
from bokeh.models import InlineStyleSheet
from panel.custom import JSComponent
from panel.reactive import Reactive


def server_loop(document: Document | None) -> asyncio.AbstractEventLoop | None:
    """The event loop of the server that serves this document, if one does."""
    context: Any = document and document.session_context
    server = context and context.server_context
    return server.application_context.io_loop.asyncio_loop if server else None


def running_loop() -> asyncio.AbstractEventLoop | None:
    """The event loop that this thread is running, if any."""
    with suppress(RuntimeError):
        return asyncio.get_running_loop()
    return None


class OnTheLoop(Reactive):
    """Takes the browser's events on the server's event loop, where the workers' results arrive.

    From Bokeh 3.10 on they come on other threads. Without this they do, and an edit can then meet
    a result halfway.
    """

    __abstract = True

    def __init_subclass__(cls, **named: Any) -> None:
        """A negative precedence keeps a parameter in Python, as Panel's `_rename` does."""
        super().__init_subclass__(**named)
        own = {name: each for name, each in vars(cls).items() if isinstance(each, param.Parameter)}
        cls._rename = {name: None for name, each in own.items() if (each.precedence or 0) < 0}

    def _server_event(self, doc: Document, event: Any) -> None:
        loop = server_loop(doc)
        if not loop or running_loop() or not hasattr(self, "_comm_event"):
            super()._server_event(doc, event)
            return

        async def handle() -> None:
            # What was typed before a click must count first.
            for change in list(getattr(pn.state, "_change_callbacks", {}).get(doc, {}).values()):
                await change()
            if doc.session_context:
                self._comm_event(doc, event)

        loop.call_soon_threadsafe(lambda: loop.create_task(handle()), context=Context())


class Scripted(OnTheLoop, JSComponent):
    """A component that hears when it enters a page and when it leaves one.

    Panel has no public hook for either. Without these, it follows its scene until its session ends.
    """

    # Without this, each new widget in a form takes the focus from the others.
    _render_policy = "manual"
    __abstract = True

    def __init__(self, **params: Any) -> None:
        self._pages: set[str] = set()  # the ids of the root models that it is shown under
        super().__init__(**params)

    def _shown(self) -> None:
        """Called each time that it is put on a page."""

    def _removed(self) -> None:
        """Called each time that it is taken off a page."""

    def _get_model(self, doc: Document, root: Any = None, *place: Any, **named: Any) -> Any:
        self._shown()
        model = super()._get_model(doc, root, *place, **named)
        self._pages.add(page := (root or model).id)
        if doc.session_context:  # when a session ends, Panel cleans up only its outermost component
            leave = WeakMethod(self._leave)
            doc.on_session_destroyed(lambda context: (method := leave()) and method(page))
        return model

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if root:
            self._leave(root.id)

    def _leave(self, page: str) -> None:
        # Leaving can end a drag. Widgets would follow that, and raise if their session has ended.
        views = getattr(pn.state, "_views", {})
        if page in views and not hasattr(views[page][2], "_roots"):
            del views[page]
        if page in self._pages:
            self._pages.remove(page)
            self._removed()

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        """Marks the script as plain JavaScript. Without this, each page load compiles it."""
        properties = super()._get_properties(doc)
        return properties | {"bundle": hashlib.sha256(properties["esm"].encode()).hexdigest()}


class LightWidget(OnTheLoop, pn.widgets.Widget):
    """A widget with our stylesheet alone, of which a page holds one copy.

    Without this each brings its own copy, and Panel's sheets too, so the page loads more slowly.
    """

    # Without this, Panel waits 50 ms before it passes a change on.
    _priority_changes: ClassVar[list[str]] = ["value", "active"]
    __abstract = True

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        skipped = ("stylesheets", "description", "icon")  # each would become further models
        return super()._process_param_change({k: v for k, v in params.items() if k not in skipped})

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        kept = vars(doc) if doc else {}  # so that the sheet goes when the document does
        if "kronbeam_stylesheet" not in kept:
            kept["kronbeam_stylesheet"] = InlineStyleSheet(css="".join(self._stylesheets))
        sheets = [kept["kronbeam_stylesheet"], *self.stylesheets]
        return super()._get_properties(doc) | {"stylesheets": sheets}


class SelectOfNone(pn.widgets.Select):
    """Without this, a menu whose first value is None starts blank."""

    def _init_params(self) -> dict[str, Any]:
        return super()._init_params() | {"value": self.value}


def send_without_delay(document: Document | None) -> None:
    """Have this document's messages leave at once. Without this a drag gets a third fewer maps."""
    _mend_panel_s_queue()
    context: Any = document and document.session_context
    with suppress(AttributeError, AssertionError):  # no server, not Tornado's, or a closed socket
        for connection in context.session._subscribed_connections:
            connection._socket.set_nodelay(True)  # Nagle's algorithm holds a message for 40 ms


def _mend_panel_s_queue() -> None:
    """Panel 1.9 holds a message back until the next one, if it was queued during a write."""
    queue: Any = panel.io.document
    if not all(hasattr(queue, name) for name in ("_WRITE_MSGS", "_WRITE_BLOCK", "_dispatch_msgs")):
        return
    if hasattr(dispatch := queue._dispatch_msgs, "__wrapped__"):
        return

    @wraps(dispatch)
    async def dispatch_all(document: Any) -> None:
        if document in queue._WRITE_MSGS:
            queue._WRITE_BLOCK[document] = True
        await dispatch(document)

    queue._dispatch_msgs = dispatch_all


def add_first_rule(server: Any, rule: Any) -> None:
    """Route by a Tornado rule ahead of Bokeh's own; `extra_patterns` come after those.

    Without this, only Bokeh checks where a websocket's page came from, and the log says so.
    """
    if application := getattr(server, "_tornado", None):
        application.add_handlers(".*", [rule])
    else:
        logging.getLogger("kronbeam").warning("Only Bokeh's own check of origins is in force")


def has_holoviews_extension() -> bool:
    """Whether the user has run `hv.extension`. Without this, Panel shows HoloViews' objects."""
    import holoviews as hv

    return getattr(hv.extension, "_loaded", False)
