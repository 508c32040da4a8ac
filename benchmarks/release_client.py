"""A visitor of the first release without a browser: what its connection.js and state.js send."""

import asyncio
import json
import struct
import time
from typing import Any

from tests.client import PAINT_SECONDS, Connection

GIF = {"format": "gif", "panel": "comparison", "size": "slide", "dpi": 144, "theme": "light"}


class ReleaseClient(Connection):
    """It answers to the same words as `tests.client.Client`."""

    def _arrive(self) -> None:
        self.sinrs: list[float] = []
        self.ber_curve: object = None  # changes with each new curve
        self._busy: list[str] = []
        self._queued: list[dict[str, Any]] = []
        self._flying: list[dict[str, Any]] | None = None
        self._dragging = self._maps_only = False
        self._owes_full_frame = True
        self._next_turn = self._queued_since = self._flying_since = 0.0
        self._turn: asyncio.TimerHandle | None = None
        self._edit({"theme": "light"})

    @property
    def is_answered(self) -> bool:
        return self._flying is None and not self._queued

    @property
    def is_settled(self) -> bool:
        return self.is_answered and not (self._maps_only or self._owes_full_frame or self._busy)

    @property
    def has_maps(self) -> bool:
        return self.is_answered and "scene" not in self._busy

    def set_snr(self, snr_db: float) -> None:
        self._edit({"snr_db": snr_db})

    def grab(self) -> None:
        self._dragging = True

    def move(self, p: float, q: float) -> None:
        changes = {"sources.1.p": p, "sources.1.q": q, "options.selected": 1}
        if self._queued and self._queued[-1].get("gesture"):
            self._queued[-1]["changes"] = changes
        else:
            self._queued_since = time.perf_counter()
            self._edit(changes, gesture=1)

    def let_go(self) -> None:
        self._dragging = False
        self._catch_up()

    async def export_gif(self) -> None:
        self._queued.append({"type": "export", "settings": GIF | {"table": "weights"}})
        self._pump()

    async def leave(self) -> None:
        self.event("data_event", "Channel", {"actions": [{"type": "leave"}]})
        await self.close()

    def _edit(self, changes: dict[str, Any], gesture: int | None = None) -> None:
        self._queued.append({"type": "edit", "changes": changes, "gesture": gesture})
        self._pump()

    def _catch_up(self) -> None:
        self._owes_full_frame = True
        self._pump()

    def _pump(self) -> None:
        if self._turn:
            self._turn.cancel()
        if self._dragging and (wait := self._next_turn - time.perf_counter()) > 0:
            self._turn = asyncio.get_running_loop().call_later(wait, self._pump)
        elif self._flying is None and (self._queued or self._owes_full_frame):
            self._flying, self._queued, self._flying_since = self._queued, [], self._queued_since
            self._maps_only = self._dragging and not self._owes_full_frame
            self._owes_full_frame = False
            flags = {"dragging": self._dragging, "maps_only": self._maps_only}
            self.event("data_event", "Channel", {"actions": self._flying} | flags)

    def _hear(self, model: None, data: bytes) -> None:
        (length,) = struct.unpack_from("<I", data)
        frame = json.loads(data[4 : 4 + length])
        views, self._busy, now = frame.get("views", {}), frame["busy"], time.perf_counter()
        self.errors += [each["error"] for each in (frame, *views.values()) if "error" in each]
        self.downloads += [frame["download"]["name"]] if "download" in frame else []
        if "patterns" in views:
            self.sinrs = [plot["facts"][0]["value"] for plot in views["patterns"]["plots"]]
        if "ber" in views:
            self.ber_curve = now
        if frame.get("answered"):
            if "patterns" in views and any(each.get("gesture") for each in self._flying or ()):
                self.ages.append(now - self._flying_since)
            self._flying, self._next_turn = None, now + frame["pause_ms"] / 1000
            if self._maps_only:
                asyncio.get_running_loop().call_later(PAINT_SECONDS, self._catch_up)
        self._pump()
