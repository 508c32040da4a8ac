"""A lecturer and a follower without browsers, as client.py plays any other visitor."""

import json
import time
from asyncio import ensure_future

from tornado.websocket import websocket_connect

from tests.client import Channel, Client, Connection
from tests.components.browserless import patched


class Lecturer(Client):
    """lead.js. `status` is what its bar shows."""

    def __init__(self, key):
        super().__init__()
        self._key, self.status = key, None

    def _arrive(self):
        super()._arrive()
        self.bar = self._channels[self.models["Lead"]] = Channel(self, "Lead")
        self.bar.send("hello", key=self._key)

    def _hear(self, model, text):
        if text.startswith('["status"'):
            self.status = json.loads(text)[1]
        super()._hear(model, text)


class Follower(Connection):
    """follow.js. `heard` has each piece of news with its time. A stalled one asks for no more."""

    def __init__(self, browser, has_route=True):
        super().__init__()
        self.browser, self.heard, self.is_stalled, self.choices = browser, [], False, None
        self._has_route, self._plain, self._state, self._decoded = has_route, None, None, 0

    def _arrive(self):
        names = ("Follow", "CopyMaps", "CopyPlots")
        self._channels = {self.models[name]: Channel(self, name) for name in names}
        self.page, maps, lower = self._channels.values()
        maps.send("route")
        maps.send("hello")
        lower.send("hello")
        self.page.send("hello", self._listen, browser=self.browser, theme="light")

    def _listen(self, choices):
        self.choices = choices
        self._opening = ensure_future(self._open())

    async def _open(self):
        if self._has_route:
            address = f"ws{self.url.removeprefix('http').removesuffix('app')}class"
            self._plain = await websocket_connect(address, on_message_callback=self._hear_news)
            self._plain.protocol.set_nodelay(True)
        self.ask()

    def ask(self):
        if not self._plain:
            self.page.send("news")
        elif self._plain.protocol and not self._plain.protocol.is_closing():
            self._plain.write_message(self.browser)

    def _hear_news(self, text):
        if text:
            self.heard.append((time.monotonic(), text))
            if not self.is_stalled:
                self.ask()
            self._wake()

    def _hear(self, model, text):
        match json.loads(text):
            case ["news", news]:
                self._hear_news(news)
            case [kind, details]:
                self._channels[model].receive(kind, details)

    @property
    def is_answered(self):
        return self.heard and not self.page.unanswered

    @property
    def news(self):
        """Decoded only when it is asked for, since each real phone has a processor of its own."""
        for _, text in self.heard[self._decoded :]:
            self._state = patched(self._state, json.loads(text))
        self._decoded = len(self.heard)
        return self._state

    @property
    def sinrs(self):
        plots = self.news["shown"]["maps"]["views"][0]["plots"]
        return [plot["facts"][0]["value"] for plot in plots]

    async def vote(self, choice):
        answers = []
        self.page.send("vote", answers.append, key=self.news["shown"]["vote"]["key"], choice=choice)
        await self.until(lambda: answers)
        assert answers == [choice]

    async def close(self):
        if self._plain:
            self._plain.close()
        await super().close()
