"""BER against SNR for this geometry, each filter redesigned at each SNR."""

import math
from functools import partial

import numpy as np

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.plots import Axis, Chart, Plot, Rule, Series, ghost
from kronbeam.app.views.base import (
    MOST_SECONDS,
    TASK_SECONDS,
    Options,
    Plan,
    Request,
    View,
    sweep_forecast,
)
from kronbeam.app.wording import plain
from kronbeam.core import METHODS, Scenario, against_snr
from kronbeam.core.analysis.workload import seconds_per_scene
from kronbeam.core.array.responses import private_cache
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.records import SNR

Piece = tuple[bool, tuple[float, ...], dict[str, Real]]  # pinned?, SNRs, BER by method


def snr_points(scenario: Scenario) -> Real:
    """The SNRs to draw: 50 dB or more, from one too low for the array's gain. Fewer if slow."""
    start = 10 * math.floor(-math.log10(scenario.array.size) - 0.5)
    low = max(SNR.low, min(start, 10 * math.floor(scenario.snr_db / 10)))
    high = min(SNR.high, max(start + 50, 10 * math.ceil(scenario.snr_db / 10)))
    affordable = MOST_SECONDS / 10 / seconds_per_scene(scenario, with_ber=True)
    return np.union1d(np.linspace(low, high, int(np.clip(affordable, 6, 41))), scenario.snr_db)


# A pinned scene is asked for again on every frame of a drag.
@private_cache(lambda _, scenario, __: scenario.array.responses, 64)
def _piece(pinned: bool, scenario: Scenario, snr_db: tuple[float, ...]) -> Piece:
    return pinned, snr_db, against_snr(scenario, snr_db)


def _tasks(pinned: bool, scenario: Scenario) -> list[partial[Piece]]:
    points = snr_points(scenario).tolist()
    step = max(1, int(2 * TASK_SECONDS / seconds_per_scene(scenario, with_ber=True)))
    return [
        partial(_piece, pinned, scenario, tuple(points[start : start + step]))
        for start in range(0, len(points), step)
    ]


def draw(request: Request) -> Plan:
    """One curve for each method, and faint ones for a pinned scene."""
    scenario = request.scenario
    tasks = _tasks(False, scenario)
    if request.pinned:
        tasks[:0] = _tasks(True, request.pinned.scenario)
    pieces: list[Piece] = []

    def absorb(piece: Piece) -> list[Plot] | None:
        pieces.append(piece)
        if len(pieces) < len(tasks):
            return None
        series = _curves([piece for piece in pieces if not piece[0]])
        ghosts = map(ghost, _curves([piece for piece in pieces if piece[0]]))
        return [
            Chart(
                key="ber",
                title="BER against SNR",
                x=Axis("SNR (dB)", series[0].x[0], series[0].x[-1]),
                y=Axis("BER", 1e-12, 1, log=True),
                series=(*ghosts, *series),
                rules=(Rule(scenario.snr_db, "neutral", f"{plain(scenario.snr_db)} dB"),),
            )
        ]

    return Plan(tasks, absorb)


def _curves(pieces: list[Piece]) -> list[Series]:
    if not pieces:
        return []
    _, snrs, parts = zip(*sorted(pieces, key=lambda piece: piece[1]), strict=True)
    return [
        Series(
            METHODS[key].label, key, np.concatenate(snrs), np.concatenate([p[key] for p in parts])
        )
        for key in parts[0]
    ]


def _forecast(scenario: Scenario, options: Options, pinned: Scenario | None) -> Forecast:
    curves = (sweep_forecast(s, len(snr_points(s)), with_ber=True) for s in (scenario, pinned) if s)
    return sum(curves, Forecast(0))


BER_CURVE = View("ber", "BER against SNR", "Cuts & BER", draw, forecast=_forecast)
