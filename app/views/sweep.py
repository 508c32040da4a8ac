"""Any score against any number of the scene, with the best value marked."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.plots import Axis, Chart, Fact, Plot, Rule, Series, ghost
from kronbeam.app.views.base import Options, Plan, Request, View
from kronbeam.app.views.sweep_work import Best, Numbers, Sweep, work_on
from kronbeam.app.wording import SCORE_NAMES, count, field_name, fixed, plain, scientific
from kronbeam.core import METHODS, Display, InputError, Scenario, condition_numbers
from kronbeam.core.analysis.sweeps import merit
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.numeric_fields import limit_at, value_at

MOST_MARKED = 16  # a curve with more points shows no symbols
LOWEST_RATIO = 1e-12  # of a BER or an MSE on the axis
_WRITTEN: dict[str, Callable[[float], str]] = {
    "sinr_db": partial(fixed, unit=" dB"),
    "flops": count,
}


def _sweeps(scenario: Scenario, pinned: Scenario | None, display: Display | None) -> list[Sweep]:
    """The scene's, and then the pin's if it has that field."""
    sweeps = [Sweep.of(scenario, display)]
    if pinned:
        with suppress(InputError):
            sweeps.append(Sweep.of(pinned, display or scenario.display))
    return sweeps


def draw(request: Request, display: Display | None = None) -> list[Plot] | Plan:
    """One curve for each method, and faint ones for a pin. `display` replaces the scene's sweep."""
    pinned = request.pinned.scenario if request.pinned else None
    works = list(map(work_on, _sweeps(request.scenario, pinned, display)))
    facts: list[Fact] = []
    # Each task, with what takes its result. A pin may share the scene's work.
    jobs: list[Any] = [(task, work.keep) for work in dict.fromkeys(works) for task in work.tasks()]
    if works[0].sweep.path == "rho":
        jobs.append((partial(_condition, request.scenario), facts.append))
    left = set(range(len(jobs)))

    def plots() -> list[Plot]:
        chart = _chart(request, works[0].sweep, *(work.numbers() for work in works))
        return [replace(chart, facts=(*chart.facts, *facts))]

    def absorb(done: tuple[int, Any]) -> list[Plot] | None:
        number, result = done
        jobs[number][1](result)
        left.discard(number)
        return None if left else plots()

    tasks = [partial(_numbered, number, task) for number, (task, _) in enumerate(jobs)]
    return Plan(tasks, absorb) if tasks else plots()


def _numbered(number: int, task: Callable[[], Any]) -> tuple[int, Any]:
    return number, task()


def _condition(scenario: Scenario) -> Fact:
    condition = min(max(condition_numbers(scenario)), 1e300)
    return Fact(
        "Condition number",
        scientific(condition) if condition < 1e300 else "singular",
        condition,
        "Of the worse of the two matrices that KMMSE inverts, at the current ρ.",
    )


def _chart(request: Request, sweep: Sweep, numbers: Numbers, pin: Numbers | None = None) -> Chart:
    gaps = " ".join(gap_sentences(sweep, numbers))
    if not numbers.best:
        raise InputError(gaps)
    present = value_at(request.scenario, sweep.path)
    if present is not None and not min(sweep.values) <= present <= max(sweep.values):
        present = None
    best, at_limit = _best(request, sweep, numbers.means[numbers.best.key], numbers.best, present)
    curves = _curves(sweep, numbers)
    series = [ghost(replace(each, band=None)) for each in _curves(sweep, pin)] + curves
    low, high = curves[0].x[[0, -1]].tolist()
    name, whole = field_name(sweep.path), limit_at(sweep.scenario, sweep.path).whole
    y = _score_axis(sweep.measure, series, best.score)
    top = np.array([max(best.value, low)]), np.array([max(best.score, y.low)])
    in_title = name[0].lower() + name[1:] if name[1:2].islower() else name
    seeds = f", mean of {sweep.seeds} seeds" * (sweep.seeds > 1)
    return Chart(
        key=sweep.path,
        title=f"{SCORE_NAMES[sweep.measure]} against {in_title}{seeds}",
        note=gaps,
        sets=sweep.path,
        x=Axis(name, low - (low == high), high + (low == high), sweep.is_log, whole),
        y=y,
        series=(*series, Series("limit" if at_limit else "best", "desired", *top, "symbols")),
        rules=() if present is None else (Rule(max(present, low), "neutral", _now(present)),),
        facts=_facts(best, at_limit, sweep.measure),
    )


