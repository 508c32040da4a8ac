"""Exports in the making. Each has its own progress and its own Cancel."""

import base64
from collections.abc import Callable
from functools import cached_property, partial
from itertools import count

from kronbeam.app.jobs.forecast import Forecast, Progress
from kronbeam.app.jobs.jobs import Jobs
from kronbeam.app.jobs.session import jobs_here
from kronbeam.app.page.progress_rows import ProgressRows
from kronbeam.app.state.scene import Scene
from kronbeam.core import InputError

MOST_DOWNLOADS = 4
ANNOUNCED_FROM_SECONDS = 0.3


class Downloads:
    """`send` takes a message's type and details to the browser."""

    def __init__(
        self, scene: Scene, rows: ProgressRows, send: Callable[[str, object], None]
    ) -> None:
        self._scene, self._rows, self._send = scene, rows, send
        self._numbers = count()

    @cached_property
    def _jobs(self) -> Jobs:
        return jobs_here()

    @property
    def is_busy(self) -> bool:
        """Whether a file is being made."""
        return "_jobs" in vars(self) and bool(self._jobs.busy)

    def start(self, name: str, task: Callable[[], bytes], forecast: Forecast | None = None) -> None:
        """Run a picklable task in the pool, and have the browser save its bytes as `name`."""
        if len(self._jobs.busy) == MOST_DOWNLOADS:
            raise InputError(f"{MOST_DOWNLOADS} files are being made: wait for one, or cancel it")
        slot = f"export {next(self._numbers)}"

        def advance(progress: Progress) -> None:
            self._rows.show(slot, "Making", name, progress, partial(self._end, slot))

        deliver, fail = partial(self._deliver, slot, name), partial(self._fail, slot)
        self._jobs.start(slot, [task], deliver, fail, forecast=forecast, on_progress=advance)
        if forecast is None or forecast.seconds > ANNOUNCED_FROM_SECONDS:
            advance(Progress(0, waiting=False))

    def _deliver(self, slot: str, name: str, data: bytes) -> None:
        self._end(slot)
        self._send("coming", len(data))  # or a slow download would be taken for a lost connection
        self._send(
            "download", {"name": f"kronbeam-{name}", "data": base64.b64encode(data).decode()}
        )

    def _fail(self, slot: str, message: str) -> None:
        self._end(slot)
        self._scene.problem = message

    def _end(self, slot: str) -> None:
        self._jobs.cancel(slot)
        self._rows.hide(slot)
