"""KMMSE's SINR against ρ, and the best ρ for this scene."""

import math
from functools import partial

import numpy as np

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.plots import Axis, Chart, Fact, Plot, Rule, Series
from kronbeam.app.views.base import Options, Plan, Request, View, design_forecast, in_background
from kronbeam.app.wording import fixed, scientific
from kronbeam.core import Scenario, best_rho, condition_numbers
from kronbeam.core.methods import KMMSE

# For each of `RhoSearch.end`: what follows the value, the marker's label, and the explanation.
ENDS = {
    "": ("", "best", ""),
    "upper": (
        " (limit)",
        "limit",
        "No best ρ in range: the SINR still rises at the limit, toward delay-and-sum's.",
    ),
    "lower": (" (limit)", "limit, ρ = 0", "Any regularisation lowers the SINR here."),
}


def draw(request: Request) -> Plan:
    """The curve against MMSE's level, with its top marked."""
    return in_background(partial(_plots, request.scenario, request.results["mmse"].sinr_db))


def _plots(scenario: Scenario, mmse_db: float) -> list[Plot]:
    search = best_rho(scenario)
    rho, sinr_db = search.rho[1:], search.sinr_db[1:]  # a log axis has no place for ρ = 0
    low = 5 * math.floor(min(float(sinr_db.min()), mmse_db) / 5 - 0.1)
    high = 5 * math.ceil(max(float(sinr_db.max()), mmse_db) / 5 + 0.1)
    condition = min(max(condition_numbers(scenario)), 1e300)
    best = np.array([max(search.best_rho, rho[0])]), np.array([search.best_sinr_db])
    remark, marker, explanation = ENDS[search.end]
    return [
        Chart(
            key="rho",
            title="SINR against ρ",
            subtitle=explanation,
            x=Axis("ρ", rho[0], rho[-1], log=True),
            y=Axis("SINR (dB)", low, high),
            series=(
                Series("MMSE", "mmse", rho[[0, -1]], np.full(2, mmse_db)),
                Series("KMMSE", "kmmse", rho, sinr_db),
                Series(marker, "desired", *best, "symbols"),
            ),
            rules=(Rule(max(scenario.rho, rho[0]), "neutral", f"ρ = {scenario.rho:g}"),),
            facts=(
                Fact(
                    "Best ρ",
                    f"{search.best_rho:g}{remark}",
                    search.best_rho,
                    f"For this scene alone, among ρ from 0 to {rho[-1]:g}.",
                ),
                Fact(
                    "SINR there",
                    fixed(search.best_sinr_db, " dB"),
                    search.best_sinr_db,
                    "KMMSE's SINR at that ρ.",
                ),
                Fact(
                    "Condition number",
                    scientific(condition) if condition < 1e300 else "singular",
                    condition,
                    "Of the worse of the two matrices that KMMSE inverts, at the current ρ.",
                ),
            ),
        )
    ]


def _forecast(scenario: Scenario, options: Options, pinned: Scenario | None) -> Forecast:
    return Forecast(0.02) + design_forecast(scenario, [KMMSE.key])


RHO = View("rho", "SINR against ρ", "Best ρ", draw, forecast=_forecast)
