"""Each method's pattern over (p, q), with its scores."""

import math
from typing import Any

from kronbeam.app.plots import Fact, Pattern, Plot
from kronbeam.app.views.base import Request, Solved, View
from kronbeam.app.views.levels import gain_scale, peak_of
from kronbeam.app.wording import count, fixed, scientific
from kronbeam.core import METHODS, Result, Scenario
from kronbeam.core.numeric import Complex


def pattern_of(scenario: Scenario, weights: Complex, **plot: Any) -> Pattern:
    """The map of weights (N_v, N_h) on the scenario's array; `plot` gives its key and title."""
    array, desired = scenario.array, scenario.sources[0]
    return Pattern(
        array=array,
        weights=weights,
        scale=gain_scale(scenario.display),
        peak_db=10 * math.log10(peak_of(array, weights)),
        lobes=tuple(array.grating_lobes(desired.p, desired.q)),
        **plot,
    )


def draw(request: Request) -> list[Plot]:
    return [
        pattern_of(
            request.scenario,
            result.effective,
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
    sinr_tip = "Signal to interference-plus-noise ratio at the output. Higher is better."
    loss_tip = "MMSE's SINR minus this method's. MMSE itself can be far below the ceiling."
    ber_tip = "Bit error ratio: the share of QPSK bits decided wrongly. Lower is better."
    flops_tip = "Floating-point operations that the textbook algorithm needs to design this filter."
    if needs := METHODS[result.method].needs:
        flops_tip += f" It must be told {needs}. Told the same, MMSE costs about as little."
    flops_tip += f" The filter needs {result.filter.rf_chains} RF chains."
    if result.filter.analogue is not None:
        loss_tip += " The phases come from a search, so the hardware may allow a smaller loss."
    return (
        Fact("SINR", fixed(result.sinr_db, " dB"), result.sinr_db, sinr_tip, changes[0]),
        Fact("Below MMSE", fixed(loss, " dB"), loss, loss_tip, changes[1]),
        Fact("BER", scientific(result.ber), result.ber, ber_tip, changes[2]),
        Fact("Flops", count(result.flops), result.flops, flops_tip, changes[3]),
    )


def _factor(now: float, before: float) -> str:
    if math.isclose(now, before, rel_tol=5e-3):
        return "same"
    if min(now, before) < 1e-300:
        return "higher" if now > before else "lower"
    return ("×" if now > before else "÷") + scientific(max(now / before, before / now))


PATTERNS = View("patterns", "Patterns", "", draw)
