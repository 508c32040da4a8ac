"""Plots as plain data. The browser, Matplotlib and HoloViews all draw from these."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.ndimage import map_coordinates

from kronbeam.core import Array, Display, power_pattern
from kronbeam.core.array.elements import element_gain
from kronbeam.core.numeric import Complex, Real

COLORMAPS = ("viridis", "magma", "magma_r", "twilight")  # all perceptually uniform
MAP_POINTS = 201  # along each side of a pattern's `values`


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


@dataclass(frozen=True, kw_only=True)
class Cut(Series):
    """A pattern along a line, with what it takes to draw the same curve at any resolution.

    Its power over the peak's is |Σ_k conj(taps[k])·exp(j2π·spacing·k·c)|²·G. The cosine c lies
    along `axis`: it is x, or reach·sin(x°) if there is a `reach`. The other cosine is `across`.
    """

    taps: Complex
    array: Array
    axis: str  # "p" or "q"
    across: float
    reach: float | None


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
    """What every kind of plot has. `key` names it within its view, and `ink` colours its title."""

    key: str
    title: str
    subtitle: str = ""
    ink: str = ""
    facts: tuple[Fact, ...] = ()
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Chart(Plot):
    """On a polar chart x is the angle in degrees. A curve has a gap where its y is NaN."""

    x: Axis
    y: Axis
    series: tuple[Series, ...]
    rules: tuple[Rule, ...] = ()
    shape: Literal["wide", "square", "polar"] = "wide"
    sets: str = ""  # the path of the scene's field that a click sets to x


@dataclass(frozen=True, kw_only=True)
class Painted(Plot):
    """A plot whose values are shown as colours."""

    values: Real  # row 0 is at the bottom
    scale: Scale


@dataclass(frozen=True, kw_only=True)
class Map(Painted):
    """Values at evenly spaced p and q from −1 to 1, under the scenario's sources."""

    peak_db: float | None = None  # of a pattern: the gain that the values are relative to
    lobes: tuple[tuple[float, float], ...] = ()

    def values_in(self, display: Display, columns: int, rows: int) -> Real:
        """The values at the centres of (rows, columns) pixels that tile the display's window.

        Row 0 is at the bottom. With `display.axes == "angles"` the pixels are evenly spaced in
        azimuth and elevation, and the window's ±1 is ±90°.
        """
        left, right, bottom, top = display.window
        p = left + (right - left) * (np.arange(columns) + 0.5) / columns
        q = bottom + (top - bottom) * (np.arange(rows)[:, None] + 0.5) / rows
        if display.axes == "angles":
            p, q = np.sin(np.pi / 2 * p) * np.cos(np.pi / 2 * q), np.sin(np.pi / 2 * q)
        return self.values_at(p, q)

    def values_at(self, p: Real, q: Real) -> Real:
        """Interpolated at the cosines q (rows, 1) and p, which is (columns,) or (rows, columns)."""
        height, width = np.subtract(self.values.shape, 1) / 2
        places = np.broadcast_arrays((q + 1) * height, (p + 1) * width)
        return map_coordinates(self.values, places, order=1, mode="nearest")


class _SampledWhenRead:
    """A field computed on first use: the browser paints from the weights, and never asks."""

    def __get__(self, plot: "Pattern | None", owner: type) -> Any:
        if plot is None:
            return None
        if vars(plot)["values"] is None:
            cosines = np.linspace(-1, 1, MAP_POINTS)
            vars(plot)["values"] = plot.values_at(cosines, cosines[:, None])
        return vars(plot)["values"]

    def __set__(self, plot: "Pattern", values: Real | None) -> None:
        vars(plot)["values"] = values


@dataclass(frozen=True, kw_only=True)
class Pattern(Map):
    """The power pattern of `weights` (N_v, N_h) over `peak_db`, exact at any resolution.

    Its values are in dB, or plain ratios if the scale starts at 0.
    """

    array: Array
    weights: Complex
    peak_db: float = 0.0
    values: Any = _SampledWhenRead()
    name: str = ""  # the title spelled out, for its tip

    def values_at(self, p: Real, q: Real) -> Real:
        """Computed at the cosines q (rows, 1) and p, which is (columns,) or (rows, columns)."""
        weights = self.weights / 10 ** (self.peak_db / 20)
        if self.array.table:  # NaN outside its coverage
            ratio = self.array.table.sky(self.array).power(weights, p, q, again=True)
        elif p.ndim == 1:
            ratio = power_pattern(self.array, weights, p, q[:, 0])
        else:  # along a row, the array factor is a polynomial in the step between neighbours
            taps = weights.conj().T @ self.array.steering_v(q[:, 0])
            factor = polyval(np.exp(2j * np.pi * self.array.d_h * p), taps[..., None], tensor=False)
            ratio = np.abs(factor) ** 2 * element_gain(self.array.element, p, q)
        return ratio if self.scale.low == 0 else 10 * np.log10(np.maximum(ratio, 1e-30))


@dataclass(frozen=True, kw_only=True)
class ElementGrid(Painted):
    """One cell for each element, (N_v, N_h), with a hand that points at its phase."""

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


@dataclass(frozen=True)
class Stroke:
    """A line through `points`, each x + jy, which NaN breaks. A "filled" one is a pale area."""

    ink: str
    points: Complex
    style: Literal["thin", "bold", "dashed", "filled", "dots"]
    dot: float = 0.0  # the diameter of "dots", in the units of the points


@dataclass(frozen=True)
class Label:
    """Words, centred on a point. They may have several lines."""

    x: float
    y: float
    text: str
    ink: str


@dataclass(frozen=True, kw_only=True)
class Sketch(Plot):
    """A drawing without axes, on paper of `width` by `height` with the origin in its middle."""

    strokes: tuple[Stroke, ...]
    labels: tuple[Label, ...]
    width: float = 4.0
    height: float = 2.4

    @property
    def axes(self) -> tuple[Axis, Axis]:
        """The paper's extent, across and up."""
        across, up = self.width / 2, self.height / 2
        return Axis("", -across, across), Axis("", -up, up)
