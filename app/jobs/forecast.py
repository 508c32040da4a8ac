"""What a job is expected to cost, and the most that the server takes on."""

from dataclasses import dataclass

from kronbeam.core import InputError

MOST_MINUTES = 30  # of one core, for a job that comes in pieces
MOST_MINUTES_IN_ONE_PIECE = 5
LONG_SECONDS = 2  # a design, a view or a training that takes longer shows its progress
MOST_MEGABYTES = 1500  # for all that one visitor has running


@dataclass(frozen=True)
class Forecast:
    """A job's cost. It decides when the job runs and whether, never what comes out.

    `seconds` is CPU time on one core for all of the job's tasks. `megabytes` is the peak that one
    task adds to its worker. `advice` says how to make the job smaller, and ends a refusal.

    >>> (Forecast(1, 50) + 3 * Forecast(2, 80))  # one after the other
    Forecast(seconds=7, megabytes=80, advice='')
    """

    seconds: float
    megabytes: float = 0
    advice: str = ""

    def __add__(self, other: "Forecast") -> "Forecast":
        advice = (self if self.seconds >= other.seconds else other).advice
        return Forecast(self.seconds + other.seconds, max(self.megabytes, other.megabytes), advice)

    def __rmul__(self, times: float) -> "Forecast":
        return Forecast(times * self.seconds, self.megabytes, self.advice)

    def check(self, pieces: int = 1) -> None:
        """Raise an InputError if a job of this cost, in so many tasks, is past a limit."""
        minutes = MOST_MINUTES if pieces > 1 else MOST_MINUTES_IN_ONE_PIECE
        if self.seconds > 60 * minutes:
            excess = f"take about {self.seconds / 60:,.1f} minutes, and the limit is {minutes}"
        elif self.megabytes > MOST_MEGABYTES:
            excess = f"need about {self.megabytes:,.0f} MB, and the limit is {MOST_MEGABYTES:,}"
        else:
            return
        raise InputError(f"This would {excess}" + (self.advice and f": {self.advice}"))


@dataclass(frozen=True)
class Progress:
    """How far a job is: `fraction` runs from 0 to 1, and `waiting` means that it has not begun."""

    fraction: float
    waiting: bool
