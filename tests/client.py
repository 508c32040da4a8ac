"""A visitor without a browser. It sends what the page sends, over a real websocket.

It fetches no scripts or styles, and takes the server to be near: one move is in flight at a time.
"""

import asyncio
import json
import math
import re
import time
from asyncio import ensure_future
from uuid import uuid4

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.components.browserless import patched

PATIENCE_SECONDS = 180
SOONEST, RESTING, LONGEST_PAUSE = 0.04, 0.12, 3  # seconds, as in moves.js
PING_EVERY = 1.5  # as in connection.js
BROWSER = {"dark_mode": False, "device_pixel_ratio": 1, "language": "en-US", "webdriver": False}
BROWSER |= {"timezone": "UTC", "timezone_offset": 0, "webgl": True}


def _serialised(value):
    if isinstance(value, dict):
        return {"type": "map", "entries": [[k, _serialised(v)] for k, v in value.items()]}
    return list(map(_serialised, value)) if isinstance(value, list) else value


def _compact(value):
    return json.dumps(value, separators=(",", ":"))


class Connection:
    """What BokehJS does for any page. A subclass gives `_arrive`, and `_hear` for its messages.

    `models` has each model's id by its label, spoken name or class. `ages` has the seconds from
    the oldest move that each new set of maps replaced. `errors` has what the visitor was told.
    """

    @classmethod
    async def visit(cls, url, query="", **details):
        self = cls(**details)
        self.url = url
        page = await AsyncHTTPClient().fetch(url + query, request_timeout=PATIENCE_SECONDS)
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
            return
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
        self._wake()

    def _wake(self):
        for future, condition in self._waiting.items():
            if not future.done() and (self._is_closed or condition()):
                future.set_result(None)

    def _note_model(self, value):
        if value.get("type") == "object" and "id" in value:
            own = value.get("attributes", {})
            spoken = "widget" in own.get("css_classes", ()) and own["tags"][2]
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


def later(seconds, work):
    return asyncio.get_running_loop().call_later(max(seconds, 0), work)


def merged(move, step):
    return move | step | {"changes": move["changes"] | step["changes"]} if move else step


class Channel:
    """One component's messages and frames: channel.js, and the frames of main.js."""

    def __init__(self, client, model):
        self.state, self.unanswered, self.fastest = None, {}, math.inf
        self._client, self._model = client, model

    def view(self, key):
        return next(view for view in self.state["views"] if view["key"] == key)

    def send(self, type, then=lambda answer: None, **details):
        self.unanswered[name := uuid4().hex[:11]] = then, time.perf_counter()
        text = _compact(details | {"type": type, "id": name})
        self._client.event("data_event", self._model, text)

    def receive(self, kind, details):
        if kind == "answer":
            then, since = self.unanswered.pop(details[0])
            self.fastest = min(self.fastest, time.perf_counter() - since)
            then(details[1])
        elif kind == "frame":
            self.state = patched(self.state, details[1])
            self._client.errors += [view["error"] for view in self.state["views"] if view["error"]]


class Committer:
    """moves.js, for one gesture at a time."""

    def __init__(self, channel):
        self.waiting, self._channel, self._timer, self._due = None, channel, None, 0
        self._in_flight = 0

    def move(self, step):
        if not self.waiting:
            self._due = max(self._due, time.perf_counter() + SOONEST)
        self.waiting, self._moved_at = merged(self.waiting, step), time.perf_counter()
        if not step["holding"]:
            self._commit()
        elif not self._timer:
            self._schedule()

    def _schedule(self):
        self._timer = None
        if self.waiting and not self._in_flight:
            wait = min(self._due, self._moved_at + RESTING) - time.perf_counter()
            self._timer = later(wait, self._schedule) if wait > 0 else self._commit()

    def _commit(self):
        start = time.perf_counter()

        def done(answer):
            now, self._in_flight = time.perf_counter(), self._in_flight - 1
            self._due = now + min(200 * (now - start - self._channel.fastest) ** 2, LONGEST_PAUSE)
            self._schedule()

        move, self.waiting, self._in_flight = self.waiting, None, self._in_flight + 1
        self._channel.send("move", done, **move)


