"""`kronbeam serve`: `panel serve` with safe addresses."""

import errno
import ipaddress
import os
import signal
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import psutil
import segno

from kronbeam.core import InputError
from kronbeam.core.limits import Number

APP = Path(__file__).parent.parent
LOOPBACK = "127.0.0.1"
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "tailscale", "wg")


def local_addresses() -> list[str]:
    """This machine's IPv4 addresses, the likeliest for a classroom first. No host is contacted."""
    links = psutil.net_if_stats()
    found = [
        (name.lower().startswith(_VIRTUAL), ipaddress.ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET and name in links and links[name].isup
    ]
    found.sort(key=lambda pair: (pair[0], pair[1].is_link_local, not pair[1].is_private))
    return [str(address) for _, address in found if not address.is_loopback]


def run(port: int, show: bool, classroom: bool) -> None:
    port = Number(1, 65535, whole=True).check("--port", port)
    addresses = local_addresses() if classroom else []
    if classroom and not addresses:
        raise InputError("--classroom needs a network, and this machine is on none")
    address = "0.0.0.0" if classroom else LOOPBACK
    _check_free(address, port)

    from panel.io.application import build_single_handler_application
    from panel.io.server import get_server

    server = get_server(
        {"/app": build_single_handler_application(APP)},  # type: ignore[dict-item]
        port=port,
        address=address,
        websocket_origin=[f"{host}:{port}" for host in ("localhost", LOOPBACK, *addresses)],
        start=False,
        verbose=False,
    )
    server.start()
    url = f"http://localhost:{port}/app"
    print(f"Kronbeam is at {url} (Ctrl+C stops it)", flush=True)
    if addresses:
        _invite([f"http://{host}:{port}/app" for host in addresses])
    if show:
        # Some browsers do not return until they close.
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        server.io_loop.start()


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


def _invite(links: list[str]) -> None:
    print(f"\nThe class can join at {links[0]}", *(f"or at {link}" for link in links[1:]), sep="\n")
    segno.make_qr(links[0]).terminal(compact=True)
    print("Anyone on this network can open it.", flush=True)
