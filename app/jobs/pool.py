"""A bounded pool of worker processes that visitors share in turn."""

import atexit
import os
import threading
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from queue import SimpleQueue
from typing import Any

import psutil

from kronbeam.app.jobs.forecast import MOST_MEGABYTES, Forecast, Progress
from kronbeam.app.jobs.lanes import LANES, LONG, QUICK, Job, Lane, Queue
from kronbeam.app.jobs.worker import Task, Usage, Worker, WorkerLostError
from kronbeam.core import InputError

MOST_OWNERS = 200  # visitors with work waiting at the same time
MOST_JOBS = 64  # that one visitor has waiting
GRACE_SECONDS = 1.0  # a cancelled task is killed only after this, since a restart takes as long
WARM_WORKERS = 2  # started ahead of need; each holds its own NumPy and SciPy in memory
IDLE_SECONDS = 120  # a worker that is idle for this long ends, to free its memory
OVERRUN = 3  # a job leaves its lane once it has used this many times the lane's seconds
SMALL_MEGABYTES = 100  # a task that needs no more never waits for memory
UNFORECAST_TASK_SECONDS = 0.05


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class _Running:
    job: Job
    task: Task
    lane: Lane
    worker: Worker | None
    killed: bool = False
    verdict: Exception | None = None  # the error to report after a kill; None retries the task

    def usage(self) -> Usage:
        return self.worker.usage() if self.worker else Usage()

    def kill(self, verdict: Exception | None = None) -> None:
        """End the task. Its job fails with `verdict`, or without one queues the task again."""
        self.killed, self.verdict = True, verdict
        if self.worker:
            self.worker.kill()


