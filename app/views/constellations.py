"""Each method's output symbols, with counted bit errors beside the computed ratio."""

import numpy as np

from kronbeam.app.plots import Axis, Chart, Fact, Plot, Series
from kronbeam.app.views.base import Request, View
from kronbeam.app.wording import scientific
from kronbeam.core import METHODS, Result, Scenario, transmit

SYMBOLS = 1000
IDEAL = np.exp(1j * np.pi * (np.arange(4) / 2 + 0.25))


def constellation(method: str, series: tuple[Series, ...], facts: tuple[Fact, ...]) -> Chart:
    """A method's output symbols on the complex plane, for symbols of unit power."""
    return Chart(
        key=method,
        title=METHODS[method].label,
        ink=method,
        x=Axis("In-phase", -2, 2, whole=True),
        y=Axis("Quadrature", -2, 2, whole=True),
        shape="square",
        series=series,
        facts=facts,
    )


def _chart(scenario: Scenario, result: Result) -> Chart:
    sent = transmit(scenario, result, SYMBOLS)
    wrong = sent.wrong_bits > 0
    errors = int(sent.wrong_bits.sum())
    y = sent.received / (np.sqrt(np.mean(np.abs(sent.received) ** 2)) or 1)
    counted_tip = (
        f"Wrong bits among {SYMBOLS} simulated symbols, drawn at unit power, with the "
        "desired signal's common phase removed."
    )
    return constellation(
        result.method,
        series=(
            Series("", result.method, y[~wrong].real, y[~wrong].imag, "dots"),
            Series("wrong", "interferer", y[wrong].real, y[wrong].imag, "dots"),
            Series("sent", "desired", IDEAL.real, IDEAL.imag, "symbols"),
        ),
        facts=(
            Fact("Wrong bits", f"{errors} of {sent.bits}", errors, counted_tip),
            Fact("Counted BER", f"{errors / sent.bits:g}", errors / sent.bits, counted_tip),
            Fact("Exact BER", scientific(result.ber), result.ber, "The exact bit error ratio."),
        ),
    )


def draw(request: Request) -> list[Plot]:
    """One constellation for each method, as a coherent receiver sees it."""
    return [_chart(request.scenario, result) for result in request.shown]


CONSTELLATIONS = View("constellations", "Constellations", "Constellations", draw)
