"""The maps in the middle of a drag: those of the scene with a move applied. Nothing changes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from kronbeam.app.live.frames import plain_plots, plain_scene
from kronbeam.app.state.designs import solve_together
from kronbeam.app.views import PATTERNS, Options, Request, Solved
from kronbeam.core import Scenario


class Preview(NamedTuple):
    """All that one preview depends on."""

    scenario: Scenario
    options: Options
    pinned: Solved | None
    only: str


def draw_previews(previews: Sequence[Preview]) -> list[dict[str, Any]]:
    """The markers and maps of each, as JSON values. Many at once cost far less than one by one."""
    solved = solve_together([preview.scenario for preview in previews])
    return list(map(_drawn, previews, solved))


def _drawn(preview: Preview, solved: Solved) -> dict[str, Any]:
    scenario, options, pinned, only = preview
    plots = PATTERNS.plots(Request(scenario, solved.results, options, pinned, draft=True))
    return {"scene": plain_scene(scenario), "plots": plain_plots(plots, scenario, only, True)}
