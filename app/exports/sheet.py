"""The contents of one exported figure, taken from the same views as the screen."""

import math
import re
from dataclasses import dataclass

from kronbeam.app.exports.settings import COMPARISON
from kronbeam.app.plots import Chart, Plot
from kronbeam.app.views import PATTERNS, TABS, VIEWS, Request, View
from kronbeam.app.wording import plain, settings_line
from kronbeam.core import Scenario
from kronbeam.core.limits import Choice
from kronbeam.core.scenario.records import source_title


@dataclass(frozen=True)
class Sheet:
    """Plots with a caption, which may have several lines. Maps need the `scenario`."""

    groups: list[list[Plot]]  # each starts a new row
    caption: str
    scenario: Scenario | None = None
    token: str = ""  # the link token to embed in a PNG or SVG, if not the scenario's

    @property
    def plots(self) -> list[Plot]:
        """Those of all groups, in order."""
        return [plot for group in self.groups for plot in group]

    def rows(self, across: int) -> list[list[Plot]]:
        """Long groups break into rows of equal length."""
        rows = []
        for group in self.groups:
            length = math.ceil(len(group) / math.ceil(len(group) / across))
            rows += [group[start : start + length] for start in range(0, len(group), length)]
        return rows


def views_of(panel: str) -> list[list[View]]:
    """The views that an `Export.panel` draws on, in groups that each start a row."""
    view = Choice((COMPARISON, *VIEWS)).check("panel", panel.partition("/")[0])
    return [[PATTERNS], next(iter(TABS.values()))] if view == COMPARISON else [[VIEWS[view]]]


def scene_sheet(request: Request, panel: str) -> Sheet:
    """The sheet for an `Export.panel`: "comparison", a view, or "view/plot"."""
    groups = [[plot for view in row for plot in view.plots(request)] for row in views_of(panel)]
    groups = narrowed(groups, panel)
    lines = [settings_line(request.scenario)]
    plots = [plot for group in groups for plot in group]
    if any(each.band for plot in plots if isinstance(plot, Chart) for each in plot.series):
        lines.append("Bands run from the lowest to the highest score among the seeds.")
    if request.pinned and (signs := _signs_of_pin(plots)):
        lines += [
            f"Pinned scene: {_differences(request.pinned.scenario, request.scenario)}.",
            signs,
        ]
    return Sheet(groups, "\n".join(lines), request.scenario)


def narrowed(groups: list[list[Plot]], panel: str) -> list[list[Plot]]:
    """The one plot that a panel "view/plot" names, or else all the groups."""
    view, _, key = panel.partition("/")
    by_name = {f"{view}/{plot.key}": plot for group in groups for plot in group}
    return [[by_name[Choice(by_name).check("panel", panel)]]] if key else groups


def _signs_of_pin(plots: list[Plot]) -> str:
    signs = {
        "Brackets give the change since the pinned scene, as a difference or a factor (×, ÷).": any(
            fact.change for plot in plots for fact in plot.facts
        ),
        "Faint curves are the pinned scene's.": any(
            each.style == "ghost"
            for plot in plots
            if isinstance(plot, Chart)
            for each in plot.series
        ),
    }
    return " ".join(sentence for sentence, applies in signs.items() if applies)


def _differences(pinned: Scenario, now: Scenario) -> str:
    """How the pinned scene differs from the present one, for a caption."""
    before, after = (settings_line(scenario).split(", ") for scenario in (pinned, now))
    parts = [part for part in before if part not in after]
    # A phrase that only the present scene has, such as "coupling 0.1", becomes "without …".
    kinds = {_without_numbers(part) for part in before}
    parts += [f"without {part}" for part in after if _without_numbers(part) not in kinds]
    moved = [
        f"{source_title(pinned, index)} at p = {plain(round(old.p, 3))}, "
        f"q = {plain(round(old.q, 3))}" + (f", {plain(old.power_db)} dB" if index else "")
        for index, old in enumerate(pinned.sources)
        if [old] != list(now.sources[index : index + 1])
    ]
    parts += moved if len(moved) <= 3 else [f"{len(moved)} sources differ"]
    return "; ".join(parts) or ("the same" if pinned == now else "other settings")


def _without_numbers(part: str) -> str:
    return re.sub(r"[\d.−]+|s$", "", part)
