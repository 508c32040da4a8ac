"""Each method's and source's colour, dash and symbol, the same on screen and in exports."""

from dataclasses import dataclass
from itertools import cycle

from kronbeam.core import METHODS


@dataclass(frozen=True)
class Ink:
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
)

INKS = {
    **dict(zip(METHODS, cycle(SERIES_INKS))),
    **{f"series{index}": ink for index, ink in enumerate(SERIES_INKS)},
    "desired": Ink("#17202e", "#f2f5fa"),
    "interferer": Ink("#d11d4e", "#ff7a9c"),
    "neutral": Ink("#5c6675", "#b3bdcc"),
}


def source_ink(index: int) -> str:
    return "interferer" if index else "desired"


def source_tag(index: int) -> str:
    """The short mark beside a source."""
    return str(index) if index else "D"


@dataclass(frozen=True)
class Theme:
    paper: str
    text: str
    grid: str


THEMES = {
    "light": Theme("#ffffff", "#17202e", "#dde2ea"),
    "dark": Theme("#171e2b", "#f2f5fa", "#323c4f"),
}
# On a map, whose colours are the same in both themes.
MARKER_COLOURS = {"desired": "#ffffff", "interferer": "#ff4d79"}
LOBE_LABEL = "Grating lobe"


def colour(ink: str, theme: str) -> str:
    return INKS[ink].dark if theme == "dark" else INKS[ink].light
