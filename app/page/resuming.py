"""Lets a page that lost its connection reload into its old session, where nothing is lost.

Bokeh serves an existing session at `?bokeh-session-id=…`, but with the token that it first gave,
which soon expires, and it goes on writing to the stalled websocket.
"""

from typing import Any
from weakref import WeakKeyDictionary

from bokeh.document import Document
from bokeh.util.token import generate_jwt_token, get_token_payload

from kronbeam.app.live.line import sockets_of

# Tornado's application holds the settings for a token.
_applications: WeakKeyDictionary[Document, Any] = WeakKeyDictionary()


def offer_session(document: Document | None) -> str | None:
    """The id to come back with. None unless app_hooks.py is there to call `readmit`."""
    context: Any = document and document.session_context
    sockets = sockets_of(document) if document else []
    if not (document and sockets and context.token_payload.get("kronbeam_readmits")):
        return None
    _applications[document] = sockets[0].application
    return context.id


def readmit(session_id: str) -> None:
    """Prepare for the return of this session's page, if the session is still there."""
    for document, application in list(_applications.items()):
        context: Any = document.session_context
        if context and context.id == session_id and (session := context.session):
            # A write that cannot finish would hold the document's lock for ever.
            for socket in sockets_of(document):
                application.io_loop.add_callback(socket.ws_connection.stream.close)
            payload = get_token_payload(session.token)
            del payload["session_expiry"]
            session._token = generate_jwt_token(
                session.id,
                application.secret_key,
                application.sign_sessions,
                payload,
                application.session_token_expiration,
            )
