"""A visitor without a browser: it speaks Bokeh's protocol over a real websocket."""

import json
import re
import struct

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def read_frame(data):
    (length,) = struct.unpack_from("<I", data)
    return json.loads(data[4 : 4 + length])


def _serialised(value):
    if isinstance(value, dict):
        return {"type": "map", "entries": [[k, _serialised(v)] for k, v in value.items()]}
    return list(map(_serialised, value)) if isinstance(value, list) else value


class Client:
    state = None

    @classmethod
    async def visit(cls, url, origin=None):
        self = cls()
        self.errors = []
        page = await AsyncHTTPClient().fetch(url, request_timeout=120)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        headers = {"Origin": origin or url.removesuffix("/app")}
        request = HTTPRequest(f"ws{url.removeprefix('http')}/ws", headers=headers)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)
        await self._until('"ACK"')
        self._write("PULL-DOC-REQ", {})
        roots = json.loads(await self._until('"roots"'))["doc"]["roots"]
        self._channel = next(root["id"] for root in roots if "ESM" in root["name"])
        self._event("document_ready", [])
        await self.ask()
        return self

    async def _until(self, word):
        while word not in (message := await self._socket.read_message()):
            pass
        return message

    def _write(self, kind, content):
        for part in ({"msgid": "1", "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, name, entries):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._write("PATCH-DOC", {"events": [sent]})

    async def frame(self):
        while True:
            message = await self._socket.read_message()
            assert message is not None, "the server closed the connection"
            # Bokeh sends the arrays of a study's figures as binary messages too.
            if isinstance(message, bytes) and message[4:6] == b'{"' and b'"busy"' in message:
                frame = read_frame(message)
                self.state = frame.get("state", self.state)
                self.errors += [frame["error"]] if "error" in frame else []
                return frame

    async def ask(self, *actions, dragging=False):
        data = _serialised({"actions": list(actions), "dragging": dragging})
        self._event("data_event", [["model", {"id": self._channel}], ["data", data]])
        while not (frame := await self.frame()).get("answered"):
            pass
        return frame

    async def close(self):
        self._socket.close()
        while await self._socket.read_message() is not None:
            pass
