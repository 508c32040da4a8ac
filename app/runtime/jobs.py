"""One visitor's work in the pool. Results come back in turn with the visitor's own messages."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from kronbeam.app.runtime.pool import Pool
from kronbeam.app.runtime.worker import Task
from kronbeam.core import InputError

log = logging.getLogger("kronbeam")
Defer = Callable[[Callable[[], None]], None]


def explain(error: Exception) -> str:
    """For the visitor. What is not their fault also goes to the server's log."""
    if isinstance(error, InputError):
        return str(error)
    log.error("Unexpected failure", exc_info=error)
    return f"Kronbeam failed here: {type(error).__name__}: {error}"


class Jobs:
    def __init__(self, pool: Pool, defer: Defer) -> None:
        self.owner = object()  # not self, or the pool would keep a closed visit alive
        self._pool, self._defer = pool, defer
        self._left: dict[str, list[int]] = {}  # per slot, the tasks still to report

    @property
    def busy(self) -> list[str]:
        return sorted(self._left)

    def start(
        self,
        slot: str,
        tasks: Sequence[Task],
        on_result: Callable[[Any], None],
        on_error: Callable[[str], None],
        stale_is_useful: bool = False,
    ) -> None:
        """Replace the slot's job. With `stale_is_useful`, results of a replaced job still count."""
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

        self._pool.submit(
            self.owner,
            slot,
            tasks,
            lambda result: self._defer(partial(report, result)),
            lambda error: self._defer(partial(fail, error)),
        )
        self._left[slot] = left

    def cancel(self, slot: str) -> None:
        if self._left.pop(slot, None):
            self._pool.cancel(self.owner, slot)

    def cancel_all(self) -> None:
        self._left.clear()
        self._pool.cancel(self.owner)