class Previewer:
    """previews.js, with one request in flight."""

    def __init__(self, client, channel):
        self.socket, self.last, self.is_asking = None, None, False
        self._client, self._channel, self._waiting, self._since = client, channel, None, None
        self.is_ready = False
        channel.send("route", lambda key: setattr(self, "_opening", ensure_future(self._open(key))))

    async def _open(self, key):
        if key:
            address = f"ws{self._client.url.removeprefix('http').removesuffix('app')}previews/{key}"
            self.socket = await websocket_connect(address, on_message_callback=self._hear)
            self.socket.protocol.set_nodelay(True)
        self.is_ready = True
        self._client._wake()

    def ask(self, move):
        self._waiting, self._since = move, self._since or time.perf_counter()
        if not self.is_asking:
            self.is_asking, self._asked_since = True, self._since
            self._waiting = self._since = None
            if self.socket:
                self.socket.write_message(_compact(move))
            else:
                self._channel.send("preview", self._show, **move)

    def _hear(self, text):
        if text:
            self._show(json.loads(text))
            self._client._wake()

    def _show(self, preview):
        self.is_asking = False
        if preview:
            self.last = preview
            self._client.ages.append(time.perf_counter() - self._asked_since)
        if self._waiting:
            self.ask(self._waiting)


class Client(Connection):
    """A visitor of the dashboard. `maps` and `lower` hold what its plots show."""

    def _arrive(self):
        names = ("Dashboard", "PatternMaps", "ViewPlots", "Controls")
        self._channels = {self.models[name]: Channel(self, name) for name in names}
        self.page, self.maps, self.lower, self.controls = self._channels.values()
        self._marker, self._slider = Committer(self.maps), Committer(self.controls)
        self.token, self.previews = None, Previewer(self, self.maps)
        place = {"mode": "explore", "lesson": None, "study": None, "token": None}
        stored = dict.fromkeys(("lost", "pins", "compared", "progress"))
        self.tell("hello", visit=place, theme="light", **stored)
        self.maps.send("hello")
        self.lower.send("hello")
        self._beat()

    def _beat(self, *answer):
        if not self._is_closed:
            self.page.send("ping", lambda answer: later(PING_EVERY, self._beat))

    @property
    def is_answered(self):
        waits = [channel.unanswered for channel in self._channels.values()]
        waits += [self._marker.waiting, self._slider.waiting, self.previews.is_asking]
        is_here = self.token and self.maps.state and self.lower.state and self.previews.is_ready
        return is_here and not any(waits)

    @property
    def is_settled(self):
        return self.is_answered and not (self.maps.state["busy"] or self.lower.state["busy"])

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
        self.page.send(type, **details)

    def ping(self):
        """The page does at each click."""
        self.tell("ping")

    async def click(self, label):
        await self.until(lambda: label in self.models)
        self.event("button_click", label)
        self.ping()

    def choose(self, group, index):
        self.change(group, "active", index)
        self.ping()

    def type(self, name, number):
        for attribute in ("value", "value_throttled"):
            self.change(name, attribute, number)
        self.ping()

    def set_snr(self, snr_db):
        self.type("SNR (dB)", snr_db)

    def grab(self):
        """Take interferer 1."""
        self._step(self._marker, {}, selected=1)

    def move(self, p, q):
        self._step(self._marker, {"sources.1.p": p, "sources.1.q": q}, selected=1)

    def let_go(self):
        self._step(self._marker, {}, holding=False)

    def slide(self, snr_db, holding=True):
        """Take, move or let go of the SNR's slider."""
        if not holding:
            self.change("SNR (dB) slider", "syncable", True)
            self.change("SNR (dB) slider", "value", snr_db)
        self._step(self._slider, {"snr_db": snr_db}, holding, slider="snr_db")

    def _step(self, committer, changes, holding=True, **more):
        move = {"changes": changes, "gesture": "one", "holding": holding, **more}
        if changes and holding:
            self.previews.ask(move)
        committer.move(move)

    async def export_gif(self):
        """Ask for one. It will be in `downloads`."""
        await self.click("Snapshot")
        await self.until(lambda: self.is_answered)
        await self.click("GIF of a flight")

    async def close(self):
        if self.previews.socket:
            self.previews.socket.close()
        await super().close()

    def _hear(self, model, text):
        match json.loads(text):
            case ["visit", visit]:
                self.token = visit["token"]
            case ["download", file]:
                self.downloads.append(file["name"])
            case [kind, details] if model in self._channels:
                self._channels[model].receive(kind, details)

    def _read(self, patch):
        if '"toast error"' in patch:
            self.errors.append(patch[patch.index('"toast error"') :][:300])
