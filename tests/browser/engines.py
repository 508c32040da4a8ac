"""Firefox and WebKit as Debian packs them. Playwright would need builds of its own.

Firefox speaks WebDriver BiDi itself, and WebKitGTK comes with a WebDriver server.
"""

import base64
import http.client
import json
import os
import signal
import socket
import subprocess
from contextlib import closing, contextmanager, suppress
from itertools import count

import websocket

from tests.live import free_port, wait_until

SIZE = {"width": 1366, "height": 768}
PATIENCE_SECONDS = 90
# With remote control on, Firefox itself switches off updates, telemetry and its other services.
FIREFOX_SETTINGS = {
    "browser.download.folderList": 2,
    "browser.region.network.url": "",
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,  # no name resolves, and the pages are at 127.0.0.1
    "network.proxy.type": 0,
    "network.trr.mode": 5,
}


@contextmanager
def _listening(command, port, home):
    """Runs a program in a home of its own, and afterwards ends it with all that it started."""

    def listens():
        assert process.poll() is None, (home / "log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    env = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "NO_AT_BRIDGE": "1"}
    env |= dict.fromkeys(("HOME", "TMPDIR"), str(home))
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=env, stdout=log, stderr=log, process_group=0)
    try:
        wait_until(listens)
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


class Firefox:
    PROGRAMS = ("firefox-esr",)

    @classmethod
    @contextmanager
    def launch(cls, home):
        settings = FIREFOX_SETTINGS | {"browser.download.dir": str(home)}
        lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in settings.items())
        (home / "user.js").write_text("".join(lines))
        port = free_port()
        options = [
            "--headless",
            "--no-remote",
            "--profile",
            home,
            f"--remote-debugging-port={port}",
        ]
        with _listening([*cls.PROGRAMS, *options], port, home):
            # The port opens a moment before its address is served.
            wait_until(lambda: "WebDriver BiDi listening" in (home / "log").read_text())
            direct = socket.create_connection(("127.0.0.1", port), 2 * PATIENCE_SECONDS)
            address = f"ws://127.0.0.1:{port}/session"
            with closing(
                websocket.create_connection(address, socket=direct, suppress_origin=True)
            ) as line:
                yield cls(line)

    def __init__(self, line):
        self._line, self._numbers = line, count()
        self._call("session.new", capabilities={})
        self._tab = self._call("browsingContext.create", type="tab")["context"]
        self._call("browsingContext.setViewport", context=self._tab, viewport=SIZE)

    def _call(self, method, **params):
        self._line.send(json.dumps({"id": next(self._numbers), "method": method, "params": params}))
        reply = json.loads(self._line.recv())
        assert reply["type"] == "success", reply
        return reply["result"]

    def go(self, url):
        self._call("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, expression):
        outcome = self._call(
            "script.evaluate",
            expression=f"(async () => JSON.stringify(await ({expression}) ?? null))()",
            target={"context": self._tab},
            awaitPromise=True,
        )
        assert outcome["type"] == "success", outcome
        return json.loads(outcome["result"]["value"])

    def perform(self, device):
        self._call("input.performActions", context=self._tab, actions=[device])

    def screenshot(self):
        shot = self._call("browsingContext.captureScreenshot", context=self._tab)
        return base64.b64decode(shot["data"])

    def close_tab(self):
        self._call("browsingContext.close", context=self._tab)


class WebKit:
    PROGRAMS = ("xvfb-run", "WebKitWebDriver")

    @classmethod
    @contextmanager
    def launch(cls, home):
        port = free_port()
        screen, driver = cls.PROGRAMS
        command = [screen, "--auto-servernum", "--server-args=-screen 0 1600x1000x24", driver]
        with _listening([*command, "--host=127.0.0.1", f"--port={port}"], port, home):
            yield cls(port)

    def __init__(self, port):
        self._port, self._address = port, "/session"
        wishes = {"timeouts": {"script": 2000 * PATIENCE_SECONDS}}
        self._address += "/" + self._call("", capabilities={"alwaysMatch": wishes})["sessionId"]
        self._call("/window/rect", width=SIZE["width"], height=SIZE["height"] + 38)  # its toolbar

    def _call(self, path, **params):
        body = json.dumps(params).encode() if params else None
        with closing(
            http.client.HTTPConnection("127.0.0.1", self._port, 2 * PATIENCE_SECONDS)
        ) as line:
            line.request("POST" if body else "GET", self._address + path, body)
            reply = line.getresponse()
            value = json.load(reply)["value"]
        assert reply.status == 200, value
        return value

    def go(self, url):
        self._call("/url", url=url)

    def evaluate(self, expression):
        script = f"return (async () => JSON.stringify(await ({expression}) ?? null))()"
        return json.loads(self._call("/execute/sync", script=script, args=[]))

    def perform(self, device):
        self._call("/actions", actions=[device])

    def screenshot(self):
        return base64.b64decode(self._call("/screenshot"))
