"""The controls' words, order and feel. Ranges and tooltips come from the fields themselves.

A path starts at the scenario, unless it starts with "source." (the selected one), "options.",
"study." or "export.". A field that is missing here still gets a control, named after it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from kronbeam.app.exports.settings import SIZES, TABLES
from kronbeam.core import METHODS
from kronbeam.core.array.table import BUILT_IN


@dataclass(frozen=True)
class Control:
    """How one field is offered. Its kind follows from what the field allows.

    `step` is a slider's smallest change, and its position is raised to the power `curve`, for
    ranges over decades; `curve=0` leaves only the number box. `choices` are the words for the
    values. `matters` tells from the scenario, or study, whether the control would do anything.
    """

    label: str
    step: float | None = None
    curve: int = 1
    choices: Mapping[Any, str] = field(default_factory=dict)
    matters: Callable[[Any], bool] = lambda record: True


def named_after(path: str) -> Control:
    """The control of a field that no table here names."""
    return Control(path.rpartition(".")[2].replace("_", " ").capitalize())


def _showing(method: str) -> Callable[[Any], bool]:
    return lambda record: method in record.methods


def _axes(axes: str) -> Callable[[Any], bool]:
    return lambda scenario: scenario.display.axes == axes


METHODS_CONTROL = Control(
    "Methods",
    choices={
        key: method.label + (" (extension)" if method.origin == "extension" else "")
        for key, method in METHODS.items()
    },
)
RHO_CONTROL = Control("ρ", 0.001, curve=5)
RANK_CONTROL = Control("Rank", curve=2, matters=_showing("lowrank"))
SEED_CONTROL = Control("Seed", curve=0)

# "sources" is the row of chips, and "local.trained" says whether `snapshots` is set.
GROUPS: dict[str, dict[str, Control]] = {
    "Sources": {
        "sources": Control("Sources"),
        "display.axes": Control("Direction", choices={"cosines": "p, q", "angles": "az, el"}),
        "source.p": Control("p", 0.01, matters=_axes("cosines")),
        "source.q": Control("q", 0.01, matters=_axes("cosines")),
        "source.azimuth_deg": Control("Azimuth (°)", 1, matters=_axes("angles")),
        "source.elevation_deg": Control("Elevation (°)", 1, matters=_axes("angles")),
        "source.power_db": Control("Power (dB)", 1),
        "source.name": Control("Name"),
    },
    "Array and noise": {
        "snr_db": Control("SNR (dB)", 1),
        "rho": RHO_CONTROL,
        "array.n_h": Control("N_h"),
        "array.n_v": Control("N_v"),
    },
    "Statistics": {
        "local.trained": Control("Covariances", choices={False: "exact", True: "estimated"}),
        "snapshots": Control("Snapshots K", curve=4, matters=lambda s: s.snapshots is not None),
        "seed": SEED_CONTROL,
    },
    "Methods": {
        "methods": METHODS_CONTROL,
        "rank": RANK_CONTROL,
        "starts": Control(
            "Starts", matters=lambda scenario: bool({"tmmse", "lowrank"} & {*scenario.methods})
        ),
        "taper": Control(
            "Taper",
            choices={"none": "None", "chebyshev": "Chebyshev", "taylor": "Taylor"},
            matters=_showing("das"),
        ),
        "sidelobe_db": Control(
            "Sidelobes (dB)", 1, matters=lambda s: "das" in s.methods and s.taper != "none"
        ),
        "loading": Control("Loading", 0.001, curve=5, matters=_showing("mvdr")),
        "pointing_error_deg": Control("Pointing (°)", 0.1, matters=_showing("mvdr")),
    },
    "Real array": {
        "array.responses": Control("Responses", choices={None: "Ideal", **BUILT_IN}),
        "array.calibrated": Control(
            "Designer",
            choices={False: "assumes ideal", True: "calibrated"},
            matters=lambda scenario: scenario.array.responses is not None,
        ),
        "array.d_h": Control("d_h (λ)", 0.05),
        "array.d_v": Control("d_v (λ)", 0.05),
        "array.element": Control(
            "Element",
            choices={"isotropic": "Isotropic", "cosine": "Cosine", "3gpp": "3GPP TR 38.901"},
        ),
        "array.gain_error_db": Control("Gain error (dB)", 0.1),
        "array.phase_error_deg": Control("Phase error (°)", 1),
        "array.coupling": Control("Coupling", 0.01),
        "array.phase_bits": Control(
            "Phase bits", choices={None: "Exact", **{bits: str(bits) for bits in range(1, 9)}}
        ),
    },
    "Colour scale": {
        "display.scale": Control("Scale", choices={"db": "dB", "linear": "linear"}),
        "display.floor_db": Control("Floor (dB)", 5),
    },
}
OPEN_GROUPS = ("Sources", "Array and noise")
# Where a field without an entry goes, by its path's prefix.
HOMES = {"source": "Sources", "": "Methods", "array": "Real array", "display": "Colour scale"}
SET_ON_PLOTS = ("array.dead", "display.window")
FORMER_PATHS = {"local.angles": "display.axes"}  # lesson files may still name these

# Beside the lower views, by the view that they belong to.
VIEW_CONTROLS: dict[str, dict[str, Control]] = {
    "danger": {"options.measure": Control("Score", choices={"sinr_db": "SINR", "ber": "BER"})},
    "steps": {"start": Control("Start")},
    "weights": {"options.paint": Control("Colour")},
    "solid": {"options.solid": Control("Method", choices={k: m.label for k, m in METHODS.items()})},
}
VIEW_HINTS = {
    "danger": "Bright is where the selected interferer would do harm. A narrow dip fills a cell.",
    "weights": "Each hand shows a weight’s phase. Click an element to kill or revive it. "
    "The outlined row and column are KMMSE’s sub-arrays.",
    "solid": "Drag the pattern, or use the arrow keys, to turn it.",
}

EXPORT_CONTROLS = {
    "export.panel": Control("Panel"),
    "export.size": Control("Size", choices={key: size.label for key, size in SIZES.items()}),
    "export.dpi": Control("PNG dots per inch", 2),
    "export.theme": Control("Colours"),
    "export.table": Control("Table for CSV", choices=TABLES),
}

SCENE_PATHS = [*(path for group in GROUPS.values() for path in group), *FORMER_PATHS]
