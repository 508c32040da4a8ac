"""Each method's pattern over (p, q), with its scores."""

import math

import numpy as np

from kronbeam.app.plots import Fact, Map, Plot
from kronbeam.app.views.base import Request, Solved, View, scene_and_pin
from kronbeam.app.views.levels import gain_scale, relative
from kronbeam.app.wording import count, fixed, scientific
from kronbeam.core import METHODS, Result, Scenario
from kronbeam.core.analysis.patterns import pattern_map
from kronbeam.core.numeric import Complex, to_db

POINTS = 201
DRAFT_POINTS = 81


def pattern_of(scenario: Scenario, weights: Complex, points: int = POINTS, **plot: object) -> Map:
    array, desired = scenario.array, scenario.sources[0]
    # Weights range over many decades; single precision needs them near 1.
    size = float(np.abs(weights).max()) or 1.0
    pattern = pattern_map(array, weights / size, points, np.complex64)
    peak = float(pattern.max())
    return Map(
        values=relative(pattern, scenario.display),
        scale=gain_scale(scenario.display),
        peak_db=float(to_db(peak * size**2)),
        lobes=tuple(array.grating_lobes(desired.p, desired.q)),
        **plot,  # type: ignore[arg-type]
    )


def draw(request: Request) -> list[Plot]:
    return [
        pattern_of(
            request.scenario,
            result.effective,
            DRAFT_POINTS if request.draft else POINTS,
            key=result.method,
            title=METHODS[result.method].label,
            subtitle=METHODS[result.method].summary,
            ink=result.method,
            facts=_facts(request, result),
            note=result.filter.note,
        )
        for result in request.shown
    ]


def _loss(solved: Solved, result: Result) -> float:
    return solved.results["mmse"].sinr_db - result.sinr_db


def _facts(request: Request, result: Result) -> tuple[Fact, ...]:
    loss = _loss(request, result)
    changes = ["", "", "", ""]
    if request.pinned and (before := request.pinned.results.get(result.method)):
        changes = [
            fixed(result.sinr_db - before.sinr_db, " dB", signed=True),
            fixed(loss - _loss(request.pinned, before), " dB", signed=True),
            _factor(result.ber, before.ber),
            _factor(result.flops, before.flops),
        ]
    sinr_tip = "Desired power over interference plus noise, at the output. Higher is better."
    loss_tip = "MMSE's SINR minus this method's. It can be negative when MMSE is badly informed."
    ber_tip = "The share of QPSK bits decided wrongly, computed exactly. Lower is better."
    flops_tip = "Operations that the textbook algorithm needs to design this filter."
    return (
        Fact("SINR", fixed(result.sinr_db, " dB"), result.sinr_db, sinr_tip, changes[0]),
        Fact("Loss", fixed(loss, " dB"), loss, loss_tip, changes[1]),
        Fact("BER", scientific(result.ber), result.ber, ber_tip, changes[2]),
        Fact("Flops", count(result.flops), result.flops, flops_tip, changes[3]),
    )


def _factor(now: float, before: float) -> str:
    if math.isclose(now, before, rel_tol=5e-3):
        return "same"
    if min(now, before) < 1e-300:
        return "higher" if now > before else "lower"
    return ("×" if now > before else "÷") + scientific(max(now / before, before / now))


PATTERNS = View("patterns", "Patterns", "", draw, lambda r: (scene_and_pin(r), r.draft))
