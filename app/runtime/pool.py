"""A bounded pool of worker processes that visitors share in turn."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from queue import SimpleQueue
from typing import Any

from kronbeam.app.runtime.worker import Task, Worker, WorkerLostError
from kronbeam.core import InputError

MOST_OWNERS = 100  # with work waiting at the same time
GRACE_SECONDS = 1.0  # an unwanted task may finish within this; restarting a worker takes as long


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class _Job:
    owner: Hashable
    slot: str
    tasks: deque[Task]
    on_result: Callable[[Any], None]
    on_error: Callable[[Exception], None]
    unwanted: bool = False


@dataclass(eq=False)
class _Running:
    job: _Job
    worker: Worker
    since: float
    killed: bool = False


class Pool:
    """Owners take turns task by task, and so do the jobs of one owner.

    A job runs on at most `width` workers, and there are `spare` more, so that a short task never
    waits for one long job. Callbacks come on the pool's threads.
    """

    def __init__(self, width: int, spare: int = 1) -> None:
        self._width = width
        self._waiting: dict[Hashable, dict[str, _Job]] = {}
        self._running: set[_Running] = set()
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._threads = [
            threading.Thread(target=target, name="kronbeam-pool", daemon=True)
            for target in [self._patrol, *[self._feed_worker] * (width + spare)]
        ]
        for thread in self._threads:
            thread.start()

    def submit(
        self,
        owner: Hashable,
        slot: str,
        tasks: Iterable[Task],
        on_result: Callable[[Any], None],
        on_error: Callable[[Exception], None],
    ) -> None:
        """Replace the owner's job in this slot.

        A short task of the old job that has started still reports, before any of the new one.
        That keeps a slow plot moving during a drag.
        """
        job = _Job(owner, slot, deque(tasks), on_result, on_error)
        with self._changed:
            if owner not in self._waiting and len(self._waiting) >= MOST_OWNERS:
                raise InputError(
                    f"The server is working for {MOST_OWNERS} visitors; try again soon"
                )
            self._give_up_running(owner, slot)
            self._waiting.setdefault(owner, {})[slot] = job
            self._changed.notify(len(job.tasks))

    def results(self, tasks: Sequence[Task]) -> Iterator[Any]:
        """Run tasks for a caller that can wait, and yield what they return as they finish."""
        outcomes: SimpleQueue[Any] = SimpleQueue()
        self.submit(outcomes, "results", tasks, outcomes.put, outcomes.put)
        for _ in tasks:
            if isinstance(outcome := outcomes.get(), Exception):
                raise outcome
            yield outcome

    def cancel(self, owner: Hashable, slot: str | None = None) -> None:
        """Drop one of the owner's jobs, or all of them."""
        with self._changed:
            self._give_up_running(owner, slot)
            jobs = self._waiting.get(owner, {})
            jobs.pop(slot or "", None)
            if slot is None or not jobs:
                self._waiting.pop(owner, None)

    @property
    def idle(self) -> bool:
        with self._changed:
            return not self._waiting and not self._running

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            for running in self._running:
                running.killed = True
                running.worker.kill()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _give_up_running(self, owner: Hashable, slot: str | None) -> None:
        for running in self._running:
            if running.job.owner == owner and slot in (None, running.job.slot):
                running.job.unwanted = True

    def _may_start(self, job: _Job) -> bool:
        jobs = [r.job for r in self._running if (r.job.owner, r.job.slot) == (job.owner, job.slot)]
        return len(jobs) < self._width and all(other is job for other in jobs)

    def _take(self) -> tuple[_Job, Task] | None:
        ready = (job for jobs in self._waiting.values() for job in jobs.values())
        job = next(filter(self._may_start, ready), None)
        if job is None:
            return None
        task = job.tasks.popleft()
        # Dictionaries keep their order, so putting back means going to the end of the queue.
        jobs = self._waiting.pop(job.owner)
        del jobs[job.slot]
        if job.tasks:
            jobs[job.slot] = job
        if jobs:
            self._waiting[job.owner] = jobs
            self._changed.notify()
        return job, task

    def _feed_worker(self) -> None:
        worker = Worker()
        while not self._closed.is_set():
            if not self._run_next(worker):
                worker.close()
                if not self._closed.is_set():
                    worker = Worker()
        worker.close()

    def _run_next(self, worker: Worker) -> bool:
        """Wait for a task and run it. False if the worker did not survive."""
        with self._changed:
            while not self._closed.is_set() and not (taken := self._take()):
                self._changed.wait()
            if self._closed.is_set() or not taken:
                return True
            job, task = taken
            running = _Running(job, worker, time.monotonic())
            self._running.add(running)
        lost = False
        try:
            job.on_result(worker.run(task))
        except Exception as error:
            lost = isinstance(error, WorkerLostError)
            with self._changed:
                report = not job.unwanted and not running.killed
                if self._waiting.get(job.owner, {}).get(job.slot) is job:
                    self.cancel(job.owner, job.slot)
            if report:
                job.on_error(error)
        with self._changed:
            self._running.remove(running)
            if lost or running.killed:
                self._changed.notify()
        return not (lost or running.killed)

    def _patrol(self) -> None:
        while not self._closed.wait(GRACE_SECONDS / 4):
            self._end_unwanted()

    def _end_unwanted(self) -> None:
        with self._changed:
            for running in self._running:
                if running.job.unwanted and time.monotonic() - running.since > GRACE_SECONDS:
                    running.killed = True
                    running.worker.kill()


@cache
def shared_pool() -> Pool:
    """This process's one pool, started when it is first needed."""
    return Pool(core_count())
