"""Bokeh's websocket, with no knowledge of the page."""

import asyncio
import json

from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpclient import HTTPRequest
from tornado.websocket import websocket_connect


async def connect(port, session_id=None, headers=None, path="app"):
    """With no `session_id`, this is how a page arrives whose session has expired."""
    token = generate_jwt_token(session_id or generate_session_id(), expiration=3600)
    address = f"ws://127.0.0.1:{port}/{path}/ws"
    request = HTTPRequest(address, headers=headers, connect_timeout=120, request_timeout=120)
    socket = await websocket_connect(request, subprotocols=["bokeh", token])
    await read_until(socket, '"ACK"')
    return socket


async def read_until(socket, word):
    while not isinstance(message := await socket.read_message(), str) or word not in message:
        assert message is not None, "the server closed the connection"
    return message


async def pull_document(socket):
    for part in ({"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}):
        await socket.write_message(json.dumps(part))
    return await read_until(socket, '"roots"')


async def until(condition):
    async with asyncio.timeout(90):
        while not condition():
            await asyncio.sleep(0.05)