class Pool:
    """Runs tasks in worker processes, which start when they are needed.

    Each lane has workers of its own, so a short job never waits for a long one. In a lane,
    visitors take turns task by task, and so do the jobs of one visitor. A lane has up to `width` +
    `spare` workers, and one visitor gets at most `width` of them. `warm` workers of the quick lane
    are kept ready. Tasks must be safe to run twice. Callbacks come on the pool's threads.
    """

    def __init__(self, width: int, spare: int = 1, warm: int = 0) -> None:
        self._width, self._spare, self._warm = width, spare, warm
        self._megabytes = psutil.virtual_memory().total / 2e6  # for all visitors
        self._queue = Queue()
        self._running: set[_Running] = set()
        self._resting: dict[Lane, list[Worker]] = {lane: [] for lane in LANES}
        self._paused: set[Hashable] = set()
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._patroller = threading.Thread(target=self._patrol, name="kronbeam-pool", daemon=True)
        self._keep_warm()
        self._patroller.start()

    def submit(
        self,
        owner: Hashable,
        slot: str,
        tasks: Iterable[Task],
        on_result: Callable[[Any], None],
        on_error: Callable[[Exception], None],
        forecast: Forecast | None = None,
        visitor: Hashable = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        """Start a job in place of the one that `owner` has under the name `slot`.

        Owners with the same `visitor` share turns and limits; by default each is its own visitor.
        A short task of the old job that has started still reports, before any of the new one.
        That keeps a slow plot moving during a drag. A job with no `forecast` starts as a short one.
        """
        waiting, visitor = deque(tasks), owner if visitor is None else visitor
        forecast = forecast or Forecast(UNFORECAST_TASK_SECONDS * len(waiting))
        job = Job(visitor, owner, slot, waiting, on_result, on_error, on_progress, forecast)
        with self._changed:
            others = [j.visitor for j in self._queue if (j.owner, j.slot) != (owner, slot)]
            if len({*others} - self._paused - {visitor}) >= MOST_OWNERS:
                raise InputError(
                    f"The server is working for {MOST_OWNERS} visitors; try again soon"
                )
            if others.count(visitor) >= MOST_JOBS:
                raise InputError(f"You have {MOST_JOBS} jobs waiting; try again when one has ended")
            replaced = self._jobs_of(owner, slot)
            self._queue.add(job)  # before dropping the old job, or the visitor would lose its turn
            for old in replaced:
                self._drop(old)
            self._dispatch()

    def results(self, tasks: Sequence[Task]) -> Iterator[Any]:
        """Run tasks for a caller that can wait, and yield what they return as they finish."""
        outcomes: SimpleQueue[Any] = SimpleQueue()
        self.submit(outcomes, "results", tasks, outcomes.put, outcomes.put, Forecast(LONG.seconds))
        for _ in tasks:
            if isinstance(outcome := outcomes.get(), Exception):
                raise outcome
            yield outcome

    def cancel(self, owner: Hashable, slot: str | None = None) -> None:
        """Drop one of the owner's jobs, or all of them."""
        with self._changed:
            for job in self._jobs_of(owner, slot):
                self._drop(job)
            self._dispatch()

    def pause(self, visitor: Hashable, paused: bool = True) -> None:
        """Suspend a visitor's jobs and free their workers. `paused=False` resumes them."""
        with self._changed:
            if paused:
                self._paused.add(visitor)
            elif visitor in self._paused:
                self._paused.remove(visitor)
                self._dispatch()

    @property
    def idle(self) -> bool:
        """Whether no task is running, or waiting to."""
        with self._changed:
            return not self._running and all(job.visitor in self._paused for job in self._queue)

    def close(self) -> None:
        """End every worker, and wait until they have gone."""
        with self._changed:
            self._closed.set()
            for running in self._running:
                running.kill()
            for workers in self._resting.values():
                while workers:
                    workers.pop().close()
            self._changed.wait_for(lambda: not self._running)
        self._patroller.join()

    def _jobs(self) -> set[Job]:
        return {*self._queue, *(running.job for running in self._running)}

    def _jobs_of(self, owner: Hashable, slot: str | None) -> list[Job]:
        return [job for job in self._jobs() if job.owner == owner and slot in (None, job.slot)]

    def _drop(self, job: Job) -> None:
        job.unwanted = True
        self._queue.remove(job)

    def _has_room(self, job: Job) -> bool:
        visitors = [r.job.visitor for r in self._running if r.lane is job.lane]
        return (
            len(visitors) < self._width + self._spare and visitors.count(job.visitor) < self._width
        )

    def _may_start(self, job: Job) -> bool:
        if job.visitor in self._paused or not self._has_room(job):
            return False
        others = [running.job for running in self._running]
        if any(j is not job and (j.owner, j.slot) == (job.owner, job.slot) for j in others):
            return False
        need = job.forecast.megabytes
        large = [other for other in others if other.forecast.megabytes > SMALL_MEGABYTES]
        if need <= SMALL_MEGABYTES or not large:
            return True
        own = sum(other.forecast.megabytes for other in large if other.visitor == job.visitor)
        everyone = sum(other.forecast.megabytes for other in large)
        return need + own <= MOST_MEGABYTES and need + everyone <= self._megabytes

    def _dispatch(self) -> None:
        while not self._closed.is_set() and (
            job := next(filter(self._may_start, self._queue), None)
        ):
            resting = self._resting[job.lane]
            worker = resting.pop() if resting else None
            if worker:
                worker.reset_usage()
            running = _Running(job, self._queue.take(job), job.lane, worker)
            self._running.add(running)
            threading.Thread(
                target=self._run, args=[running], name="kronbeam-task", daemon=True
            ).start()

    def _run(self, running: _Running) -> None:
        job, again = running.job, False
        try:
            job.on_result(self._outcome(running))
        except Exception as error:
            again = running.killed and not running.verdict and isinstance(error, WorkerLostError)
            with self._changed:
                report = not (again or job.unwanted)
                if report:
                    self._drop(job)
            if report:
                job.on_error(running.verdict or error)
        finally:
            self._release(running, again)

    def _outcome(self, running: _Running) -> Any:
        """A task whose worker dies gets one more try, on a new one."""
        with suppress(WorkerLostError):
            worker = running.worker
            return (worker if worker and worker.alive else self._renew(running)).run(running.task)
        return self._renew(running).run(running.task)

    def _renew(self, running: _Running) -> Worker:
        if running.worker:
            running.worker.close()
        if running.killed:
            raise WorkerLostError("the pool ended the worker")
        running.worker = worker = Worker(running.lane.niceness)
        if running.killed:  # while the new worker was starting
            worker.kill()
        return worker

    def _release(self, running: _Running, again: bool) -> None:
        job, worker, usage = running.job, running.worker, running.usage()
        with self._changed:
            if again and not job.unwanted:
                job.tasks.appendleft(running.task)
                self._queue.add(job)
            else:
                job.finished, job.seconds = job.finished + 1, job.seconds + usage.seconds
            if worker and (running.killed or not worker.alive):
                worker.close()
            elif worker:
                worker.reset_usage(usage)
                self._resting[running.lane].append(worker)
            self._running.remove(running)
            self._dispatch()
            self._changed.notify_all()

    def _patrol(self) -> None:
        while not self._closed.wait(GRACE_SECONDS / 4):
            self._inspect()

    def _inspect(self) -> None:
        with self._changed:
            usages = {running: running.usage() for running in self._running if not running.killed}
            for running, usage in usages.items():
                job = running.job
                if job.unwanted or job.visitor in self._paused:
                    if usage.elapsed > GRACE_SECONDS:
                        running.kill()
                else:
                    self._keep_in_lane(running, usage)
            self._limit_memory(usages)
            self._retire_resting()
            self._keep_warm()
            self._dispatch()
            news = [job for job in self._jobs() if self._advance(job, usages)]
        for job in news:
            if job.on_progress and job.progress:
                job.on_progress(job.progress)

    def _keep_in_lane(self, running: _Running, usage: Usage) -> None:
        """A job that outruns its forecast moves to a longer lane, where it may have to wait."""
        job = running.job
        if job.seconds + usage.seconds > OVERRUN * job.lane.seconds:
            self._queue.remove(job)
            job.lane = LANES[LANES.index(job.lane) + 1]
            self._queue.add(job)
        if running.lane is not job.lane and running.worker:
            if self._has_room(job):
                running.lane = job.lane
                running.worker.give_way(job.lane.niceness)
            elif usage.elapsed > GRACE_SECONDS:
                running.kill()

    def _limit_memory(self, usages: dict[_Running, Usage]) -> None:
        """Hold each visitor to MOST_MEGABYTES, by measurement.

        A task that is too large by itself fails. If tasks are too large only together, the largest
        is queued again, with forecasts raised so that they no longer run at the same time.
        """
        for visitor in {running.job.visitor for running in usages}:
            own = {r: usage.megabytes for r, usage in usages.items() if r.job.visitor == visitor}
            if sum(own.values()) <= MOST_MEGABYTES:
                continue
            largest = max(own, key=own.__getitem__)
            if own[largest] > MOST_MEGABYTES or largest.job.forecast.megabytes >= MOST_MEGABYTES:
                advice = largest.job.forecast.advice or "use a smaller scene"
                largest.kill(InputError(f"This needs more than {MOST_MEGABYTES:,} MB: {advice}"))
            else:
                largest.job.forecast += Forecast(0, MOST_MEGABYTES)
                for running, megabytes in own.items():
                    running.job.forecast += Forecast(0, megabytes)
                largest.kill()

    def _retire_resting(self) -> None:
        for lane, workers in self._resting.items():
            if len(workers) > (self._warm if lane is QUICK else 0):
                longest = workers[0]
                if not longest.alive or longest.usage().elapsed > IDLE_SECONDS:
                    workers.pop(0).close()

    def _keep_warm(self) -> None:
        resting = self._resting[QUICK]
        missing = self._warm - len(resting) - sum(r.lane is QUICK for r in self._running)
        with suppress(OSError):  # the next task will report it
            for _ in range(0 if self._closed.is_set() else missing):
                resting.insert(0, Worker(QUICK.niceness))

    def _advance(self, job: Job, usages: dict[_Running, Usage]) -> bool:
        """Bring a job's progress up to date, and tell whether it changed."""
        if job.unwanted or not job.on_progress:
            return False
        # A running task counts as 80 % done at its forecast CPU time, and then nears 100 %.
        expected = max(job.forecast.seconds / job.size, 1e-3)
        ratios = [usage.seconds / expected for r, usage in usages.items() if r.job is job]
        parts = sum(0.8 * ratio if ratio < 1 else 1 - 0.2 / ratio for ratio in ratios)
        before = job.progress
        fraction = max(
            round((job.finished + parts) / job.size, 2), before.fraction if before else 0
        )
        job.progress = Progress(fraction, waiting=not (ratios or job.finished))
        return job.progress != before


@cache
def shared_pool() -> Pool:
    """This process's one pool. It starts when it is first needed, and closes at exit."""
    atexit.register(close_shared_pool)
    return Pool(core_count(), warm=min(core_count(), WARM_WORKERS))


def close_shared_pool() -> None:
    """End the shared pool's workers, if it has started. The next use starts another."""
    if shared_pool.cache_info().currsize:
        shared_pool().close()
        shared_pool.cache_clear()
