"""Whose task runs next. Jobs of like length share a lane, and in each lane visitors take turns."""

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

from kronbeam.app.jobs.forecast import Forecast, Progress
from kronbeam.app.jobs.worker import Task


@dataclass(frozen=True)
class Lane:
    """For jobs of up to `seconds` of CPU, whose workers run at this Unix `niceness`."""

    seconds: float
    niceness: int


LANES = QUICK, MEDIUM, LONG = Lane(1, 4), Lane(10, 14), Lane(math.inf, 19)


def lane_for(seconds: float) -> Lane:
    """The first lane that takes a job of so many seconds of CPU."""
    return next(lane for lane in LANES if seconds <= lane.seconds)


@dataclass(eq=False)
class Job:
    """Tasks with the same callbacks. `tasks` holds those that no worker has yet."""

    visitor: Hashable
    owner: Hashable
    slot: str
    tasks: deque[Task]
    on_result: Callable[[Any], None]
    on_error: Callable[[Exception], None]
    on_progress: Callable[[Progress], None] | None
    forecast: Forecast
    lane: Lane = field(init=False)
    size: int = field(init=False)
    finished: int = 0  # how many tasks have ended
    seconds: float = 0  # the CPU time of the finished tasks
    progress: Progress | None = None  # as last reported
    unwanted: bool = False  # cancelled, replaced or failed

    def __post_init__(self) -> None:
        self.lane, self.size = lane_for(self.forecast.seconds), len(self.tasks)


class Queue:
    """The jobs that have tasks waiting, in the order of their turns."""

    def __init__(self) -> None:
        self._lanes: dict[Lane, dict[Hashable, list[Job]]] = {lane: {} for lane in LANES}

    def __iter__(self) -> Iterator[Job]:
        return (job for lane in self._lanes.values() for jobs in lane.values() for job in jobs)

    def add(self, job: Job) -> None:
        """Put a job behind its visitor's others, unless it is here or has no task left."""
        if job.tasks and job not in self._lanes[job.lane].get(job.visitor, ()):
            self._lanes[job.lane].setdefault(job.visitor, []).append(job)

    def remove(self, job: Job) -> None:
        """Take a job out, if it is here."""
        lane = self._lanes[job.lane]
        if job in lane.get(job.visitor, ()):
            lane[job.visitor].remove(job)
            if not lane[job.visitor]:
                del lane[job.visitor]

    def take(self, job: Job) -> Task:
        """The job's next task. The job and its visitor go to the back."""
        task, lane = job.tasks.popleft(), self._lanes[job.lane]
        lane[job.visitor] = lane.pop(job.visitor)
        self.remove(job)
        self.add(job)
        return task
