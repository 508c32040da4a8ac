"""A real server on loopback and a real browser, for the tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
BIN = Path(sys.executable).parent
NO_CHROMIUM = (
    "Chromium was not found. Install it (Debian: apt install chromium-headless-shell), "
    "or set KRONBEAM_CHROMIUM to a Chrome or Chromium executable."
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def find_chromium():
    # The headless shell comes first: it loads a page with half the work.
    names = [os.environ.get("KRONBEAM_CHROMIUM"), "chromium-headless-shell", "chromium"]
    names += ["chromium-browser", "google-chrome"]
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    if not find_chromium():
        raise SystemExit(NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def have_ended(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log_path: Path

    @property
    def url(self):
        return f"http://localhost:{self.port}/app"

    @property
    def log(self):
        return self.log_path.read_text(encoding="utf-8")

    @property
    def failures(self):
        """For a user's own app, where Panel itself logs a page that leaves during a write."""
        records = re.split(r"^(?=\d{4}-\d\d-\d\d )", self.log, flags=re.MULTILINE)
        failed = (record.strip() for record in records if "Traceback" in record)
        return [record for record in failed if not record.endswith("WebSocketClosedError")]

    def listens(self):
        assert self.process.poll() is None, self.log
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


def panel_serve(target="app"):
    return [BIN / "panel", "serve", target, "--address", "127.0.0.1"]


def kronbeam_serve():
    return [BIN / "kronbeam", "serve"]


@contextmanager
def serving(command=None, port=None, cwd=ROOT, env=None):
    """Run `panel serve app`, or another command that takes --port."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder) / "log"
        with log_path.open("w") as log:
            arguments = [*(command or panel_serve()), "--port", str(port)]
            variables = os.environ | {name: str(value) for name, value in (env or {}).items()}
            process = subprocess.Popen(arguments, cwd=cwd, env=variables, stdout=log, stderr=log)
        try:
            server = Server(process, port, log_path)
            wait_until(server.listens)
            yield server
        finally:
            process.terminate()
            process.wait()
