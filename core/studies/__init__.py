"""Monte Carlo studies.

>>> curves = run_study("methods", trials=2000, snr_low=-20, snr_high=-16)
>>> [(curve.series, round(float(curve.mean[0]), 2)) for curve in curves]
[('mmse', 0.21), ('tmmse', 0.21), ('kmmse', 0.22)]

The trials are drawn in chunks, each from its own random stream, and added in order. A chunk's size
follows from the array and the sources alone. So one seed gives a method one result, whatever it is
compared with and on any number of workers.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from kronbeam.core.limits import Choice, check_keys, limits_of
from kronbeam.core.studies.condition import CONDITION
from kronbeam.core.studies.cost import FLOPS, QUALITY
from kronbeam.core.studies.error_ratio import BER_BY_METHOD, BER_BY_RHO
from kronbeam.core.studies.real_array import REAL_ARRAY
from kronbeam.core.studies.settings import Study
from kronbeam.core.studies.tally import Curve, Kind, Tallies
from kronbeam.core.studies.trained import BY_FAULT, BY_SNAPSHOTS

__all__ = ["KINDS", "Curve", "Kind", "Piece", "Run", "Study", "run_study", "used_settings"]

KINDS: dict[str, Kind] = {
    kind.key: kind
    for kind in (
        FLOPS,
        BER_BY_RHO,
        CONDITION,
        BER_BY_METHOD,
        BY_SNAPSHOTS,
        QUALITY,
        BY_FAULT,
        REAL_ARRAY,
    )
}
"""Each `Kind` of study, by the key that `run_study` takes."""
TASK_SECONDS = 0.3
FIRST_CHUNK_SHARE = 16  # the first chunk is this much smaller, so that curves appear at once

Piece = tuple[int, Tallies]
"""What one of a `Run`'s tasks returns: its number, and the sums over its trials."""


def _numbered(number: int, work: Callable[[], Tallies]) -> Piece:
    return number, work()


def _settled(key: str, settings: Mapping[str, Any]) -> tuple[Kind, Study]:
    kind = KINDS[Choice(KINDS).check("study", key)]
    check_keys("", settings, [*limits_of(Study), "importance"], ())
    return kind, Study(**{**kind.defaults, **settings})


def used_settings(kind: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `settings` that the study `kind` heeds, for a caller with one set for all."""
    chosen, study = _settled(kind, settings)
    return {name: value for name, value in settings.items() if name in chosen.heeds(study)}


def _warn_of_ignored(kind: Kind, study: Study, names: Iterable[str]) -> None:
    heeded = kind.heeds(study)
    if ignored := [name for name in names if name not in heeded]:
        message = f"The study {kind.key!r} ignores {', '.join(ignored)}."
        warnings.warn(f"{message} As set up, it reads {', '.join(heeded)}.", stacklevel=3)


class Run:
    """A study under way. Run its picklable `tasks` anywhere and `absorb` what they return.

    It takes the `kind` and `settings` of `run_study`. Its `kind` and `study` hold what was asked
    for, and `forecast_seconds` a rough guess at the time on one core.
    """

    def __init__(self, kind: str, /, **settings: Any) -> None:
        self.kind, self.study = _settled(kind, settings)
        # A caller may send all of `reads`, such as the rank while low-rank is not chosen.
        _warn_of_ignored(self.kind, self.study, (n for n in settings if n not in self.kind.reads))
        trials, per_trial = self.study.trials, self.kind.seconds_per_trial(self.study)
        self.forecast_seconds = per_trial * trials
        self._chunk = self.kind.chunk_trials(self.study)
        self._first = min(math.ceil(self._chunk / FIRST_CHUNK_SHARE), trials)
        self._later_chunks = math.ceil((trials - self._first) / self._chunk)
        # The forecast only shares a chunk's points out among tasks, which changes no number.
        wanted = math.ceil(min(self._chunk, trials) * per_trial / TASK_SECONDS)
        self._parts = self.kind.parts(self.study, wanted)
        self._extras = self.kind.extra_tasks(self.study)
        self._totals: Tallies = {}
        self._early: dict[int, Tallies] = {}
        self._added = 0

    def tasks(self) -> list[Callable[[], Piece]]:
        """All the work, as functions without arguments."""
        study, starts = self.study, range(self._first, self.study.trials, self._chunk)
        work: list[Callable[[], Tallies]] = [partial(self.kind.run_chunk, study, 0, self._first)]
        for number, start in enumerate(starts, 1):
            count = min(self._chunk, study.trials - start)
            work += [partial(part, study, number, count) for part in self._parts]
        return [partial(_numbered, *entry) for entry in enumerate([*work, *self._extras])]

    def absorb(self, piece: Piece) -> None:
        """Take one task's result. They may come in any order."""
        self._early[piece[0]] = piece[1]
        while self._added in self._early:
            for key, tally in self._early.pop(self._added).items():
                if self._totals.setdefault(key, tally) is not tally:
                    self._totals[key].sums += tally.sums
            self._added += 1

    @property
    def trials_done(self) -> int:
        """How many trials every point of `curves` holds so far."""
        chunks = (self._added - 1) // len(self._parts)
        return min(self._first + chunks * self._chunk, self.study.trials) if self._added else 0

    @property
    def progress(self) -> float:
        """The share of the tasks that `curves` holds so far, from 0 to 1."""
        return self._added / (1 + self._later_chunks * len(self._parts) + len(self._extras))

    def curves(self) -> list[Curve]:
        """The results so far: one `Curve` for each measure and series."""
        return self.kind.arrange([tally.curve(key) for key, tally in self._totals.items()])


def run_study(kind: str, **settings: Any) -> list[Curve]:
    """Run a Monte Carlo study in this process, and return a `Curve` for each measure and series.

    `kind` is a key of KINDS, such as "methods" (the paper's Fig. 5), "rho" (Fig. 3), "condition"
    (Fig. 4) or "flops" (Fig. 2). `settings` are any fields of `Study`. An unknown or wrong one
    raises InputError, and one that this study would ignore draws a UserWarning.
    """
    _warn_of_ignored(*_settled(kind, settings), settings)
    run = Run(kind, **used_settings(kind, settings))
    for task in run.tasks():
        run.absorb(task())
    return run.curves()
