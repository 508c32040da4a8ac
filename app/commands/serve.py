"""`kronbeam serve`: `panel serve` with safe addresses, and a faster route for a drag's previews."""

import errno
import os
import re
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import segno
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher, Rule
from tornado.web import ErrorHandler

from kronbeam.app.classroom.key import lead_link
from kronbeam.app.commands.network import Adapter, adapters
from kronbeam.core import InputError
from kronbeam.core.limits import Number, quoted

APP = Path(__file__).parent.parent
LOOPBACK = "127.0.0.1"


def run(
    port: int,
    show: bool,
    classroom: bool,
    adapter: str | None = None,
    allow_websocket_origin: Sequence[str] = (),
) -> None:
    """Serve the dashboard until Ctrl+C or SIGTERM. The arguments are the command's flags."""
    port = Number(1, 65535, whole=True).check("--port", port)
    if adapter is not None and not classroom:
        raise InputError("--adapter goes with --classroom")
    offered = _offered(adapter) if classroom else []
    address = "0.0.0.0" if classroom else LOOPBACK
    hosts = ("localhost", LOOPBACK, *(each.address for each in offered))
    origins = [*(f"{host}:{port}" for host in hosts), *map(_origin, allow_websocket_origin)]
    _check_free(address, port)

    # Until the server runs there is nothing to tidy, so Ctrl+C may end it without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    from bokeh.server.util import create_hosts_allowlist
    from panel.io.application import build_single_handler_application
    from panel.io.server import get_server

    from kronbeam.app.classroom.room import ROOM
    from kronbeam.app.classroom.route import news_patterns
    from kronbeam.app.compat import add_first_rule
    from kronbeam.app.live.preview_route import PREVIEW_ROUTE

    server = get_server(
        {"/app": build_single_handler_application(APP)},  # type: ignore[dict-item]
        port=port,
        address=address,
        websocket_origin=origins,
        extra_patterns=PREVIEW_ROUTE.patterns() + news_patterns(ROOM),
        start=False,
        verbose=False,
    )
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Panel has just set its own
    unlisted = _UnlistedOrigin(create_hosts_allowlist(origins, port))
    add_first_rule(server, Rule(unlisted, ErrorHandler, {"status_code": 403}))
    server.start()
    url = f"http://localhost:{port}/app"
    print(f"Kronbeam is at {url} (Ctrl+C stops it)", flush=True)
    if offered:
        _invite(offered, port)
        link = lead_link(f"http://{offered[0].address}:{port}/app")
        print(f"\nTo lead the class, open this, and show it to nobody:\n{link}", flush=True)
    if show:
        # Some browsers do not return until they close.
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    server.run_until_shutdown()


class _UnlistedOrigin(Matcher):
    """Tornado 6.6 skips Bokeh's list for any page that has the server's own host name, which a
    stranger's site can arrange by pointing its name at this machine."""

    def __init__(self, origins: list[str]) -> None:
        self._origins = origins

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        from bokeh.server.util import check_allowlist
        from bokeh.settings import settings

        if "Upgrade" not in request.headers or "Origin" not in request.headers:
            return None
        host = request.headers["Origin"].rpartition("://")[2].lower()
        if check_allowlist(host, settings.allowed_ws_origin() or self._origins):
            return None
        print(
            f"Refused a page opened at {quoted(host)}; --allow-websocket-origin would admit it",
            file=sys.stderr,
        )
        return {}


def _offered(choice: str | None) -> list[Adapter]:
    found = adapters()
    if not found:
        raise InputError("--classroom needs a network, and this machine is on none")
    if choice is not None and not any(choice in (each.name, each.address) for each in found):
        known = ", ".join(f"{each.name} ({each.address})" for each in found)
        raise InputError(f"--adapter must be the name or address of {known}, not {quoted(choice)}")
    return sorted(found, key=lambda each: choice not in (each.name, each.address))


def _origin(text: str) -> str:
    if not re.fullmatch(r"[\w.*-]+(:\d+)?", text):
        raise InputError(f"--allow-websocket-origin must be HOST or HOST:PORT, not {quoted(text)}")
    return text.lower()


def _check_free(address: str, port: int) -> None:
    """Before the seconds that loading Panel takes, and with advice."""
    with socket.socket() as trial:
        if os.name != "nt":  # where it would allow two servers on one port
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            trial.bind((address, port))
        except OSError as error:
            cause = (
                "is in use"
                if error.errno == errno.EADDRINUSE
                else f"is not allowed ({error.strerror})"
            )
            raise InputError(f"port {port} {cause}: choose another with --port") from None


def _invite(offered: list[Adapter], port: int) -> None:
    first, *others = (f"http://{each.address}:{port}/app ({each.name})" for each in offered)
    print(f"\nThe class can join at {first}")
    has_blocks = "▀".encode(sys.stdout.encoding, "ignore")
    segno.make_qr(first.split()[0]).terminal(compact=bool(has_blocks))
    if others:
        print("If that fails, choose another with --adapter NAME:", *others, sep="\n    ")
    print("Anyone on this network can open it.", flush=True)
