"""What a view is: a function from a request to plots. It knows nothing of the page."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.plots import Plot
from kronbeam.core import METHODS, Display, Result, Scenario, evaluate
from kronbeam.core.analysis.sweeps import MEASURES
from kronbeam.core.analysis.workload import scene_cost
from kronbeam.core.limits import Choice, Number, check_fields, limited
from kronbeam.core.scenario.records import MOST_SOURCES

TASK_SECONDS = 0.08  # the size of a piece of background work
MOST_SECONDS = 120  # of forecast work for one view
_ADVICE = "use fewer snapshots, elements or methods, or a lower rank"


@dataclass(frozen=True)
class Options:
    """Choices within the views. They change what is looked at, never a result."""

    selected: int = limited(
        Number(0, MOST_SOURCES - 1, whole=True),
        "The source being edited; 0 is the desired one.",
        default=1,
    )
    measure: str = limited(MEASURES, "What the danger map shows.", default="sinr_db")
    step: int | None = limited(
        Number(0, 1000, whole=True, optional=True),
        "Which of TMMSE's half-iterations is shown; None is the last.",
        default=None,
    )
    paint: str = limited(
        Choice(("magnitude", "phase")),
        "What the weights' colour shows. The hands always show the phase.",
        default="magnitude",
    )
    solid: str = limited(Choice(METHODS), "Whose pattern is drawn in 3D.", default="mmse")

    def __post_init__(self) -> None:
        check_fields(self)

    def interferer(self, scenario: Scenario) -> int:
        """The selected one, or else the nearest in number; 0 if there is none."""
        return min(max(self.selected, 1), len(scenario.sources) - 1)


@dataclass(frozen=True)
class Advice:
    """Which remedies the line under a map may offer. A lesson narrows them.

    controls: the paths of the fields that a remedy may change, as controls name them; None for all.
    has_buttons: whether a press applies a remedy, or else only its cause is named.
    """

    controls: tuple[str, ...] | None = None
    has_buttons: bool = True

    def allows(self, path: str) -> bool:
        """Whether a remedy may change the field with this path, such as "sources.2.p"."""
        return self.controls is None or re.sub(r"^sources\.\d+", "source", path) in self.controls


@dataclass(frozen=True)
class Solved:
    """A scenario with its methods' results, and always MMSE's, which others are compared with."""

    scenario: Scenario
    results: dict[str, Result]

    @classmethod
    def of(cls, scenario: Scenario) -> "Solved":
        return cls(scenario, evaluate(scenario, cls.keys_of(scenario)))

    @staticmethod
    def keys_of(scenario: Scenario) -> list[str]:
        return list(dict.fromkeys(("mmse", *scenario.methods)))

    @property
    def shown(self) -> list[Result]:
        return [self.results[key] for key in self.scenario.methods]


@dataclass(frozen=True)
class Request(Solved):
    """All that a view may draw from."""

    options: Options = field(default_factory=Options)
    pinned: Solved | None = None
    draft: bool = False  # in the middle of a drag, where every millisecond counts
    advice: Advice = field(default_factory=Advice)

    @classmethod
    def build(
        cls, scenario: Scenario, options: Options | None = None, pinned: Scenario | None = None
    ) -> "Request":
        results = Solved.of(scenario).results
        return cls(scenario, results, options or Options(), Solved.of(pinned) if pinned else None)


@dataclass(frozen=True)
class Plan:
    """Work in picklable pieces. `absorb` takes their results in any order, and returns plots
    whenever there is something new to show."""

    tasks: Sequence[Callable[[], Any]]
    absorb: Callable[[Any], list[Plot] | None]

    def finish(self) -> list[Plot]:
        plots: list[Plot] = []
        for task in self.tasks:
            plots = self.absorb(task()) or plots
        return plots


def scene_and_pin(request: Request) -> tuple[Scenario, Scenario | None]:
    """The inputs of most views. The maps' window is left out, so that zooming redraws nothing."""
    scenario = request.scenario
    if scenario.display.window != Display.window:
        scenario = replace(scenario, display=replace(scenario.display, window=Display.window))
    return scenario, request.pinned.scenario if request.pinned else None


def design_forecast(scenario: Scenario, methods: Sequence[str] = ()) -> Forecast:
    """The cost of designing `methods` for this one scene; by default, of `Solved.of(scenario)`."""
    methods = methods or Solved.keys_of(scenario)
    seconds, megabytes = scene_cost(scenario, methods)
    return Forecast(seconds + 5e-4 * len(methods), megabytes, _ADVICE)  # with NumPy's overhead


def sweep_forecast(scenario: Scenario, scenes: int, with_ber: bool = False) -> Forecast:
    """The cost of designing and scoring so many scenes like this one, in batches."""
    seconds, megabytes = scene_cost(scenario, with_ber=with_ber)
    return Forecast(scenes * seconds, megabytes + 20, _ADVICE)


def drawing_forecast(scenario: Scenario, *unused: object) -> Forecast:
    """The cost of a view that only draws filters which are already designed."""
    size = scenario.array.size
    return Forecast(len(scenario.methods) * (0.005 + 1e-5 * size), 15 + size / 150, _ADVICE)


@dataclass(frozen=True, eq=False)
class View:
    """`draw` returns plots when that takes a few milliseconds, and a Plan otherwise.

    It is called again only when `inputs` changes, and never while its tab is closed. `forecast`
    gives its cost from the scenario, the options and the pinned scenario, once those are designed.
    """

    key: str
    title: str
    tab: str
    draw: Callable[[Request], list[Plot] | Plan]
    inputs: Callable[[Request], Hashable] = scene_and_pin
    forecast: Callable[[Scenario, Options, Scenario | None], Forecast] = drawing_forecast

    def plots(self, request: Request) -> list[Plot]:
        drawn = self.draw(request)
        return drawn.finish() if isinstance(drawn, Plan) else drawn


def in_background(task: Callable[[], list[Plot]]) -> Plan:
    """The plan of one task that makes all the plots."""
    return Plan([task], lambda plots: plots)
