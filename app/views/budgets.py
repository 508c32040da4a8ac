"""Where each method's SINR went and what would bring it back: the line under its map."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

from kronbeam.app.jobs.forecast import MOST_MEGABYTES, Forecast
from kronbeam.app.plots import Fact, Plot
from kronbeam.app.views.base import (
    TASK_SECONDS,
    Advice,
    Options,
    Plan,
    Request,
    View,
    drawing_forecast,
    scene_and_pin,
    sweep_forecast,
)
from kronbeam.app.wording import fixed
from kronbeam.core import Result, Scenario
from kronbeam.core.analysis.budget import SinrBudget, sinr_budget
from kronbeam.core.analysis.remedies import Remedy, remedies, remedies_cost
from kronbeam.core.analysis.starts import CLEARLY_DB

MOST_SECONDS = 10  # of forecast time, to look for the culprit or for remedies
NO_ADVICE = Advice(controls=())
ROW_AND_COLUMN = (
    " KMMSE designs its row and its column apart, and both try to null every interferer. One that"
    " nearly shares the desired source's p or q takes the beam down with it."
)


@dataclass(frozen=True)
class Offer:
    """A remedy as the page shows it. Without an `action` it has no button."""

    text: str
    action: str
    changes: tuple[tuple[str, Any], ...]


@dataclass(frozen=True, kw_only=True)
class Budget(Plot):
    """The title is the line, the subtitle the culprit's number, and the note what that one costs.

    The line is the first offer's text, if there is one.
    """

    offers: tuple[Offer, ...]


def draw(request: Request) -> Plan:
    scenario, advice = request.scenario, _advice(request)
    cost = _remedies_forecast(scenario) if advice != NO_ADVICE else None
    if not cost:
        advice, cost = NO_ADVICE, _blame_forecast(scenario)
    sums = partial(_piece, scenario, request.shown, False, NO_ADVICE)
    whole = partial(_piece, scenario, request.shown, True, advice)
    # If the whole takes long, a first task shows the sums alone.
    tasks = [sums] if not cost else [sums, whole] if cost.seconds > TASK_SECONDS else [whole]
    is_whole = False

    def absorb(piece: tuple[bool, list[Plot]]) -> list[Plot] | None:
        nonlocal is_whole
        if is_whole:
            return None
        is_whole, plots = piece
        return plots

    return Plan(tasks, absorb)


def _advice(request: Request) -> Advice:
    """Remedies take dozens of designs, so they wait until the hand lets go."""
    return NO_ADVICE if request.draft or request.advice.controls == () else request.advice


def _piece(
    scenario: Scenario, results: list[Result], blame: bool, advice: Advice
) -> tuple[bool, list[Plot]]:
    return blame, [_plot(sinr_budget(scenario, result), blame, advice) for result in results]


def _plot(budget: SinrBudget, blame: bool, advice: Advice) -> Budget:
    found = remedies(budget, advice.allows) if advice != NO_ADVICE else []
    offers = tuple(
        Offer(_cause(budget, each), each.action if advice.has_buttons else "", each.changes)
        for each in found
    )
    terms = (
        ("Ceiling", budget.ceiling_db, "All the array's gain, and no interferer."),
        ("Gain given up", budget.gain_given_up_db, "The price of nulls, tapers and errors."),
        ("Interference left", budget.interference_left_db, "How far it lifts the noise."),
        ("SINR", budget.sinr_db, "What remains."),
    )
    return Budget(
        key=budget.result.method,
        title=offers[0].text if offers else _main_loss(budget),
        subtitle=str(budget.culprit or "") if blame else "",
        facts=tuple(Fact(label, fixed(value, " dB"), value, tip) for label, value, tip in terms),
        note=_blame(budget) if blame else "",
        offers=offers,
    )


def _cause(budget: SinrBudget, remedy: Remedy) -> str:
    """With the whole loss, where most of it would remain."""
    lost_db = budget.ceiling_db - budget.sinr_db
    whole = f" of {fixed(lost_db)} dB" if remedy.gain_db < lost_db / 2 else " dB"
    return f"{remedy.cause} {fixed(remedy.gain_db)}{whole}"


def _main_loss(budget: SinrBudget) -> str:
    """What the sums alone can tell. It names no cause, since none was tried or none helped."""
    gain, left = budget.gain_given_up_db, budget.interference_left_db
    if gain + left < CLEARLY_DB:
        ceiling = f"the {fixed(budget.ceiling_db, ' dB')} ceiling"
        if gain + left < 0.05:
            return f"Reaches {ceiling}"
        return f"Only {fixed(gain + left, ' dB')} under {ceiling}"
    if left > gain:
        return f"Interference costs {fixed(left, ' dB')}"
    return f"Gives up {fixed(gain, ' dB')} of gain"


def _blame(budget: SinrBudget) -> str:
    if not (culprit := budget.culprit):
        return "No one interferer is to blame."
    back = budget.given_back_db[culprit]
    is_cross = budget.result.method == "kmmse" and back > budget.interference_left_db + CLEARLY_DB
    return (
        f"Interferer {culprit} is most to blame: without it the SINR would be "
        f"{fixed(back, ' dB')} higher.{ROW_AND_COLUMN * is_cross}"
    )


def _blame_forecast(scenario: Scenario) -> Forecast | None:
    """Finding the culprit takes one design for each interferer. None if that is too slow."""
    cost = sweep_forecast(scenario, len(scenario.sources) - 1)
    return cost if cost.seconds < MOST_SECONDS else None


def _remedies_forecast(scenario: Scenario) -> Forecast | None:
    """None if they are too slow or too large to try."""
    seconds, megabytes = remedies_cost(scenario)
    fits = seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES / 2
    return Forecast(seconds, megabytes + 20) if fits else None


def _forecast(scenario: Scenario, options: Options, pinned: Scenario | None) -> Forecast:
    return _remedies_forecast(scenario) or _blame_forecast(scenario) or drawing_forecast(scenario)


def _inputs(request: Request) -> Hashable:
    return scene_and_pin(request)[0], _advice(request)


BUDGETS = View("budgets", "Where the SINR went", "", draw, _inputs, _forecast)
