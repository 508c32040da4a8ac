"""A bad network between two loopback ports."""

import asyncio
import math
import threading
from contextlib import contextmanager, suppress
from socket import SO_RCVBUF, SOL_SOCKET

from tests.live import free_port


class Relay:
    def __init__(self, target, port, round_trip_seconds):
        self.port, self.target, self._delay = port, target, round_trip_seconds / 2
        self._stalls, self._only_answers = 0, False
        self._writers, self._unread = [], []
        self.bytes_a_second, self.is_throttling = math.inf, False

    def stall(self, only_answers=False):
        """The open websockets carry nothing from now on, and never close."""
        self._only_answers = only_answers
        self._stalls += 1

    @property
    def is_clogged(self):
        """Whether a stalled websocket has been sent more than it buffers."""
        return any(reader._paused for reader in self._unread)

    async def _carry(self, reader, writer, is_stalled, data=b""):
        loop = asyncio.get_running_loop()
        with suppress(ConnectionError):
            while data := data or await reader.read(2**16):
                if is_stalled():
                    self._unread.append(reader)
                    return
                loop.call_later(self._delay, _write, writer, data)
                if (seconds := len(data) / self.bytes_a_second) > 0.1:
                    self.is_throttling = True
                    await asyncio.sleep(seconds)
                data = b""
        if not is_stalled():
            loop.call_later(self._delay, writer.close)

    async def _join(self, reader, writer):
        self._writers.append(writer)
        with suppress(asyncio.CancelledError, ConnectionError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.target)
            self._writers.append(far_writer)
            far_writer.get_extra_info("socket").setsockopt(SOL_SOCKET, SO_RCVBUF, 2**17)
            request, stalls = await reader.read(2**16), self._stalls

            def is_stalled():
                return b"Upgrade: websocket" in request and self._stalls > stalls

            def is_deaf():
                return is_stalled() and not self._only_answers

            await asyncio.gather(
                self._carry(reader, far_writer, is_deaf, request),
                self._carry(far_reader, writer, is_stalled),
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
