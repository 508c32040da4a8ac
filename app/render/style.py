"""Each method's and source's colour, dash and symbol, the same on screen and in exports."""

from colorsys import hls_to_rgb
from dataclasses import dataclass

from kronbeam.core import METHODS


@dataclass(frozen=True)
class Ink:
    """How one method or source is drawn. Never colour alone: it has a dash and a symbol too."""

    light: str  # on a light background
    dark: str
    dash: tuple[float, ...] = ()  # in line widths
    symbol: str = "circle"


# After Okabe and Ito's colour-blind-safe set, darkened or lightened for contrast.
SERIES_INKS = (
    Ink("#0b66b2", "#62b6ff", (), "circle"),
    Ink("#c25700", "#ffa64d", (3.5, 1.5), "square"),
    Ink("#00805f", "#3ddbb0", (1.2, 1.2), "diamond"),
    Ink("#8046c9", "#c5a2ff", (5, 1.2, 1.2, 1.2), "triangle"),
    Ink("#5c6675", "#b3bdcc", (6, 2), "inverted_triangle"),
    Ink("#8a7000", "#f0dc55", (2.2, 2.2), "plus"),
    Ink("#a8437f", "#f5a0d0", (3, 1, 1, 1, 1, 1), "hex"),
    Ink("#4a8500", "#8ee05a", (4, 1, 4, 3.5), "star"),
    Ink("#6b2f14", "#d9a08a", (1, 1, 1, 3.5), "square_pin"),
)


def nth_ink(index: int) -> Ink:
    """An ink of its own for any number of methods or curves, counted from 0."""
    if (extra := index - len(SERIES_INKS)) < 0:
        return SERIES_INKS[index]
    hue = 0.52 + 0.382 * extra  # golden-angle steps from an unused cyan, so no hue repeats
    light, dark = (
        "#" + bytes(round(255 * part) for part in hls_to_rgb(hue % 1, lightness, 0.7)).hex()
        for lightness in (0.27, 0.75)
    )
    dash = (8, 1.5, *(1, 1.5) * (extra + 1))
    return Ink(light, dark, dash, SERIES_INKS[(index + 1) % len(SERIES_INKS)].symbol)


class _Inks(dict[str, Ink]):
    def __missing__(self, key: str) -> Ink:
        """Make up an ink for a method or a numbered curve that has none listed."""
        if key in METHODS:
            return nth_ink(list(METHODS).index(key))
        if (number := key.removeprefix("series")).isdecimal():
            return nth_ink(int(number))
        raise KeyError(key)


INKS = _Inks(
    {
        **{key: nth_ink(index) for index, key in enumerate(METHODS)},
        **{f"series{index}": ink for index, ink in enumerate(SERIES_INKS)},
        "desired": Ink("#17202e", "#f2f5fa"),
        "interferer": Ink("#d11d4e", "#ff7a9c"),
        "neutral": Ink("#5c6675", "#b3bdcc"),
    }
)


def source_ink(index: int) -> str:
    """The name in INKS for the source with this number."""
    return "interferer" if index else "desired"


def source_tag(index: int) -> str:
    """The short mark beside a source."""
    return str(index) if index else "D"


@dataclass(frozen=True)
class Theme:
    """The colours around a plot."""

    paper: str
    text: str
    grid: str


THEMES = {
    "light": Theme("#ffffff", "#17202e", "#dde2ea"),
    "dark": Theme("#171e2b", "#f2f5fa", "#323c4f"),
}
# Of the page, and of Bokeh's figures in it.
FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", system-ui, sans-serif'
# On a map, whose colours are the same in both themes.
MARKER_COLOURS = {"desired": "#ffffff", "interferer": "#ff4d79"}
LOBE_LABEL, LOBE_COLOUR = "Grating lobe", "#8fe9ff"
NO_DIRECTION_COLOUR, DEAD_COLOUR = "#8b93a1", "#20242c"
SKETCH_FILL = 0.18  # the opacity of an area


def colour(ink: str, theme: str) -> str:
    """The CSS colour of an entry of INKS, on "light" or "dark" paper."""
    return INKS[ink].dark if theme == "dark" else INKS[ink].light
