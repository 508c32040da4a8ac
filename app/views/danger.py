"""The score that would result with the selected interferer at every (p, q)."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from kronbeam.app.plots import Map, Plot, Scale
from kronbeam.app.views.base import MOST_SECONDS, TASK_SECONDS, Plan, Request, View
from kronbeam.core import METHODS, Display, InputError, Scenario, against_direction
from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.array.elements import element_gain
from kronbeam.core.numeric import Index, Real

POINTS = 101
COSINES = np.linspace(-1, 1, POINTS)
STRIDES = (20, 4, 2, 1)  # each pass fills in the points between those of the last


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
    scenario: Scenario, source: int, measure: str, cells: Index
) -> tuple[Index, dict[str, Real]]:
    rows, columns = np.divmod(cells, POINTS)
    return cells, against_direction(scenario, source, COSINES[columns], COSINES[rows], measure)


def draw(request: Request) -> Plan:
    scenario, measure = request.scenario, request.options.measure
    source = request.options.interferer(scenario)
    if not source:
        raise InputError("Add an interferer to see where it would do harm")
    seconds = seconds_per_scene(scenario, with_ber=measure == "ber")
    strides = [s for s in STRIDES if len(COSINES[::s]) ** 2 * seconds < MOST_SECONDS]
    if not strides:
        raise InputError("A danger map of this scene would take too long: use fewer snapshots")

    cells, planned = np.arange(POINTS**2).reshape(POINTS, POINTS), np.empty(0, dtype=int)
    tasks = []
    for stride in strides:
        fresh = np.setdiff1d(cells[::stride, ::stride], planned)
        planned = np.append(planned, fresh)
        parts = min(len(fresh), math.ceil(len(fresh) * seconds / TASK_SECONDS))
        tasks += [
            partial(_piece, scenario, source, measure, at) for at in np.array_split(fresh, parts)
        ]

    values = {key: np.full(cells.shape, np.nan) for key in scenario.methods}
    unfinished = list(strides)

    def absorb(piece: tuple[Index, dict[str, Real]]) -> list[Plot] | None:
        for key, grid in values.items():
            grid.flat[piece[0]] = piece[1][key]
        finished = [s for s in unfinished if not np.isnan(grid[::s, ::s]).any()]
        if not finished:
            return None
        del unfinished[: len(finished)]
        step = finished[-1]
        return [
            _map(scenario, source, measure, key, grid[::step, ::step], bool(unfinished))
            for key, grid in values.items()
        ]

    return Plan(tasks, absorb)


def _map(
    scenario: Scenario, source: int, measure: str, key: str, values: Real, refining: bool
) -> Map:
    # Bright is dangerous on both scales.
    if measure == "ber":
        values, scale = np.log10(np.maximum(values, 1e-300)), Scale("log₁₀ BER", -12, 0, "magma")
    else:
        desired = scenario.sources[0]
        gain = scenario.array.size * element_gain(scenario.array.element, desired.p, desired.q)
        best = 5 * math.ceil((scenario.snr_db + 10 * math.log10(gain)) / 5)
        scale = Scale("SINR (dB)", best - 30, best, "magma_r")
    detail = "" if len(values) == POINTS else f", {len(values)}² points"
    return Map(
        key=key,
        title=METHODS[key].label,
        subtitle=f"if interferer {source} were here{', refining…' if refining else detail}",
        ink=key,
        values=values.copy(),
        scale=scale,
    )


DANGER = View("danger", "Danger map", "Danger map", draw, _inputs)
