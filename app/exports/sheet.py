"""The contents of one exported figure, taken from the same views as the screen."""

import math
from dataclasses import dataclass

from kronbeam.app.exports.settings import COMPARISON
from kronbeam.app.plots import Plot
from kronbeam.app.views import PATTERNS, TABS, VIEWS, Request
from kronbeam.app.wording import settings_line
from kronbeam.core import Scenario
from kronbeam.core.limits import Choice


@dataclass(frozen=True)
class Sheet:
    groups: list[list[Plot]]  # each starts a new row
    caption: str
    scenario: Scenario | None = None

    @property
    def plots(self) -> list[Plot]:
        return [plot for group in self.groups for plot in group]

    def rows(self, across: int) -> list[list[Plot]]:
        """Long groups break into rows of equal length."""
        rows = []
        for group in self.groups:
            length = math.ceil(len(group) / math.ceil(len(group) / across))
            rows += [group[start : start + length] for start in range(0, len(group), length)]
        return rows


def scene_sheet(request: Request, panel: str) -> Sheet:
    view, _, key = panel.partition("/")
    if Choice((COMPARISON, *VIEWS)).check("panel", view) == COMPARISON:
        first_tab = next(iter(TABS.values()))
        groups = [PATTERNS.plots(request), [p for each in first_tab for p in each.plots(request)]]
    else:
        groups = [VIEWS[view].plots(request)]
    if key:
        by_name = {f"{view}/{plot.key}": plot for group in groups for plot in group}
        groups = [[by_name[Choice(by_name).check("panel", panel)]]]
    return Sheet(groups, settings_line(request.scenario), request.scenario)
