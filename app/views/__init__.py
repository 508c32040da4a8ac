"""The registry of views. A new one is a module here and an entry in VIEWS."""

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.views.base import (
    Advice,
    Options,
    Plan,
    Request,
    Solved,
    View,
    design_forecast,
    drawing_forecast,
)
from kronbeam.app.views.ber_curve import BER_CURVE
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.app.views.constellations import CONSTELLATIONS
from kronbeam.app.views.cuts import CUTS
from kronbeam.app.views.danger import DANGER
from kronbeam.app.views.patterns import PATTERNS
from kronbeam.app.views.sketch import SKETCH
from kronbeam.app.views.solid import SOLID
from kronbeam.app.views.steps import STEPS
from kronbeam.app.views.sweep import RHO, SWEEP
from kronbeam.app.views.tables import TABLES
from kronbeam.app.views.weights import WEIGHTS
from kronbeam.core import Scenario
from kronbeam.core.limits import Choice

VIEWS: dict[str, View] = {
    view.key: view
    for view in (
        PATTERNS,
        CUTS,
        BER_CURVE,
        DANGER,
        CONSTELLATIONS,
        STEPS,
        WEIGHTS,
        SOLID,
        SWEEP,
        RHO,
        TABLES,
        SKETCH,
    )
}

# The patterns are always shown. The other views share tabs, each under its first view's key.
_by_title: dict[str, list[View]] = {}
for _view in list(VIEWS.values())[1:]:
    if _view is not RHO:
        _by_title.setdefault(_view.tab, []).append(_view)
TABS = {views[0].key: views for views in _by_title.values()}


def tab_named(name: object) -> str:
    """The key in TABS that a user's name stands for. "rho" opens the sweep."""
    return SWEEP.key if name == RHO.key else Choice(TABS).check("tab", name)


def view_forecast(
    key: str, scenario: Scenario, options: Options | None = None, pinned: Scenario | None = None
) -> Forecast:
    """`View.forecast` of the view with this key. An unlisted view is taken for a quick one."""
    view = (VIEWS | {BUDGETS.key: BUDGETS}).get(key)
    return (view.forecast if view else drawing_forecast)(scenario, options or Options(), pinned)


__all__ = [
    "PATTERNS",
    "TABS",
    "VIEWS",
    "Advice",
    "Options",
    "Plan",
    "Request",
    "Solved",
    "View",
    "design_forecast",
    "tab_named",
    "view_forecast",
]
