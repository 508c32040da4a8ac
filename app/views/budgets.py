"""Where each method's SINR went: a line to stand under its map, and the terms behind it."""

from functools import partial

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.plots import Fact, Plot
from kronbeam.app.views.base import (
    TASK_SECONDS,
    Options,
    Plan,
    Request,
    View,
    drawing_forecast,
    scene_and_pin,
    sweep_forecast,
)
from kronbeam.app.wording import fixed
from kronbeam.core import Array, Result, Scenario
from kronbeam.core.analysis.budget import SinrBudget, sinr_budget
from kronbeam.core.analysis.workload import seconds_per_scene

MOST_BLAME_SECONDS = 10  # finding the culprit takes one design for each interferer
QUICK_SECONDS = 5e-4  # of forecast time, to draw without a worker; it really takes 30 times that
SMALL_LOSS_DB = 1
WORTH_DRAGGING = 0.25  # advise moving an interferer if that would undo this share of the loss
ROW_AND_COLUMN = (
    " KMMSE designs its row and its column apart, and both try to null every interferer. One that"
    " nearly shares the desired source's p or q takes the beam down with it."
)


def blame_seconds(scenario: Scenario) -> float:
    """Roughly how long it takes to find the culprit: the interferer that costs the most SINR."""
    return (len(scenario.sources) - 1) * seconds_per_scene(scenario)


def draw(request: Request) -> list[Plot] | Plan:
    scenario, seconds = request.scenario, blame_seconds(request.scenario)
    if seconds < QUICK_SECONDS and not request.draft:
        return _piece(scenario, request.shown, blame=True)[1]
    # If the culprit is slow to find, a first task shows the budget without it.
    passes = [False] * (seconds > TASK_SECONDS) + [True] * (seconds < MOST_BLAME_SECONDS)
    blamed = False

    def absorb(piece: tuple[bool, list[Plot]]) -> list[Plot] | None:
        nonlocal blamed
        if blamed:
            return None
        blamed, plots = piece
        return plots

    return Plan([partial(_piece, scenario, request.shown, blame) for blame in passes], absorb)


def _piece(scenario: Scenario, results: list[Result], blame: bool) -> tuple[bool, list[Plot]]:
    return blame, [_plot(sinr_budget(scenario, result), blame) for result in results]


def _plot(budget: SinrBudget, blame: bool) -> Plot:
    """The title sums up the budget, the subtitle is the culprit's number, the note its cost."""
    culprit = budget.culprit if blame else None
    terms = (
        ("Ceiling", budget.ceiling_db, "All the array's gain, and no interferer."),
        ("Gain given up", budget.gain_given_up_db, "The price of nulls, tapers and errors."),
        ("Interference left", budget.interference_left_db, "How far it lifts the noise."),
        ("SINR", budget.sinr_db, "What remains."),
    )
    return Plot(
        key=budget.result.method,
        title=_line(budget, culprit),
        subtitle=str(culprit or ""),
        facts=tuple(Fact(label, fixed(value, " dB"), value, tip) for label, value, tip in terms),
        note=_blame(budget) if blame else "",
    )


def _line(budget: SinrBudget, culprit: int | None) -> str:
    gain, left = budget.gain_given_up_db, budget.interference_left_db
    if gain + left < SMALL_LOSS_DB:
        ceiling = f"the {fixed(budget.ceiling_db, ' dB')} ceiling"
        if gain + left < 0.05:
            return f"Reaches {ceiling}"
        return f"Only {fixed(gain + left, ' dB')} under {ceiling}"
    back = budget.given_back_db[culprit] if culprit else 0
    advice = f": drag interferer {culprit} away" if back >= WORTH_DRAGGING * (gain + left) else ""
    if left > gain:
        return f"Interference costs {fixed(left, ' dB')}{advice}"
    if back > left and _knows_all(budget.scenario):
        return f"Nulls cost {fixed(gain, ' dB')} of gain{advice}"
    return f"Gives up {fixed(gain, ' dB')} of gain{advice}"


def _knows_all(scenario: Scenario) -> bool:
    """Whether there is no training, pointing or hardware error, so only nulls can cost gain."""
    array = scenario.array
    is_ideal = array == Array(array.n_h, array.n_v, array.d_h, array.d_v, array.element)
    return is_ideal and not (scenario.snapshots or scenario.pointing_error_deg)


def _blame(budget: SinrBudget) -> str:
    if not (culprit := budget.culprit):
        return "No one interferer is to blame."
    back = budget.given_back_db[culprit]
    is_cross = (
        budget.result.method == "kmmse" and back > budget.interference_left_db + SMALL_LOSS_DB
    )
    return (
        f"Interferer {culprit} is most to blame: without it the SINR would be "
        f"{fixed(back, ' dB')} higher.{ROW_AND_COLUMN * is_cross}"
    )


def _forecast(scenario: Scenario, options: Options, pinned: Scenario | None) -> Forecast:
    if blame_seconds(scenario) < MOST_BLAME_SECONDS:
        return sweep_forecast(scenario, len(scenario.sources) - 1)
    return drawing_forecast(scenario)


BUDGETS = View("budgets", "Where the SINR went", "", draw, lambda r: scene_and_pin(r)[0], _forecast)
