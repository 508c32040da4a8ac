"""Every control on the page: its path, its words and its range. The template draws them.

A path starts at the scenario, unless it starts with "source." (the selected one), "options.",
"study." or "export.". Ranges come from the fields' own limits.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from kronbeam.app.exports.settings import SIZES, TABLES, Export
from kronbeam.app.exports.studies import FAULTS
from kronbeam.core import METHODS, Array, Display, Scenario, Source
from kronbeam.core.limits import Number, limits_of
from kronbeam.core.scenario.records import ANGLE
from kronbeam.core.studies import Study

_LIMITS: dict[str, Any] = {
    prefix + name: limit
    for prefix, record in {
        "": Scenario,
        "array.": Array,
        "display.": Display,
        "source.": Source,
        "study.": Study,
        "export.": Export,
    }.items()
    for name, limit in limits_of(record).items()
} | {"source.azimuth_deg": ANGLE, "source.elevation_deg": ANGLE}


@dataclass(frozen=True)
class Control:
    """Kinds: slider, number, numbers, text, select, switch, checks, and the list of sources."""

    path: str
    kind: str
    label: str
    tip: str
    step: float = 1
    curve: int = 1  # the slider's position is raised to this power, for ranges over decades
    choices: Mapping[Any, str] = field(default_factory=dict)

    @property
    def limit(self) -> Number:
        return _LIMITS[self.path]


def _slider(path: str, label: str, tip: str, step: float = 1, curve: int = 1) -> Control:
    return Control(path, "slider", label, tip, step, curve)


def _choice(path: str, kind: str, label: str, tip: str, choices: Mapping[Any, str]) -> Control:
    return Control(path, kind, label, tip, choices=choices)


_METHODS = {
    key: method.label + (" (extension)" if method.origin == "extension" else "")
    for key, method in METHODS.items()
}
_SNR = "The desired source's power over the noise power of one element."
_RHO = "KMMSE's regularisation: it is added to the diagonal of both sub-array covariances."
_RANK = "How many Kronecker products the low-rank filter adds up."
_N_H, _N_V = "Elements in each row.", "Elements in each column."

GROUPS: dict[str, tuple[Control, ...]] = {
    "Sources": (
        Control("sources", "sources", "Sources", "Choose a source to edit."),
        _choice(
            "local.angles",
            "switch",
            "Direction",
            "Give directions as cosines or as angles.",
            {False: "p, q", True: "az, el"},
        ),
        _slider("source.p", "p", "Horizontal direction cosine, sin(az)·cos(el).", 0.01),
        _slider("source.q", "q", "Vertical direction cosine, sin(el).", 0.01),
        _slider("source.azimuth_deg", "Azimuth (°)", "Degrees to the right of broadside."),
        _slider("source.elevation_deg", "Elevation (°)", "Degrees above the horizon."),
        _slider("source.power_db", "Power (dB)", "Relative to the desired source."),
        Control("source.name", "text", "Name", "Shown in the legends of exported figures."),
    ),
    "Array and noise": (
        _slider("snr_db", "SNR (dB)", _SNR),
        _slider("rho", "ρ", _RHO, 0.001, curve=5),
        _slider("array.n_h", "N_h", _N_H),
        _slider("array.n_v", "N_v", _N_V),
    ),
    "Statistics": (
        _choice(
            "local.trained",
            "switch",
            "Covariances",
            "Design from the true covariances, or from K snapshots. Scores always use the truth.",
            {False: "exact", True: "estimated"},
        ),
        _slider("snapshots", "Snapshots K", "Training snapshots of the real array.", curve=4),
        Control("seed", "number", "Seed", "Draws TMMSE's start, the snapshots and the faults."),
    ),
    "Methods": (
        _choice("methods", "checks", "Methods", "Which beamformers to show.", _METHODS),
        _slider("rank", "Rank", _RANK, curve=2),
        _choice(
            "taper",
            "select",
            "Taper",
            "Delay-and-sum's window: lower sidelobes for a wider beam.",
            {"none": "None", "chebyshev": "Chebyshev", "taylor": "Taylor"},
        ),
        _slider("sidelobe_db", "Sidelobes (dB)", "How far below the beam the taper holds them."),
        _slider("loading", "Loading", "Added to the diagonal of MVDR's covariance.", 0.001, 5),
        _slider(
            "pointing_error_deg", "Pointing (°)", "By how much MVDR looks past its source.", 0.1
        ),
    ),
    "Real array": (
        _slider(
            "array.d_h",
            "d_h (λ)",
            "Horizontal spacing. Over half a wavelength, grating lobes appear.",
            0.05,
        ),
        _slider(
            "array.d_v",
            "d_v (λ)",
            "Vertical spacing. Squares on the maps mark grating lobes.",
            0.05,
        ),
        _choice(
            "array.element",
            "select",
            "Element",
            "The pattern of each antenna.",
            {"isotropic": "Isotropic", "cosine": "Cosine", "3gpp": "3GPP TR 38.901"},
        ),
        _slider(
            "array.gain_error_db", "Gain error (dB)", "Standard deviation over the elements.", 0.1
        ),
        _slider(
            "array.phase_error_deg", "Phase error (°)", "Standard deviation over the elements."
        ),
        _slider(
            "array.coupling", "Coupling", "The share of amplitude leaking to each neighbour.", 0.01
        ),
        _choice(
            "array.phase_bits",
            "select",
            "Phase bits",
            "The resolution of each weight's phase shifter.",
            {None: "Exact", **{bits: str(bits) for bits in range(1, 9)}},
        ),
    ),
    "Colour scale": (
        _choice(
            "display.scale",
            "switch",
            "Scale",
            "Decibels show nulls; linear power shows lobes.",
            {"db": "dB", "linear": "linear"},
        ),
        _slider("display.floor_db", "Floor (dB)", "The darkest colour, below the peak.", 5),
    ),
}
OPEN_GROUPS = ("Sources", "Array and noise")

# Beside the tabs, by the view that they belong to.
VIEW_CONTROLS: dict[str, tuple[Control, ...]] = {
    "danger": (
        _choice(
            "options.measure",
            "switch",
            "Score",
            "What the danger map shows.",
            {"sinr_db": "SINR", "ber": "BER"},
        ),
    ),
    "steps": (
        _choice(
            "start",
            "switch",
            "Start",
            "Where TMMSE begins: at a random filter, or at the matched filter.",
            {"random": "random", "matched": "matched"},
        ),
    ),
    "weights": (
        _choice(
            "options.paint",
            "switch",
            "Colour",
            "What the colour shows. The hands always show the phase.",
            {"magnitude": "magnitude", "phase": "phase"},
        ),
    ),
    "solid": (
        _choice(
            "options.solid",
            "select",
            "Method",
            "Whose pattern is drawn in 3D.",
            {key: method.label for key, method in METHODS.items()},
        ),
    ),
}

STUDY_CONTROLS = (
    _choice(
        "study.design_noise",
        "switch",
        "Noise in the design",
        "Which noise power the filters are designed for.",
        {"true": "as the equations say", "published": "as published"},
    ),
    _choice("study.fault", "select", "Fault", "The kind of error that grows.", FAULTS),
    _slider("study.n_h", "N_h", _N_H),
    _slider("study.n_v", "N_v", _N_V),
    _slider("study.sources", "Sources", "The desired source and its interferers."),
    _slider("study.power_db", "Power (dB)", "Of each interferer, relative to the desired source."),
    _slider("study.snr_db", "SNR (dB)", _SNR),
    _slider("study.snr_low", "SNR from", _SNR),
    _slider("study.snr_high", "SNR to", _SNR),
    Control("study.snr_step", "number", "SNR step", "Decibels between points."),
    _slider("study.snapshots", "Snapshots K", "The most training snapshots.", curve=3),
    _slider("study.rho", "ρ", _RHO, 0.001, curve=5),
    Control("study.rhos", "numbers", "ρ values", "Up to seven, with spaces between them."),
    _choice("study.methods", "checks", "Methods", "Which beamformers to compare.", _METHODS),
    _slider("study.rank", "Rank", _RANK, curve=2),
    Control("study.trials", "number", "Trials", "Random scenes to average over."),
    Control("study.seed", "number", "Seed", "One seed gives one result."),
)

EXPORT_CONTROLS = (
    _choice(
        "export.size",
        "select",
        "Size",
        "Sets the width and the type size.",
        {key: size.label for key, size in SIZES.items()},
    ),
    _slider("export.dpi", "PNG dots per inch", "144 gives a slide 1920 pixels across.", 2),
    _choice(
        "export.theme",
        "switch",
        "Colours",
        "The figure's background.",
        {"light": "light", "dark": "dark"},
    ),
    _choice(
        "export.table", "select", "Table for CSV", "NPZ and MAT files hold all the tables.", TABLES
    ),
)