def _now(value: float) -> str:
    return "now " + plain(float(f"{value:.4g}"))


def _facts(best: Best, at_limit: bool, measure: str) -> tuple[Fact, ...]:
    method, score = METHODS[best.key].label, _WRITTEN.get(measure, scientific)(best.score)
    tip = "For this scene alone, and for the method whose curve varies most."
    tip += " It is only an end of the range." * at_limit
    return (
        Fact(f"Best for {method}", plain(best.value) + " (limit)" * at_limit, best.value, tip),
        Fact(f"{SCORE_NAMES[measure]} there", score, best.score, f"{method}'s, at that value."),
    )


def _curves(sweep: Sweep, numbers: Numbers | None) -> list[Series]:
    if not numbers:
        return []
    values = np.array(sweep.values)
    shown = np.argsort(values)
    if sweep.is_log:  # such an axis has no place for 0
        shown = shown[values[shown] > 0]
    return [
        Series(
            METHODS[key].label,
            key,
            values[shown],
            mean[shown],
            "marked" if np.isfinite(mean).sum() <= MOST_MARKED else "line",
            (band[0][shown], band[1][shown]) if (band := numbers.bands.get(key)) else None,
        )
        for key, mean in numbers.means.items()
    ]


def _best(
    request: Request, sweep: Sweep, curve: Real, best: Best, present: float | None
) -> tuple[Best, bool]:
    """The present value if `best` is no better, and whether the result is only a range's end."""
    known = np.isfinite(curve)
    is_flat = np.ptp(merit(curve[known], sweep.measure)) < 1e-6
    result = request.results.get(best.key) if sweep.seeds == 1 else None
    own = getattr(result, sweep.measure) if result else best.score
    is_as_good = result and merit(own, sweep.measure) >= merit(best.score, sweep.measure)
    if present is not None and (is_flat or is_as_good):
        best = Best(best.key, present, own)
    return best, not is_flat and best.value in np.array(sweep.values)[known][[0, -1]]


def _score_axis(measure: str, series: list[Series], best: float) -> Axis:
    """Round limits that hold every curve and band."""
    scores = np.hstack([best, *(part for each in series for part in (each.y, *(each.band or ())))])
    low, high = float(np.nanmin(scores)), float(np.nanmax(scores))
    if measure == "sinr_db":
        low = max(low, high - 100)  # a source in a null of its element has −300 dB or less
        return Axis("SINR (dB)", 5 * math.floor(low / 5 - 0.1), 5 * math.ceil(high / 5 + 0.1))
    low, high = (math.log10(max(each, LOWEST_RATIO)) for each in (low, high))
    return Axis(SCORE_NAMES[measure], 10.0 ** math.floor(low), 10.0 ** (math.floor(high) + 1), True)


def gap_sentences(sweep: Sweep, numbers: Numbers) -> list[str]:
    """One for each run of refused values, with the reason for its first."""
    runs = (list(run) for is_gap, run in groupby(sweep.values, numbers.gaps.__contains__) if is_gap)
    return [
        f"No score {f'from {plain(run[0])} to' if len(run) > 1 else 'at'} {plain(run[-1])}: "
        f"{numbers.gaps[run[0]]}."
        for run in runs
    ]


def _forecast(
    scenario: Scenario, options: Options, pinned: Scenario | None, display: Display | None = None
) -> Forecast:
    sweeps = dict.fromkeys(_sweeps(scenario, pinned, display))
    return sum((sweep.forecast() for sweep in sweeps), Forecast(0))


SWEEP = View("sweep", "Sweep", "Sweep", draw, forecast=_forecast)
# Always the SINR against ρ. It has no tab of its own.
RHO = View(
    "rho",
    "SINR against ρ",
    "",
    partial(draw, display=Display()),
    forecast=partial(_forecast, display=Display()),
)
