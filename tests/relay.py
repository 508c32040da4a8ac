"""A bad network between two loopback ports."""

import asyncio
import math
import threading
from contextlib import contextmanager, suppress

from tests.live import free_port


class Relay:
    def __init__(self, target, port, round_trip_seconds):
        self.port, self.target, self._delay = port, target, round_trip_seconds / 2
        self._writers, self._stalled = [], []
        self.bytes_a_second, self.is_throttling = math.inf, False

    def stall(self):
        """The open websockets carry nothing until `resume`, and never close. New ones work."""
        self._stalled = list(self._writers)

    def resume(self):
        self._stalled = []

    async def _carry(self, reader, writer, is_websocket, data=b""):
        loop = asyncio.get_running_loop()
        with suppress(ConnectionError):
            while data := data or await reader.read(2**16):
                while is_websocket and writer in self._stalled:
                    await asyncio.sleep(0.05)
                loop.call_later(self._delay, _write, writer, data)
                if (seconds := len(data) / self.bytes_a_second) > 0.1:
                    self.is_throttling = True
                    await asyncio.sleep(seconds)
                data = b""
        loop.call_later(self._delay, writer.close)

    async def _join(self, reader, writer):
        self._writers.append(writer)
        with suppress(asyncio.CancelledError, ConnectionError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.target)
            self._writers.append(far_writer)
            request = await reader.read(2**16)
            is_websocket = b"Upgrade: websocket" in request
            await asyncio.gather(
                self._carry(reader, far_writer, is_websocket, request),
                self._carry(far_reader, writer, is_websocket),
            )

    async def run(self, listening, done):
        proxy = await asyncio.start_server(self._join, "127.0.0.1", self.port)
        listening.set()
        await asyncio.to_thread(done.wait)
        proxy.close()
        for writer in self._writers:
            writer.transport.abort()
        await asyncio.sleep(0.1)


def _write(writer, data):
    if not writer.is_closing():
        writer.write(data)


@contextmanager
def relay(target, port=None, round_trip_seconds=0):
    """Pass connections on to the port `target`, holding each byte for half the round trip."""
    line = Relay(target, port or free_port(), round_trip_seconds)
    listening, done = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: asyncio.run(line.run(listening, done)))
    thread.start()
    try:
        assert listening.wait(60), "the relay did not start"
        yield line
    finally:
        done.set()
        thread.join()
