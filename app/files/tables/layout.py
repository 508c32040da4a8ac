"""Which rectangular array a table describes, judged by how its phases turn with direction."""

import math
from typing import Any, NamedTuple

import numpy as np

from kronbeam.core import Array, InputError, ResponseTable, Scenario, edit
from kronbeam.core.array.antenna import SIDE
from kronbeam.core.array.responses import Responses
from kronbeam.core.numeric import TINY, Complex, Real, power, to_db

SPACINGS = np.outer([1, -1], np.arange(25, 201) / 100).ravel()  # negative if counted backward
SAME_SPACING = 0.045  # in wavelengths; coupling can shift the apparent spacing this much
LEAST_LIKENESS = 0.6
MOST_VALUES = 2**16  # of a table that are looked at
_BACKWARD = {
    (False, True): "its elements seem to count from the top row",
    (True, False): "its elements seem to count from the right",
    (True, True): "its phases turn the other way (conjugate them), or its elements count backward",
}


class Layout(NamedTuple):
    """`likeness` is 1 if neighbours' phases differ just as on an ideal array, 0 if at random."""

    likeness: float
    fields: dict[str, Any]  # of that array
    disorder: str  # how the table's element order differs from ours, if it does


def likeliest_layout(table: ResponseTable, like: Array | None = None) -> Layout:
    """Of all with the table's size. Where the table cannot tell, `like` decides."""
    like, size = like or Array(1, 1), table.size
    p, q, a = table.samples
    some = np.random.default_rng(0).permutation(len(p))[: min(1000, MOST_VALUES // size)]
    p, q, a = p[some], q[some], a[:, some]
    best, best_score = Layout(0, {}, ""), -np.inf
    for n_h in range(1, int(SIDE.high) + 1):
        if size % n_h or (n_v := size // n_h) > SIDE.high:
            continue
        by_rows, by_columns = a.reshape(n_v, n_h, -1), a.reshape(n_h, n_v, -1).swapaxes(0, 1)
        for grid in (by_rows, by_columns):
            across, d_h = _spacing(grid.swapaxes(0, 1), p, like.d_h)
            upward, d_v = _spacing(grid, q, like.d_v)
            disorder = _BACKWARD.get((d_h < 0, d_v < 0), "")
            if grid is by_columns:
                disorder = "its elements seem to count along columns"
            likeness = min(across, upward)
            if (score := likeness + 0.01 * (n_h == like.n_h) - 0.01 * bool(disorder)) > best_score:
                fields = {"n_h": n_h, "n_v": n_v, "d_h": abs(d_h), "d_v": abs(d_v)}
                best, best_score = Layout(likeness, fields, disorder), score
    return best


def _spacing(grid: Complex, cosines: Real, usual: float) -> tuple[float, float]:
    """The likeness and the spacing along the first axis of `grid`."""
    if len(grid) == 1:
        return 1.0, usual
    steps, spacings = grid[1:] * grid[:-1].conj(), np.append(usual, SPACINGS)
    turned = np.exp(-2j * np.pi * np.outer(spacings, cosines)) @ steps.sum(axis=(0, 1))
    likeness = turned.real / (np.abs(steps).sum() + TINY)
    best = int(likeness.round(9).argmax())
    best *= abs(spacings[best] - usual) > SAME_SPACING
    return float(likeness[best]), float(spacings[best])


def fitted(scenario: Scenario, responses: Responses, notes: list[str]) -> Scenario:
    """`scenario` with these responses, and with the size and spacing that they state or show."""
    array, layout, side = scenario.array, {}, math.isqrt(responses.size)
    if isinstance(responses, ResponseTable):
        found = likeliest_layout(responses, array)
        layout = found.fields if found.likeness >= LEAST_LIKENESS else {}
    elif array.size != responses.size == side**2:
        layout = {"n_h": side, "n_v": side}
    layout |= responses.layout
    if not layout and array.size != responses.size:
        raise InputError(
            f"it describes {responses.size} elements but not their layout: "
            f"give the array that size, in place of {array.n_h}×{array.n_v}, and open it again"
        )
    changes = {f"array.{key}": value for key, value in layout.items()}
    scenario = edit(scenario, changes | {"array.responses": responses})
    notes.append(f"{responses.summary}, taken as {_words(vars(scenario.array))}")
    notes.extend(warnings_about(scenario.array))
    return scenario


def _words(fields: dict[str, Any]) -> str:
    return "{n_h}×{n_v} at {d_h:g}λ × {d_v:g}λ".format_map(fields)


def warnings_about(array: Array) -> list[str]:
    """What looks wrong with the array's table, if it has one."""
    if (table := array.table) is None:
        return []
    found, warnings = likeliest_layout(table, array), []
    if found.likeness < LEAST_LIKENESS:
        warnings.append("its phases fit no rectangular array: they must all share one origin")
    elif found.disorder:
        warnings.append(f"{found.disorder}; they must count along rows from the bottom left")
    elif _words(found.fields) != _words(vars(array)):
        warnings.append(f"its phases suggest {_words(found.fields)}")
    if round(table.step_deg) > round(finest := table.fine_step_deg(array)):
        warnings.append(
            f"its samples are up to about {table.step_deg:.0f}° apart; between them, nulls may be "
            f"off, since an array this wide needs {finest:.0f}°"
        )
    if abs(peak := float(to_db(power(table.samples[2]).max()))) > 20:
        warnings.append(f"its peak gain is {peak:.0f} dBi, which adds to the SNR: is |a|² a gain?")
    return warnings
