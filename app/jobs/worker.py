"""A worker process: pickled tasks come in on standard input, and their outcomes go back."""

import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

import psutil

Task = Callable[[], Any]

# One BLAS thread each: there is already a worker for every core.
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# In a group of its own, a worker does not hear the terminal's Ctrl+C. Its pool ends it.
_OWN_GROUP: dict[str, Any] = (
    {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}  # type: ignore[attr-defined]
    if os.name == "nt"
    else {"process_group": 0}
)


class WorkerLostError(RuntimeError):
    """The process ended before it answered."""


class Usage(NamedTuple):
    """Seconds on the clock, seconds of CPU, and resident megabytes."""

    elapsed: float = 0
    seconds: float = 0
    megabytes: float = 0


_NOTHING = Usage()


class Worker:
    """One process that runs tasks, one at a time.

    Unlike a ProcessPoolExecutor's, it can be ended in the middle of a task, and it does not import
    the parent's main module, which under `panel serve` would load Panel.

    In a Windows venv, `sys.executable` is a launcher that starts the real Python as its child. So
    the process that works reports its own id, and that is the one to measure, renice and kill.
    """

    def __init__(self, niceness: int) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            **_OWN_GROUP,
        )
        self._working: psutil.Process | None = None  # known once it has loaded its libraries
        self._killed = False
        self._at_start: Usage | None = None  # the readings when the latest task began
        self._niceness = niceness  # set only once it has loaded, or a busy machine would delay that

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def give_way(self, niceness: int) -> None:
        """Lower the process's priority to a Unix niceness, from 1 to 19."""
        if os.name == "nt":
            niceness = getattr(
                psutil, f"{'IDLE' if niceness > 9 else 'BELOW_NORMAL'}_PRIORITY_CLASS"
            )
        if self._working:
            with suppress(psutil.Error):  # as when the server itself is nicer already
                self._working.nice(niceness)

    def run(self, task: Task) -> Any:
        """Return what the task returns, or raise what it raises."""
        assert self._process.stdin and self._process.stdout
        request = pickle.dumps(task)
        try:
            if self._at_start is None:
                self._working = psutil.Process(pickle.load(self._process.stdout))
                if self._killed:  # while it was loading, when only its launcher was known
                    self.kill()
                self.give_way(self._niceness)
                self._at_start = self._reading()
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            reply = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError, psutil.Error) as error:
            raise WorkerLostError("the worker process ended, perhaps for lack of memory") from error
        succeeded, outcome = pickle.loads(reply)
        if not succeeded:
            raise outcome
        return outcome

    def reset_usage(self, spent: Usage = _NOTHING) -> None:
        """Count `usage` from now, or from when a starting worker is ready.

        `spent` is what `usage` gave at the end of the last task, or nothing if the worker has been
        idle since. Adding it saves asking the operating system, which would hold up the event loop.
        """
        if start := self._at_start:
            seconds, megabytes = start.seconds + spent.seconds, start.megabytes + spent.megabytes
            self._at_start = Usage(time.monotonic(), seconds, megabytes)

    def usage(self) -> Usage:
        """What the latest task has added so far."""
        with suppress(psutil.Error):
            if start := self._at_start:
                return Usage(
                    *(now - then for now, then in zip(self._reading(), start, strict=True))
                )
        return Usage()

    def kill(self) -> None:
        """End the process now. `close` must follow."""
        self._killed = True
        if self._working:
            with suppress(psutil.Error):
                self._working.kill()
        self._process.kill()

    def close(self) -> None:
        """End the process, and wait until it has gone."""
        self.kill()
        with suppress(OSError), self._process:
            pass

    def _reading(self) -> Usage:
        assert self._working
        seconds = sum(self._working.cpu_times()[:2])
        return Usage(time.monotonic(), seconds, self._working.memory_info().rss / 1e6)


def _end_with(server_id: int) -> None:
    """Exit when the server has gone, even in the middle of a task: it may have been killed."""
    with suppress(psutil.Error):
        server = psutil.Process(server_id)
        while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(0)


def _serve() -> None:
    # Whatever a task or a C library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    import_module("kronbeam.app.views")  # so that the first task need not wait for it

    reply: int | bytes = os.getpid()  # the first message, which also says that it is ready
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        request = pickle.load(sys.stdin.buffer)
        try:
            reply = pickle.dumps((True, pickle.loads(request)()))
        except Exception as error:
            error.add_note(traceback.format_exc())
            reply = pickle.dumps((False, error))


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    with suppress(EOFError, OSError, pickle.UnpicklingError, KeyboardInterrupt):
        _serve()
    os._exit(0)  # without flushing into a closed pipe
