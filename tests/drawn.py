"""What every renderer must draw, checked on its pixels.

Each sample is a plot with known contents, and a check of the picture made from it. Positions come
from the frame's edges and the plot's own axes, never from the renderer's transform.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgb

from kronbeam.app import plots
from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.plots import Axis, Ray, Rule, Scale, Series
from kronbeam.app.render.style import MARKER_COLOURS, colour
from kronbeam.app.views import PATTERNS, Request
from kronbeam.core import Display
from tests.scenes import scene


@dataclass
class Picture:
    pixels: np.ndarray  # (rows, columns, 3)
    frame: tuple  # left, top, width and height of the plot's frame
    labels: list  # each text inside the frame, with the x and y of its middle
    words: list  # the title and the axes' and colour bar's names
    is_round: bool = False  # a half-disc, with 0° at the top

    def place(self, across, up):
        """The pixel at these shares of the two axes."""
        left, top, width, height = self.frame
        if self.is_round:
            angle = math.pi * (across - 0.5)
            across, up = 0.5 + up * math.sin(angle) / 2, up * math.cos(angle)
        return left + across * width, top + (1 - up) * height

    def around(self, x, y, reach):
        x, y = round(x), round(y)
        return self.pixels[y - reach : y + reach + 1, x - reach : x + reach + 1].reshape(-1, 3)

    def shows(self, shade, shares, reach=2, within=45):
        return distances(self.around(*self.place(*shares), reach), shade).min() < within

    def label(self, text):
        places = [place for each, *place in self.labels if each == text]
        assert len(places) == 1, f"{text} is written {len(places)} times"
        assert np.ptp(self.around(*places[0], 5).sum(axis=1)) > 150, f"{text} cannot be seen"
        return places[0]


def distances(pixels, shade):
    return np.abs(pixels.astype(int) - 255 * np.array(to_rgb(shade))).max(axis=-1)


def faded(shade, alpha, ground="white"):
    return tuple(alpha * np.array(to_rgb(shade)) + (1 - alpha) * np.array(to_rgb(ground)))


def ink(name):
    return colour(name, "light")


def viridis(share):
    return colormaps["viridis"](float(share))[:3]


@dataclass
class Sample:
    plot: plots.Plot
    check: Callable
    scenario: object = None

    @property
    def sheet(self):
        return Sheet([[self.plot]], "", self.scenario)

    def hold(self, picture):
        assert self.plot.title in picture.words
        self.check(picture)


STEPS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
RISING = np.array([0.3, 0.45, 0.7, 0.75, 0.9])


def chart_sample(x, y, shape="wide"):
    """Everything is placed in shares of the axes, so that one check serves all scales."""

    def on(axis, shares):
        shares = np.array(shares)
        span = (axis.high / axis.low) ** shares if axis.log else (axis.high - axis.low) * shares
        return axis.low * span if axis.log else axis.low + span

    def series(style, name, across, up, **more):
        return Series(style, name, on(x, across), on(y, up), style, **more)

    band = on(y, RISING - 0.2), on(y, RISING)
    chart = plots.Chart(
        key=shape,
        title="Curves",
        x=x,
        y=y,
        shape=shape,
        series=(
            series("line", "mmse", STEPS, RISING, band=band),
            series("marked", "tmmse", STEPS[:2], [0.85, 0.95]),
            series("ghost", "desired", STEPS[:2], [0.7, 0.75]),
            series("symbols", "kmmse", [0.85, 0.95], [0.35, 0.45]),
            series("dots", "lowrank", [0.45] * 4, [0.92] * 4),
        ),
        rules=tuple(Rule(on(x, at), "interferer", n) for at, n in ((0.63, "1"), (0.635, "2"))),
    )

    def check(picture):
        for across, up in zip(STEPS, RISING, strict=True):
            assert picture.shows(ink("mmse"), (across, up)), "the curve"
        assert not picture.shows(ink("mmse"), (0.9, 0.55), 3), "a curve where there is none"
        assert picture.shows(faded(ink("mmse"), 0.2), (0.72, 0.66), within=8), "the band"
        assert picture.shows(ink("tmmse"), (0.3, 0.95)), "a marked point"
        assert picture.shows(faded(ink("desired"), 0.35), (0.29, 0.748), 3, 25), "the ghost"
        assert picture.shows(ink("kmmse"), (0.85, 0.35), 9, 70), "a symbol"
        assert picture.shows(ink("lowrank"), (0.45, 0.92)), "a dot"
        assert picture.shows(ink("interferer"), (0.63, 0.95), within=130), "the rule"
        if not picture.is_round:
            assert {x.label, y.label} <= set(picture.words)
            one, two = picture.label("1"), picture.label("2")
            assert abs(one[0] - picture.place(0.63, 0)[0]) < 3
            assert math.dist(one, two) > 12, "the rules' labels merge"

    return Sample(chart, check)


SOURCES = ((0.2, 0.1), (0.55, -0.3, 10), (-0.3, 0.45), (-0.9, -0.2))


def map_sample(display, is_pattern):
    scenario = scene(4, 3, *SOURCES, methods=("das",), display=display)
    left, right, bottom, top = display.window
    in_angles = display.axes == "angles"
    if is_pattern:
        plot = PATTERNS.plots(Request.build(scenario))[0]

        def share(p, q):  # a uniform array, steered to the desired source
            h, v = (np.sinc(n * c / 2) / np.sinc(c / 2) for n, c in ((4, p - 0.2), (3, q - 0.1)))
            return max(0, 1 + 20 * math.log10(abs(h * v)) / 50)
    else:

        def share(p, q):
            return 0.5 + 0.3 * p - 0.15 * q

        grid = np.linspace(-1, 1, 201)
        values, scale = 10 * share(grid, grid[:, None]), Scale("Level", 0, 10)
        plot = plots.Map(key="map", title="Slope", values=values, scale=scale, lobes=((0, -0.55),))

    def shares(p, q):
        if in_angles:
            p, q = np.arcsin([p / math.sqrt(1 - q * q), q]) * 2 / math.pi
        return (p - left) / (right - left), (q - bottom) / (top - bottom)

    def check(picture):
        names = ("Azimuth (°)", "Elevation (°)") if in_angles else ("p", "q")
        assert {*names, plot.scale.label} <= set(picture.words)
        for at in ((-0.05, -0.15), (0.5, 0.5), (0.25, -0.3), (-0.5, 0.1), (0.05, 0.55)):
            assert picture.shows(viridis(share(*at)), shares(*at), 0, 12), f"the value at {at}"
        for index, (p, q, *_) in enumerate(SOURCES):
            if min(shares(p, q)) < 0:
                assert str(index) not in [text for text, *_ in picture.labels]
                continue
            shade = MARKER_COLOURS["interferer" if index else "desired"]
            assert picture.shows(shade, shares(p, q), 11, 70), f"source {index}"
            tag = picture.label(str(index or "D"))
            assert math.dist(tag, picture.place(*shares(p, q))) < 30
            assert picture.around(*tag, 6).max(axis=1).min() < 90, "a tag has no dark ground"
        if plot.lobes:
            assert picture.shows("#8fe9ff", shares(*plot.lobes[0]), 11, 70), "the grating lobe"
        if not in_angles:
            grey = faded("#8b93a1", 0.6, viridis(share(0.9, 0.55)))
            assert picture.shows(grey, shares(0.9, 0.55), 0, 12), "beyond the horizon"

    return Sample(plot, check, scenario)


def element_sample():
    values, phase = np.arange(12).reshape(3, 4) / 11, np.arange(12).reshape(3, 4) * 0.7 - 3
    plot = plots.ElementGrid(
        key="grid",
        title="Weights",
        values=values,
        scale=Scale("Size", 0, 1),
        phase=phase,
        dead=(6,),
    )

    def check(picture):
        assert {"Column", "Row", "Size"} <= set(picture.words)
        for (row, column), value in np.ndenumerate(values):
            hand = 0.3 * np.exp(1j * phase[row, column])
            centre, tip, opposite = (
                ((column + 0.5 + step.real) / 4, (row + 0.5 + step.imag) / 3)
                for step in (0j, hand, -hand)
            )
            if (row, column) == (1, 2):
                assert picture.shows(MARKER_COLOURS["interferer"], centre), "the dead element"
                continue
            assert picture.shows(viridis(value), opposite, 1, 4), f"element {column, row}"
            assert picture.shows("white", tip, 2, 110), f"the hand of {column, row}"
        assert picture.shows(ink("kmmse"), (0.6, 1 / 3), within=10), "KMMSE's row"

    return Sample(plot, check)


def surface_sample():
    """Half a sphere: high values at the top, low ones at the bottom."""
    azimuth, elevation = np.radians(np.meshgrid(*[np.linspace(-90, 90, 13)] * 2))
    outward = np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation)
    plot = plots.Surface(
        key="surface",
        title="Dome",
        values=1.0 * (elevation > 0),
        scale=Scale("Gain", 0, 1),
        points=0.7 * np.stack([*outward, np.sin(elevation)], axis=-1),
        rays=(Ray((0.6, 0.8, 0), "interferer", "1"), Ray((0.6, -0.8, 0), "desired", "D")),
    )

    def check(picture):
        left, top, width, height = map(round, picture.frame)
        inside = picture.pixels[top : top + height, left : left + width]
        high, low = (np.argwhere(distances(inside, viridis(end)) < 4) for end in (1, 0))
        assert min(len(high), len(low)) > 0.01 * width * height, "the surface"
        assert high[:, 0].mean() < low[:, 0].mean(), "the surface is upside down"
        assert (distances(inside, ink("interferer")) < 60).sum() > 60, "the ray"
        assert picture.label("D")[0] < picture.label("1")[0]

    return Sample(plot, check)


def sketch_sample():
    strokes = (
        plots.Stroke("kmmse", np.array([-1.6, -0.4, -0.4 + 0.96j, -1.6 + 0.96j]), "filled"),
        plots.Stroke("interferer", np.array([0, 0.4, complex(np.nan, np.nan), 1.2, 1.6]), "bold"),
        plots.Stroke("mmse", np.array([-1 - 0.6j, 1 - 0.6j]), "dots", 0.2),
    )
    labels = (plots.Label(1, 0.6, "D", "desired"),)

    def check(picture):
        assert picture.shows(faded(ink("kmmse"), 0.18), (0.25, 0.7), within=8), "the area"
        lines = [picture.shows(ink("interferer"), (at, 0.5), within=90) for at in (0.55, 0.7, 0.85)]
        assert lines == [True, False, True], "the broken line"
        dots = [picture.shows(ink("mmse"), (at, 0.25)) for at in (0.25, 0.5, 0.765)]
        assert dots == [True, False, True], "the dots"
        assert math.dist(picture.label("D"), picture.place(0.75, 0.75)) < 3

    return Sample(plots.Sketch(key="sketch", title="Rays", strokes=strokes, labels=labels), check)


def table_sample():
    cells = (("Figure", "MMSE"), ("Width", "12.5°"), ("<b>Gain", "−3 dB"))

    def check(picture):
        places = np.array([[picture.label(cell) for cell in row] for row in cells])
        assert (np.diff(places[..., 0], axis=1) > 0).all() and (np.diff(places[..., 1].T) > 0).all()

    return Sample(plots.Table(key="t", title="Beam", columns=cells[0], rows=cells[1:]), check)


CLOSER = (-0.7, 1.0, -0.7, 0.65)
SAMPLES = {
    "chart": chart_sample(Axis("SNR", -10, 30), Axis("Gain", -50, 0)),
    "log chart": chart_sample(Axis("Size", 1, 1e3, log=True), Axis("BER", 1e-9, 1, log=True)),
    "square chart": chart_sample(Axis("I", -2, 2), Axis("Q", -2, 2), "square"),
    "polar chart": chart_sample(Axis("Azimuth", -90, 90), Axis("Gain", -50, 0), "polar"),
    "map": map_sample(Display(), False),
    "map in angles": map_sample(Display(axes="angles", window=CLOSER), False),
    "pattern": map_sample(Display(window=CLOSER), True),
    "pattern in angles": map_sample(Display(axes="angles", window=CLOSER), True),
    "elements": element_sample(),
    "surface": surface_sample(),
    "sketch": sketch_sample(),
    "table": table_sample(),
}


def reversed_curves(chart):
    return replace(chart, series=tuple(replace(each, y=each.y[::-1]) for each in chart.series))


def upside_down(plot):
    return replace(plot, values=plot.values[::-1])


# Ways to spoil a sample between the plot and its renderer. The contract must notice each.
DISTORTIONS = [
    ("chart", reversed_curves),
    ("polar chart", reversed_curves),
    ("map", upside_down),
    ("elements", lambda plot: replace(plot, phase=-plot.phase)),
    ("elements", lambda plot: replace(plot, dead=())),
    ("surface", upside_down),
    ("sketch", lambda plot: replace(plot, strokes=plot.strokes[:2])),
    ("table", lambda plot: replace(plot, rows=plot.rows[::-1])),
]
