"""Monte Carlo studies.

>>> curves = run_study("methods", trials=2000, snr_low=-20, snr_high=-16)
>>> [(curve.series, round(float(curve.mean[0]), 2)) for curve in curves]
[('mmse', 0.21), ('tmmse', 0.21), ('kmmse', 0.22)]

A study is cut into chunks by its settings alone, each chunk has its own random stream, and they
are added in order. So one seed gives one result, on any number of workers.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from kronbeam.core.limits import Choice, limits_of
from kronbeam.core.scenario.format import check_keys
from kronbeam.core.studies.condition import CONDITION
from kronbeam.core.studies.cost import FLOPS, QUALITY
from kronbeam.core.studies.error_ratio import BER_BY_METHOD, BER_BY_RHO
from kronbeam.core.studies.settings import Study
from kronbeam.core.studies.tally import Curve, Kind, Tallies
from kronbeam.core.studies.trained import BY_FAULT, BY_SNAPSHOTS

__all__ = ["KINDS", "Curve", "Kind", "Piece", "Run", "Study", "run_study"]

KINDS: dict[str, Kind] = {
    kind.key: kind
    for kind in (FLOPS, BER_BY_RHO, CONDITION, BER_BY_METHOD, BY_SNAPSHOTS, QUALITY, BY_FAULT)
}
CHUNK_SECONDS = 0.2

Piece = tuple[int, Tallies]


def _numbered(number: int, work: Callable[[], Tallies]) -> Piece:
    return number, work()


class Run:
    """A study under way. Run its picklable `tasks` anywhere and `absorb` what they return."""

    def __init__(self, kind: str, /, **settings: Any) -> None:
        self.kind = KINDS[Choice(KINDS).check("study", kind)]
        check_keys("", settings, [*limits_of(Study), "importance"], ())
        self.study = Study(**self.kind.defaults | settings)
        per_trial = self.kind.seconds_per_trial(self.study)
        self.forecast_seconds = per_trial * self.study.trials
        self._chunk = max(1, int(CHUNK_SECONDS / per_trial))
        self._chunks = -(-self.study.trials // self._chunk)
        self._extras = self.kind.extra_tasks(self.study)
        self._totals: Tallies = {}
        self._early: dict[int, Tallies] = {}
        self._added = 0

    def tasks(self) -> list[Callable[[], Piece]]:
        trials, size = self.study.trials, self._chunk
        chunks: list[Callable[[], Tallies]] = [
            partial(self.kind.run_chunk, self.study, number, min(size, trials - number * size))
            for number in range(self._chunks)
        ]
        return [partial(_numbered, *entry) for entry in enumerate([*chunks, *self._extras])]

    def absorb(self, piece: Piece) -> None:
        self._early[piece[0]] = piece[1]
        while self._added in self._early:
            for key, tally in self._early.pop(self._added).items():
                if self._totals.setdefault(key, tally) is not tally:
                    self._totals[key].sums += tally.sums
            self._added += 1

    @property
    def trials_done(self) -> int:
        return min(self._added * self._chunk, self.study.trials)

    @property
    def progress(self) -> float:
        return self._added / (self._chunks + len(self._extras))

    def curves(self) -> list[Curve]:
        return self.kind.arrange([tally.curve(key) for key, tally in self._totals.items()])


def run_study(kind: str, **settings: Any) -> list[Curve]:
    """Run a study of KINDS in this process, with any fields of `Study` as settings."""
    run = Run(kind, **settings)
    for task in run.tasks():
        run.absorb(task())
    return run.curves()
