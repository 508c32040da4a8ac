"""Plots as plain data. The browser, Matplotlib and HoloViews all draw from these."""

from dataclasses import dataclass, replace
from typing import Literal

from kronbeam.core.numeric import Real

COLORMAPS = ("viridis", "magma", "magma_r", "twilight")  # all perceptually uniform


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False
    whole: bool = False  # ticks at whole numbers only


@dataclass(frozen=True)
class Scale:
    """A colour bar. Values beyond its ends take the end colours."""

    label: str
    low: float
    high: float
    colormap: str = "viridis"


@dataclass(frozen=True)
class Fact:
    """A score under a plot. `change` compares it with a pinned scene."""

    label: str
    text: str
    value: float
    tip: str
    change: str = ""

    def __str__(self) -> str:
        return f"{self.label} {self.text}" + (f" ({self.change})" if self.change else "")


@dataclass(frozen=True)
class Series:
    """`ink` names an entry of style.INKS. A "marked" series is a line with a symbol per point."""

    label: str
    ink: str
    x: Real
    y: Real
    style: Literal["line", "marked", "ghost", "symbols", "dots"] = "line"
    band: tuple[Real, Real] | None = None


def ghost(series: Series) -> Series:
    """The same curve, as a pinned scene's."""
    return replace(series, label=f"{series.label} (pinned)", style="ghost")


@dataclass(frozen=True)
class Rule:
    """A labelled line across a chart, at one x."""

    x: float
    ink: str
    label: str


@dataclass(frozen=True, kw_only=True)
class Plot:
    key: str
    title: str
    subtitle: str = ""
    ink: str = ""
    facts: tuple[Fact, ...] = ()
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Chart(Plot):
    """On a polar chart x is the angle in degrees."""

    x: Axis
    y: Axis
    series: tuple[Series, ...]
    rules: tuple[Rule, ...] = ()
    shape: Literal["wide", "square", "polar"] = "wide"


@dataclass(frozen=True, kw_only=True)
class Painted(Plot):
    values: Real  # row 0 is at the bottom
    scale: Scale


@dataclass(frozen=True, kw_only=True)
class Map(Painted):
    """Values at evenly spaced p and q from −1 to 1, under the scenario's sources."""

    peak_db: float | None = None  # of a pattern: the gain that the values are relative to
    lobes: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, kw_only=True)
class ElementGrid(Painted):
    phase: Real  # radians
    dead: tuple[int, ...]


@dataclass(frozen=True)
class Ray:
    direction: tuple[float, float, float]
    ink: str
    label: str


@dataclass(frozen=True, kw_only=True)
class Surface(Painted):
    """A mesh inside the unit sphere: x is broadside, y horizontal, z up."""

    points: Real  # (rows, columns, 3)
    rays: tuple[Ray, ...]


@dataclass(frozen=True, kw_only=True)
class Table(Plot):
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
