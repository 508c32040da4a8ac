"""A visitor without a browser. It sends what the page sends, over a real websocket.

It fetches no scripts or styles, and takes the server to be near: one move is in flight at a time.
"""

import asyncio
import json
import re
import time
from uuid import uuid4

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.components.browserless import patched

PATIENCE_SECONDS = 180
PAINT_SECONDS = 1 / 60
CATCH_UP_GAP_SECONDS = {False: 0.05, True: 1.0}  # by whether there is a crowd, as in main.js
BROWSER = {"dark_mode": False, "device_pixel_ratio": 1, "language": "en-US", "webdriver": False}
BROWSER |= {"timezone": "UTC", "timezone_offset": 0, "webgl": True}


def _serialised(value):
    if isinstance(value, dict):
        return {"type": "map", "entries": [[k, _serialised(v)] for k, v in value.items()]}
    return list(map(_serialised, value)) if isinstance(value, list) else value


def _compact(value):
    return json.dumps(value, separators=(",", ":"))


class Connection:
    """What BokehJS does for any page. Subclasses `_arrive`, and `_hear` their scripts' messages.

    `models` has each model's id by its label, spoken name or class. `ages` has the seconds from
    the oldest move that each new set of maps replaced. `errors` has what the visitor was told.
    """

    @classmethod
    async def visit(cls, url):
        self = cls()
        page = await AsyncHTTPClient().fetch(url, request_timeout=PATIENCE_SECONDS)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        headers = {"Origin": url.removesuffix("/app")}
        request = HTTPRequest(f"ws{url.removeprefix('http')}/ws", headers=headers)
        request.connect_timeout = request.request_timeout = PATIENCE_SECONDS
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], on_message_callback=self._receive
        )
        self._socket.protocol.set_nodelay(True)
        await self.until(lambda: self._is_accepted)
        self._write("PULL-DOC-REQ", {})
        await self.until(lambda: self.models)
        for name, value in BROWSER.items() if "BrowserInfo" in self.models else ():
            self.change("BrowserInfo", name, value)
        self.event("document_ready")
        self._arrive()
        await self.until(lambda: self.is_answered)
        return self

    def __init__(self):
        self.models, self.ages, self.errors, self.downloads = {}, [], [], []
        self._waiting, self._is_accepted, self._is_closed = {}, False, False

    async def until(self, condition):
        """Wait until a message has made the condition true."""
        if not condition():
            assert not self._is_closed, "the server closed the connection"
            future = asyncio.get_running_loop().create_future()
            self._waiting[future] = condition
            try:
                await asyncio.wait_for(future, PATIENCE_SECONDS)
            finally:
                del self._waiting[future]
            assert not self._is_closed or condition(), "the server closed the connection"

    async def close(self):
        """Without a word, as when a laptop is shut."""
        self._socket.close()
        await self.until(lambda: self._is_closed)

    def change(self, model, name, value):
        changed = {"kind": "ModelChanged", "model": {"id": self.models[model]}}
        self._write("PATCH-DOC", {"events": [changed | {"attr": name, "new": value}]})

    def event(self, name, model=None, data=None):
        entries = [["model", {"id": self.models[model]}]] if model else []
        entries += [["data", _serialised(data)]] if data else []
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._write("PATCH-DOC", {"events": [sent]})

    def _write(self, kind, content):
        if self._socket.protocol and not self._socket.protocol.is_closing():
            header = f'{{"msgid":"{uuid4().hex.upper()}","msgtype":"{kind}"}}'
            for part in (header, "{}", _compact(content)):
                self._socket.write_message(part)

    def _receive(self, message):
        if message is None:
            self._is_closed = True
        elif isinstance(message, bytes):
            self._hear(None, message)
        elif message.startswith(('{"events"', '{"doc"')):
            content = json.loads(message, object_hook=self._note_model)
            for event in content.get("events", ()):
                if "msg_data" in event:
                    self._react(**event["msg_data"])
            self._read(message)
        elif '"ACK"' in message:
            self._is_accepted = True
        else:
            return
        for future, condition in self._waiting.items():
            if not future.done() and (self._is_closed or condition()):
                future.set_result(None)

    def _note_model(self, value):
        if value.get("type") == "object" and "id" in value:
            own = value.get("attributes", {})
            spoken = dict(own.get("html_attributes", {}).get("entries", ())).get("data-name")
            name = spoken or own.get("label") or own.get("class_name") or value["name"]
            self.models[name.removeprefix("panel.models.").removeprefix("browser.")] = value["id"]
        return value

    def _react(self, name, values, **rest):
        entries = dict(values["entries"])
        if name == "esm_event" and isinstance(entries["data"], str):
            self._hear(entries["model"]["id"], entries["data"])
        elif name == "modal-dialog-event":
            self.change("modal.Modal", "open", entries["open"])

    def _read(self, patch):
        """A patch of the document, as text."""


