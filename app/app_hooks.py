"""What `panel serve app` loads first.

Kronbeam is imported only inside the hooks: `--dev` watches just those modules that main.py is the
first to import.
"""

import signal
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

if not (find_spec("kronbeam") and find_spec("kronbeam.app")):
    raise SystemExit(
        "Kronbeam is not installed in this Python. Run this, then start it again:\n"
        f'    "{sys.executable}" -m pip install -e "{Path(__file__).resolve().parent.parent}"'
    )

# Until the server runs there is nothing to tidy, so Ctrl+C may end it without a traceback.
is_served = not __name__.startswith("kronbeam.")
if is_served and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    with suppress(ValueError):  # only the main thread may
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def on_server_loaded(server_context: object) -> None:
    from kronbeam.app import server

    server.on_server_loaded(server_context)


def on_server_unloaded(server_context: object) -> None:
    from kronbeam.app import server

    server.on_server_unloaded(server_context)
