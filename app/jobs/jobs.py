"""One visitor's work in the pool. Callbacks never overlap the handling of their messages."""

import logging
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from kronbeam.app.jobs.forecast import Forecast, Progress
from kronbeam.app.jobs.pool import Pool
from kronbeam.app.jobs.worker import Task, WorkerLostError
from kronbeam.core import InputError

log = logging.getLogger("kronbeam")
Defer = Callable[[Callable[[], None]], None]


def explain(error: Exception) -> str:
    """A sentence to show the visitor. An error that is not about their input is also logged."""
    if isinstance(error, InputError):
        return str(error)
    log.error("Unexpected failure", exc_info=error)
    if isinstance(error, WorkerLostError | MemoryError):
        return "The server could not finish this, perhaps for lack of memory. Try a smaller scene"
    return f"Kronbeam failed here: {type(error).__name__}: {error}"


class Jobs:
    """At most one job under each name, or slot: a new job replaces the slot's old one.

    `defer` must run the function that it is given where the visitor's messages are handled.
    All Jobs that name the same `visitor` share one turn, and one allowance of workers and memory.
    """

    def __init__(self, pool: Pool, defer: Defer, visitor: Hashable = None) -> None:
        self.owner = object()  # not self, or the pool would keep a closed visit alive
        self._pool, self._defer, self._visitor = pool, defer, visitor
        self._left: dict[str, list[int]] = {}  # per slot, [tasks to come]; the list marks its job
        self._progress: dict[str, Progress] = {}

    @property
    def busy(self) -> list[str]:
        """The slots whose jobs have not ended."""
        return sorted(self._left)

    @property
    def progress(self) -> Progress | None:
        """The progress of the least advanced running job that reports any, or None."""
        running = (self._progress[slot] for slot in self._progress.keys() & self._left.keys())
        return min(running, key=lambda each: each.fraction, default=None)

    def start(
        self,
        slot: str,
        tasks: Sequence[Task],
        on_result: Callable[[Any], None],
        on_error: Callable[[str], None],
        stale_is_useful: bool = False,
        forecast: Forecast | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        """Replace the slot's job.

        With `stale_is_useful`, this job's results still count once it is replaced, for as long as
        the newer job has not ended.
        `on_result` gets what each picklable task returns, and `on_error` a sentence to show.
        `forecast` chooses the job's lane. Past a limit it raises an InputError at once, and the
        slot keeps its job. `on_progress` is called up to four times a second until the job ends.
        """
        if forecast:
            forecast.check(len(tasks))
        left = [len(tasks)]

        def report(result: Any) -> None:
            is_current = self._left.get(slot) is left
            left[0] -= 1
            if is_current and not left[0]:
                del self._left[slot]
            if is_current or (stale_is_useful and slot in self._left):
                try:
                    on_result(result)
                except Exception as error:
                    on_error(explain(error))

        def fail(error: Exception) -> None:
            if self._left.get(slot) is left:
                del self._left[slot]
                on_error(explain(error))

        def advance(progress: Progress) -> None:
            if on_progress and self._left.get(slot) is left:
                self._progress[slot] = progress
                on_progress(progress)

        if not tasks:
            self.cancel(slot)
            return
        if not (on_progress and slot in self._left):  # so that a drag's progress bar stays
            self._progress.pop(slot, None)
        # Recorded first, because in a notebook a result can arrive before `submit` returns.
        replaced, self._left[slot] = self._left.get(slot), left
        try:
            self._pool.submit(
                self.owner,
                slot,
                tasks,
                lambda result: self._defer(partial(report, result)),
                lambda error: self._defer(partial(fail, error)),
                forecast,
                self._visitor,
                (lambda progress: self._defer(partial(advance, progress))) if on_progress else None,
            )
        except InputError:
            del self._left[slot]
            self._left |= {slot: replaced} if replaced else {}
            raise

    def cancel(self, slot: str) -> None:
        """End the slot's job, if it has one. Nothing more is heard of it."""
        if self._left.pop(slot, None):
            self._pool.cancel(self.owner, slot)

    def cancel_all(self) -> None:
        """End the jobs of all slots."""
        self._left.clear()
        self._pool.cancel(self.owner)