class Link:
    """The conversation of one plot component: link.js, and the catching up of main.js."""

    def __init__(self, client, model):
        self.state, self.holding = None, False
        self._client, self._model, self._name = client, model, uuid4().hex[:11]
        self._queued, self._sent = [], []  # (action, when it was made); (number, action, when)
        self._count = self._frames = self._next_turn = self._caught_up_at = 0
        self._turn = self._catching_up = None
        self.send({"type": "hello"})

    @property
    def is_answered(self):
        return not (self._queued or self._sent)

    def view(self, key):
        return next(view for view in self.state["views"] if view["key"] == key)

    def send(self, action, since=None):
        self._count += 1
        self._sent.append((self._count, action, since))
        envelope = {"client": self._name, "n": self._count, "holding": self.holding}
        self._client.event("data_event", self._model, _compact(envelope | action))

    def edit(self, changes, selected=None):
        action = {"type": "edit", "changes": changes, "gesture": 1, "selected": selected}
        since = time.perf_counter()
        if self._queued:
            last, since = self._queued.pop()
            action["changes"] = last["changes"] | changes
        self._queued.append((action, since))
        if not (self._turn and self.holding):
            self._pump()

    def _pump(self):
        if self._turn:
            self._turn = self._turn.cancel()
        if self._queued and all(action["type"] == "catch_up" for _, action, _ in self._sent):
            if self.holding and (wait := self._next_turn - time.perf_counter()) > 0:
                self._turn = asyncio.get_running_loop().call_later(wait, self._pump)
            else:
                self.send(*self._queued.pop())

    def receive(self, text):
        _, number, difference = json.loads(text)
        assert number == self._frames
        self.state, self._frames = patched(self.state, difference), number + 1
        answer, now = self.state["answer"], time.perf_counter()
        while self._sent and self._sent[0][0] <= answer["n"]:
            _, action, since = self._sent.pop(0)
            self._next_turn = now + answer["pause_ms"] / 1000
            if action.get("changes") and "plots" in difference.get("views", {}).get("0", ()):
                assert self.state["scene"]["sources"][1][:2] == [*action["changes"].values()]
                self._client.ages.append(now - since)
        self._pump()
        if self.state["behind"] and not self._catching_up:
            due = self._caught_up_at + CATCH_UP_GAP_SECONDS[self.state["crowded"]]
            wait = max(2 * PAINT_SECONDS, due - now)
            self._catching_up = asyncio.get_running_loop().call_later(wait, self._catch_up)

    def _catch_up(self):
        self._catching_up = None
        if self.state["behind"]:
            self._caught_up_at = time.perf_counter()
            if all(action["type"] != "catch_up" for _, action, _ in self._sent):
                self.send({"type": "catch_up"})


class Client(Connection):
    """A visitor of the dashboard. `maps` and `lower` hold what its plots show."""

    def _arrive(self):
        self.token, self._pings, self._pongs, self._received = None, 1, 1, 0
        place = {"mode": "explore", "lesson": None, "token": None}
        stored = dict.fromkeys(("lesson_file", "pins", "compared", "progress"))
        journal = {"n": 1, "received": 0, "unconfirmed": [], "was_lost": False}
        self.tell("hello", visit=place, theme="light", **stored, **journal)
        self.maps, self.lower = Link(self, "PatternMaps"), Link(self, "ViewPlots")

    @property
    def is_answered(self):
        are_plots_answered = self.maps.is_answered and self.lower.is_answered
        return self.token and self._pongs == self._pings and are_plots_answered

    @property
    def is_settled(self):
        states = self.maps.state, self.lower.state
        return self.is_answered and not any(each["busy"] or each["behind"] for each in states)

    @property
    def has_maps(self):
        return self.is_answered and not self.maps.view("patterns")["stale"]

    @property
    def sinrs(self):
        return [plot["facts"][0]["value"] for plot in self.maps.view("patterns")["plots"]]

    @property
    def ber_curve(self):
        """Something that changes with each new curve."""
        return self.lower.view("ber")["plots"]

    def tell(self, type, **details):
        self.event("data_event", "Dashboard", _compact({"type": type, **details}))

    def ping(self):
        """The page does at each click, key, use of a widget and download."""
        self._pings += 1
        self.tell("ping", n=self._pings, received=self._received)

    async def click(self, label):
        await self.until(lambda: label in self.models)
        self.event("button_click", label)
        self.ping()
        self.ping()

    def choose(self, group, index):
        self.change(group, "active", index)
        self.ping()
        self.ping()

    def type(self, name, number):
        self.ping()
        for attribute in ("value", "value_throttled"):
            self.change(name, attribute, number)
        self.ping()

    def set_snr(self, snr_db):
        self.type("SNR (dB)", snr_db)

    def grab(self):
        """Take interferer 1."""
        self.maps.holding = True
        self.maps.edit({}, selected=1)

    def move(self, p, q):
        self.maps.edit({"sources.1.p": p, "sources.1.q": q}, selected=1)

    def let_go(self):
        self.maps.holding = False
        self.maps.edit({})
        self.ping()

    async def export_gif(self):
        """Ask for one. It will be in `downloads`."""
        await self.click("Snapshot")
        await self.until(lambda: self.is_answered)
        await self.click("GIF of a flight")

    async def leave(self):
        """As when the tab is closed."""
        for link in (self.maps, self.lower):
            link.send({"type": "leave"})
        await self.close()

    def _hear(self, model, text):
        if model == self.models["Dashboard"]:
            match json.loads(text):
                case {"type": "pong", "details": number}:
                    self._pongs = number
                case {"type": "visit", "details": visit}:
                    self.token = visit["token"]
                case {"type": "download", "details": file}:
                    self.downloads.append(file["name"])
                    self._received = file["number"]
                    self.ping()
        elif model:
            link = self.maps if model == self.models["PatternMaps"] else self.lower
            link.receive(text)
            self.errors += [view["error"] for view in link.state["views"] if view["error"]]

    def _read(self, patch):
        if '"toast error"' in patch:
            self.errors.append(patch[patch.index('"toast error"') :][:300])
