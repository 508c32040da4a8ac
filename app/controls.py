"""The controls' words, order and feel. Ranges and tooltips come from the fields themselves.

A path starts at the scenario, unless it starts with "source." (the selected one), "options.",
"study." or "export.". A field that is missing here still gets a control, named after it.
The methods' settings declare their own, in `Tuning`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from kronbeam.app.exports.settings import SIZES, TABLES
from kronbeam.app.wording import SCORE_NAMES
from kronbeam.core import METHODS
from kronbeam.core.array.table import BUILT_IN
from kronbeam.core.design.tuning import SETTINGS, control_of
from kronbeam.core.limits import Control as Control
from kronbeam.core.limits import named_after as named_after
from kronbeam.core.methods import settings_of
from kronbeam.core.scenario.numeric_fields import value_at


def _setting(name: str) -> Control:
    """A setting's control, hidden while only methods that are not shown read it."""
    control = control_of(name)

    def matters(scenario: Any) -> bool:
        is_read = name in settings_of(scenario.methods) or name not in settings_of(METHODS)
        return is_read and control.matters(scenario)

    return replace(control, matters=matters)


def _axes(axes: str) -> Callable[[Any], bool]:
    return lambda scenario: scenario.display.axes == axes


def _has_chance(scenario: Any) -> bool:
    """Whether the seed draws snapshots or faults anywhere along the sweep, or seeds are in use."""
    drawn = ("snapshots", "array.gain_error_db", "array.phase_error_deg")
    display = scenario.display
    is_drawn = display.sweep in drawn or any(value_at(scenario, path) for path in drawn)
    return is_drawn or display.sweep_seeds > 1


METHODS_CONTROL = Control(
    "Methods",
    choices={
        key: method.label + (" (extension)" if method.origin == "extension" else "")
        for key, method in METHODS.items()
    },
)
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
        "rho": control_of("rho"),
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
        # ρ stands beside the SNR, and the start beside TMMSE's steps.
        **{name: _setting(name) for name in SETTINGS if name not in ("rho", "start")},
    },
    "Real array": {
        "array.responses": Control("Responses", choices={None: "Ideal", **BUILT_IN}),
        "array.frequency_hz": Control(
            "Frequency",
            matters=lambda s: s.array.responses and len(s.array.responses.frequencies) > 1,
        ),
        "array.load_ohms": Control(
            "Load (Ω)",
            1,
            curve=0,
            matters=lambda s: s.array.responses and s.array.responses.takes_load,
        ),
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
    "steps": {"start": control_of("start")},
    "sweep": {
        "display.sweep": Control("Vary"),
        "display.sweep_measure": Control("Score", choices=SCORE_NAMES),
        "display.sweep_from": Control("From", 1, curve=0),
        "display.sweep_to": Control("To", 1, curve=0),
        "display.sweep_points": Control("Points", curve=0),
        "display.sweep_seeds": Control("Seeds", curve=0, matters=_has_chance),
    },
    "weights": {"options.paint": Control("Colour")},
    "solid": {"options.solid": Control("Method", choices={k: m.label for k, m in METHODS.items()})},
}
VIEW_HINTS = {
    "danger": "Dark is where the interferer would do harm. A narrow dip fills a cell.",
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
