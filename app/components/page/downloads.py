"""Exports in the making. Each has its own progress and its own Cancel."""

import base64
from collections.abc import Callable
from functools import cached_property, partial
from itertools import count
from typing import Any

from kronbeam.app.components.background import jobs_here
from kronbeam.app.components.page.pieces import Slot
from kronbeam.app.components.scene import Scene
from kronbeam.app.components.widgets import button, tag
from kronbeam.app.runtime.forecast import Forecast, Progress
from kronbeam.app.runtime.jobs import Jobs
from kronbeam.core import InputError

MOST_DOWNLOADS = 4
ANNOUNCED_FROM_SECONDS = 0.3


class Downloads:
    """`send` takes a message's type and details to the browser."""

    def __init__(self, scene: Scene, send: Callable[[str, dict[str, object]], None]) -> None:
        self.panel = Slot()
        self._scene, self._send = scene, send
        self._numbers = count()
        self._rows: dict[str, tuple[str, Progress, Any]] = {}  # by slot: name, progress, Cancel

    @cached_property
    def _jobs(self) -> Jobs:
        return jobs_here()

    def start(self, name: str, task: Callable[[], bytes], forecast: Forecast | None = None) -> None:
        """Run a picklable task in the pool, and have the browser save its bytes as `name`."""
        if len(self._jobs.busy) == MOST_DOWNLOADS:
            raise InputError(f"{MOST_DOWNLOADS} files are being made: wait for one, or cancel it")
        slot = f"export {next(self._numbers)}"
        self._jobs.start(
            slot,
            [task],
            partial(self._deliver, slot, name),
            partial(self._fail, slot),
            forecast=forecast,
            on_progress=partial(self._advance, slot, name),
        )
        if forecast is None or forecast.seconds > ANNOUNCED_FROM_SECONDS:
            self._advance(slot, name, Progress(0, waiting=False))

    def _advance(self, slot: str, name: str, progress: Progress) -> None:
        cancel = (
            self._rows[slot][2]
            if slot in self._rows
            else button("Cancel", spoken=f"Cancel {name}", on_click=lambda event: self._end(slot))
        )
        self._rows[slot] = (name, progress, cancel)
        self._show()

    def _deliver(self, slot: str, name: str, data: bytes) -> None:
        self._end(slot)
        self._send(
            "download", {"name": f"kronbeam-{name}", "data": base64.b64encode(data).decode()}
        )

    def _fail(self, slot: str, message: str) -> None:
        self._end(slot)
        self._scene.problem = message

    def _end(self, slot: str) -> None:
        self._jobs.cancel(slot)
        if self._rows.pop(slot, None):
            self._show()

    def _show(self) -> None:
        self.panel.arrange(
            *(
                tag(
                    "div.toast",
                    tag("p", f"{'Waiting to make' if progress.waiting else 'Making'} {name}…"),
                    tag("progress", value=f"{progress.fraction:.2f}", aria_label=name),
                    cancel,
                )
                for name, progress, cancel in self._rows.values()
            )
        )
