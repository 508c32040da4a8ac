"""The score that would result with the selected interferer at every (p, q).

The danger lies in a spot on the desired source, a cross through it, and its sidelobes, and all of
them can be far narrower than a cell. So they are sampled on purpose, and a cell shows the worst of
its samples.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.plots import Map, Plot, Scale
from kronbeam.app.views.base import (
    MOST_SECONDS,
    TASK_SECONDS,
    Options,
    Plan,
    Request,
    View,
    sweep_forecast,
)
from kronbeam.core import METHODS, Display, InputError, Scenario, against_direction
from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.numeric import Index, Real

POINTS = 101
COSINES = np.linspace(-1, 1, POINTS)
STRIDES = (20, 4, 2, 1)  # each pass fills in the points between those of the last
# Offsets from the desired source's p and q, in cells. KMMSE's dips lie there, closer at a lower ρ.
BESIDE = 0.495 / 3.0 ** np.arange(6)


@dataclass(frozen=True)
class _Samples:
    """Where one axis is sampled."""

    cosines: Real
    places: Real  # counted in cells of the finest map
    strides: Index  # a sample is in each pass whose stride divides its entry here

    @classmethod
    def along(cls, elements: int, spacing: float, desired: float) -> "_Samples":
        width, lobe = COSINES[1] - COSINES[0], 1 / (elements * spacing)
        regular = COSINES
        if lobe < 4 * width:  # the cells' centres would beat against the sidelobes
            crests = desired + lobe * (np.floor((COSINES - desired) / lobe) + 0.5)
            regular = np.clip(crests, COSINES - width / 2, COSINES + width / 2).clip(-1, 1)
        # The array cannot tell these from the desired source: itself and its grating lobes.
        twins = desired + np.arange(-4, 5) / spacing if elements > 1 else np.array([desired])
        offsets = np.concatenate([[0], -BESIDE, BESIDE]) * width
        special = twins[np.abs(twins) <= 1 + 1e-9, None] + offsets
        special = special.clip(-1, 1).ravel()
        # The first pass must stay quick, and takes one offset on each side.
        early = np.resize(np.isin(np.abs(offsets), (0, BESIDE[1] * width)), special.shape)
        return cls(
            np.append(regular, special),
            np.append(np.arange(POINTS), (special + 1) / width),
            np.append(np.arange(POINTS), np.where(early, 0, STRIDES[1])),
        )

    def in_pass(self, stride: int) -> Index:
        return np.flatnonzero(self.strides % stride == 0)


def _both_axes(scenario: Scenario) -> tuple[_Samples, _Samples]:
    array, desired = scenario.array, scenario.sources[0]
    across = _Samples.along(array.n_h, array.d_h, desired.p)
    return across, _Samples.along(array.n_v, array.d_v, desired.q)


def scenes_by_pass(scenario: Scenario) -> list[int]:
    """How many scenes have been scored by the end of each pass."""
    across, up = _both_axes(scenario)
    return [len(across.in_pass(stride)) * len(up.in_pass(stride)) for stride in STRIDES]


def _inputs(request: Request) -> Hashable:
    """All but the interferer's own direction, so that dragging it costs nothing here."""
    scenario, index = request.scenario, request.options.interferer(request.scenario)
    sources = list(scenario.sources)
    sources[index] = replace(sources[index], p=0, q=0)
    return (
        replace(scenario, sources=tuple(sources), display=Display()),
        index,
        request.options.measure,
    )


def _piece(
    scenario: Scenario, source: int, measure: str, at: Index, p: Real, q: Real
) -> tuple[Index, dict[str, Real]]:
    return at, against_direction(scenario, source, p, q, measure)


def draw(request: Request) -> Plan:
    """One map for each method, coarse at first and then finer."""
    scenario, measure = request.scenario, request.options.measure
    source = request.options.interferer(scenario)
    if not source:
        raise InputError("Add an interferer to see where it would do harm")
    across, up = _both_axes(scenario)
    p, q = np.meshgrid(across.cosines, up.cosines)
    seconds = seconds_per_scene(scenario, with_ber=measure == "ber")
    numbers = np.arange(p.size).reshape(p.shape)
    passes = {s: numbers[np.ix_(up.in_pass(s), across.in_pass(s))].ravel() for s in STRIDES}
    unfinished = [s for s in STRIDES if len(passes[s]) * seconds < MOST_SECONDS]
    if not unfinished:
        raise InputError("A danger map of this scene would take too long: use fewer snapshots")

    tasks, planned = [], np.empty(0, dtype=int)
    for stride in unfinished:
        fresh, planned = np.setdiff1d(passes[stride], planned), passes[stride]
        parts = min(len(fresh), math.ceil(len(fresh) * seconds / TASK_SECONDS))
        tasks += [
            partial(_piece, scenario, source, measure, at, p.ravel()[at], q.ravel()[at])
            for at in np.array_split(fresh, parts)
        ]
    values = {key: np.full(p.size, np.nan) for key in scenario.methods}

    def worst_by_cell(scores: Real, stride: int) -> Real:
        rows, columns = np.divmod(passes[stride], p.shape[1])
        places = np.array([up.places[rows], across.places[columns]])
        cells = tuple(np.round(places / stride).astype(int))
        worst = np.full((len(COSINES[::stride]),) * 2, np.nan)
        (np.fmax if measure == "ber" else np.fmin).at(worst, cells, scores[passes[stride]])
        return worst

    def absorb(piece: tuple[Index, dict[str, Real]]) -> list[Plot] | None:
        for key, scores in values.items():
            scores[piece[0]] = piece[1][key]
        finished = [s for s in unfinished if not np.isnan(scores[passes[s]]).any()]
        if not finished:
            return None
        del unfinished[: len(finished)]
        stride = finished[-1]
        return [
            _map(scenario, source, measure, key, worst_by_cell(scores, stride), bool(unfinished))
            for key, scores in values.items()
        ]

    return Plan(tasks, absorb)


def _map(
    scenario: Scenario, source: int, measure: str, key: str, values: Real, refining: bool
) -> Map:
    if table := scenario.array.table:
        p, q = np.meshgrid(*[np.linspace(-1, 1, len(values))] * 2)
        values = np.where(table.covers(p, q) | (np.hypot(p, q) > 1), values, np.nan)
    # Bright is good on both scales, as it is toward the desired source on a pattern.
    if measure == "ber":
        values, scale = np.log10(np.maximum(values, 1e-300)), Scale("log₁₀ BER", -12, 0, "magma_r")
    else:
        desired = scenario.sources[0]
        gain = scenario.array.size * scenario.array.mean_gain(desired.p, desired.q)
        best = 5 * math.ceil((scenario.snr_db + 10 * math.log10(gain)) / 5)
        scale = Scale("SINR (dB)", best - 30, best, "magma")
    detail = "" if len(values) == POINTS else f", {len(values)}² points"
    return Map(
        key=key,
        title=METHODS[key].label,
        subtitle=f"with interferer {source} here{', refining…' if refining else detail}",
        ink=key,
        values=values,
        scale=scale,
    )


def _forecast(scenario: Scenario, options: Options, pinned: Scenario | None) -> Forecast:
    """The cost up to the finest pass that `draw` will plan."""
    passes = [
        sweep_forecast(scenario, n, options.measure == "ber") for n in scenes_by_pass(scenario)
    ]
    return next((each for each in reversed(passes) if each.seconds < MOST_SECONDS), Forecast(0))


DANGER = View("danger", "Danger map", "Danger map", draw, _inputs, _forecast)
