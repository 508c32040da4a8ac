"""A worker process: pickled tasks come in on standard input, and their outcomes go back."""

import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

Task = Callable[[], Any]

# One BLAS thread each: there is already a worker for every core.
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class WorkerLostError(RuntimeError):
    """The process ended before it answered."""


class Worker:
    """Unlike a ProcessPoolExecutor's, it can be ended in the middle of one task, and it does not
    import the parent's main module, which under `panel serve` would load Panel."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
        )

    def run(self, task: Task) -> Any:
        """Return what the task returns, or raise what it raises."""
        assert self._process.stdin and self._process.stdout
        request = pickle.dumps(task)
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            succeeded, outcome = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise WorkerLostError("the worker process ended, perhaps for lack of memory") from error
        if not succeeded:
            raise outcome
        return outcome

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._process:
            pass


def _serve() -> None:
    if hasattr(os, "nice"):
        os.nice(19)  # a drag always comes first
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    import_module("kronbeam.app.views")  # so that the first task need not wait for it

    while True:
        task = pickle.load(sys.stdin.buffer)
        try:
            reply = pickle.dumps((True, task()))
        except Exception as error:
            error.add_note(traceback.format_exc())
            reply = pickle.dumps((False, error))
        replies.write(reply)
        replies.flush()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        _serve()
