"""What to export, and how."""

from dataclasses import dataclass

from kronbeam.core.limits import Choice, Number, Text, check_fields, limited

FIGURE_FORMATS = ("png", "svg", "pdf", "html")
FORMATS = (*FIGURE_FORMATS, "gif", "csv", "npz", "mat", "json")
TABLES = {
    "weights": "Weights",
    "factors": "Weights per factor",
    "patterns": "Pattern grids",
    "cuts": "Sub-array patterns",
    "ber": "BER curves",
    "danger": "Danger map",
    "sweep": "Sweep",
}
VIEW_TABLES = (
    "ber",
    "danger",
    "sweep",
)  # they redesign the filters, as the views of those names do
COMPARISON = "comparison"


@dataclass(frozen=True)
class Size:
    """A figure's width and type size for one use."""

    label: str
    inches: float  # the width
    points: float  # the font size
    across: int  # plots in a row, at most
    tallest: float  # inches, for up to two rows


SIZES = {
    "slide": Size("Slide, 13.3 in wide", 40 / 3, 12, 4, 7.5),
    "page": Size("Paper, both columns", 7.16, 7, 4, 5.5),
    "column": Size("Paper, one column", 3.5, 7, 2, 7),
}


@dataclass(frozen=True)
class Export:
    """The settings of one export, checked when made.

    `format` is one of FORMATS, and `size` a key of SIZES. `panel` is "comparison", a view such as
    "danger", or one plot such as "patterns/kmmse". `dpi` is a PNG's dots per inch.
    """

    format: str = limited(Choice(FORMATS), default="png")
    panel: str = limited(Text(60), default=COMPARISON)
    size: str = limited(Choice(SIZES), default="slide")
    dpi: int = limited(Number(50, 600, whole=True), default=144)
    theme: str = limited(Choice(("light", "dark")), default="light")
    table: str = limited(Choice(TABLES), default="weights")  # which one a CSV holds

    def __post_init__(self) -> None:
        check_fields(self)
