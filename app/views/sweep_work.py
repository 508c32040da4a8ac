"""The sweep that a scene's `display` asks for, as tasks for the workers, and their numbers."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kronbeam.app.jobs.forecast import LONG_SECONDS, Forecast
from kronbeam.core import METHODS, Display, InputError, Scenario, against, edit
from kronbeam.core.analysis.sweeps import Curves, best_value, is_batched, merit, redesigned
from kronbeam.core.analysis.workload import scene_cost
from kronbeam.core.array.responses import private_cache
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.numeric_fields import limit_at, spread, value_at

PIECE_SECONDS = 0.4  # of each task of a long sweep
_CALL_SECONDS = 4e-4  # NumPy's overhead for a design that is in no batch
_ADVICE = "use fewer points or seeds, or a narrower range"
USUAL_SWEEP = {name: value for name, value in vars(Display()).items() if name.startswith("sweep")}


def sweep_of(scenario: Scenario) -> dict[str, Any]:
    """The fields of its `display` that say what is swept."""
    return {name: vars(scenario.display)[name] for name in USUAL_SWEEP}


class Best(NamedTuple):
    """Where the method that the field affects most does best."""

    key: str
    value: float
    score: float


class Place(NamedTuple):
    """One task's share: a seed, counted from the scene's own, and a slice of the values."""

    seed: int
    start: int
    stop: int


class Piece(NamedTuple):
    """One task's result. Only a piece that is the whole sweep searches between its points."""

    place: Place
    curves: Curves
    best: Best | None


class Numbers(NamedTuple):
    """A finished sweep: by method key, the mean over the seeds, and their lowest and highest."""

    means: dict[str, Real]
    bands: dict[str, tuple[Real, Real]]  # none for one seed
    gaps: dict[float, str]
    best: Best | None  # None if the scene refuses every value


@dataclass(frozen=True)
class Sweep:
    """All that a sweep's numbers depend on."""

    scenario: Scenario
    path: str
    values: tuple[float, ...]
    is_log: bool
    measure: str
    seeds: int

    @classmethod
    def of(cls, scenario: Scenario, display: Display | None = None) -> "Sweep":
        """The sweep that `display`, or else the scenario's own, asks for.

        A setting that none of the scenario's methods reads brings in the first method that does.
        """
        asked = display or scenario.display
        path, limit = asked.sweep, limit_at(scenario, asked.sweep)
        values, is_log = spread(limit, asked.sweep_from, asked.sweep_to, asked.sweep_points)
        methods = scenario.methods
        if not redesigned(scenario, path):
            methods += tuple(key for key in METHODS if path in METHODS[key].settings)[:1]
        scenario = replace(scenario, methods=methods, display=Display())
        # Scenes that differ only in the swept field share one sweep, so moving along it is free.
        with suppress(InputError):
            common = edit(scenario, {path: values[len(values) // 2]})
            if edit(common, {path: value_at(scenario, path)}) == scenario:
                scenario = common
        seeds = 1 if path == "seed" else asked.sweep_seeds
        return cls(scenario, path, tuple(values.tolist()), is_log, asked.sweep_measure, seeds)

    def forecast(self) -> Forecast:
        """The cost of all its tasks, from five of its scenes."""
        keys, costs = redesigned(self.scenario, self.path), []
        for value in np.quantile(self.values, (0, 0.25, 0.5, 0.75, 1), method="nearest"):
            scene = self.scenario
            with suppress(InputError):
                scene = scene if is_batched(self.path) else edit(scene, {self.path: value})
            costs.append(scene_cost(scene, keys, with_ber=self.measure == "ber"))
        seconds = sum(cost.seconds for cost in costs) / len(costs)
        seconds += 0 if is_batched(self.path) else _CALL_SECONDS * len(keys)
        megabytes = max(cost.megabytes for cost in costs) + 20
        return Forecast(seconds * len(self.values) * self.seeds, megabytes, _ADVICE)


class Work:
    """A sweep's pieces, as far as they are done. Get it from `work_on`.

    A long sweep has many pieces, and its best value is the best of its points. So is an average's.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        seconds, count = sweep.forecast().seconds, len(sweep.values)
        parts = math.ceil(seconds / sweep.seeds / PIECE_SECONDS) if seconds > LONG_SECONDS else 1
        step = math.ceil(count / parts)
        self._places = [
            Place(seed, start, start + step)
            for seed in range(sweep.seeds)
            for start in range(0, count, step)
        ]
        self._pieces: dict[Place, Piece] = {}

    def tasks(self) -> list[Callable[[], Piece]]:
        """Those that are left. Give each one's result to `keep`."""
        left = (place for place in self._places if place not in self._pieces)
        return [partial(_piece, self.sweep, place, len(self._places) == 1) for place in left]

    def keep(self, piece: Piece) -> None:
        self._pieces[piece.place] = piece

    def numbers(self) -> Numbers:
        """The finished sweep. Any tasks that are left run here and now."""
        for task in self.tasks():
            self.keep(task())
        sweep, pieces = self.sweep, [self._pieces[place] for place in self._places]
        by_seed = {
            key: np.concatenate([piece.curves[key] for piece in pieces]).reshape(sweep.seeds, -1)
            for key in sweep.scenario.methods
        }
        means = {key: rows.mean(axis=0) for key, rows in by_seed.items()}
        bands = {key: (rows.min(axis=0), rows.max(axis=0)) for key, rows in by_seed.items()}
        gaps = {value: why for piece in pieces for value, why in piece.curves.gaps.items()}
        best = pieces[0].best or _best_point(sweep, means)
        return Numbers(means, bands if sweep.seeds > 1 else {}, gaps, best)


# A drag asks for the pin's curve on every frame, and a click on a curve asks for that curve.
@private_cache(lambda sweep: sweep.scenario.array.responses, 16)
def work_on(sweep: Sweep) -> Work:
    """The work on this sweep, which may have been begun or done before."""
    return Work(sweep)


def _piece(sweep: Sweep, place: Place, is_whole: bool) -> Piece:
    scenario = replace(sweep.scenario, seed=(sweep.scenario.seed + place.seed) % 2**32)
    values = np.array(sweep.values[place.start : place.stop])
    curves = against(scenario, sweep.path, values, sweep.measure)
    if not (top := is_whole and _best_point(sweep, curves)):
        return Piece(place, curves, None)
    found = best_value(scenario, top.key, sweep.path, values, curves[top.key], sweep.measure)
    return Piece(place, curves, Best(top.key, *found))


def _best_point(sweep: Sweep, curves: dict[str, Real]) -> Best | None:
    merits = {
        key: merit(curves[key], sweep.measure)
        for key in redesigned(sweep.scenario, sweep.path) or curves
    }
    ranges = {
        key: np.nanmax(each) - np.nanmin(each)
        for key, each in merits.items()
        if np.isfinite(each).any()
    }
    if not ranges:
        return None
    key = max(ranges, key=lambda key: round(ranges[key], 3))
    top = int(np.nanargmax(merits[key]))
    return Best(key, sweep.values[top], float(curves[key][top]))
