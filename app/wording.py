"""Numbers and settings as people read them."""

from kronbeam.core import Scenario
from kronbeam.core.design.tuning import captions_of
from kronbeam.core.limits import named_after
from kronbeam.core.methods import settings_of
from kronbeam.core.scenario.records import source_label
from kronbeam.core.scenario.records import source_title as source_title  # released here

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
SCORE_NAMES = {"sinr_db": "SINR", "ber": "BER", "mse": "MSE", "flops": "Flops"}
# Any other field is named after its path.
_FIELD_NAMES = {
    "rho": "ρ",
    "snr_db": "SNR",
    "snapshots": "Snapshots K",
    "n_h": "Row length",
    "n_v": "Column length",
    "d_h": "Horizontal spacing (λ)",
    "d_v": "Vertical spacing (λ)",
    "p": "p",
    "q": "q",
}
_UNITS = {"db": " (dB)", "deg": " (°)", "hz": " (Hz)", "ohms": " (Ω)"}


def fixed(value: float | None, unit: str = "", digits: int = 1, signed: bool = False) -> str:
    """With so many decimals and a true minus sign, but never as −0.0. None is a dash."""
    if value is None:
        return "—"
    rounded = round(value, digits) + 0.0
    sign = "+" if signed and rounded else ""
    return f"{rounded:{sign}.{digits}f}{unit}".replace("-", "−")


def plain(value: float) -> str:
    """With no more digits than it needs, and a true minus sign."""
    return f"{value:g}".replace("-", "−")


def scientific(value: float) -> str:
    """
    >>> scientific(0.0123), scientific(3.28e-30), scientific(0)
    ('0.012', '3.3×10⁻³⁰', '<10⁻³⁰⁰')
    """
    if value < 1e-300:
        return "<10⁻³⁰⁰"
    if 0.01 <= value < 999.5:  # from there, three digits would round to 1000
        return f"{value:.3f}" if value < 1 else f"{value:.3g}"
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa}×{power_of_ten(int(exponent))}"


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def count(value: float) -> str:
    """
    >>> count(874_456), count(999_700), count(80)
    ('874 k', '1 M', '80')
    """
    value = float(f"{value:.3g}")
    for size, prefix in ((1e15, " P"), (1e12, " T"), (1e9, " G"), (1e6, " M"), (1e3, " k")):
        if value >= size:
            return f"{value / size:.3g}{prefix}"
    return f"{value:.3g}"


def field_name(path: str) -> str:
    """A field's name with its unit.

    >>> field_name("sources.2.azimuth_deg"), field_name("snr_db")
    ('Interferer 2: azimuth (°)', 'SNR (dB)')
    """
    *groups, name = path.split(".")
    stem, _, suffix = name.rpartition("_")
    unit = _UNITS.get(suffix, "")
    words = _FIELD_NAMES.get(name) or named_after(stem if unit else name).label
    is_source = len(groups) == 2 and groups[1].isdecimal()
    return f"{source_label(int(groups[1]))}: {words.lower()}{unit}" if is_source else words + unit


def settings_line(scenario: Scenario) -> str:
    """The settings that shape the shown methods, for a caption."""
    array, interferers = scenario.array, len(scenario.sources) - 1
    training = f"K = {scenario.snapshots} snapshots" if scenario.snapshots else "exact statistics"
    parts = {
        f"{array.n_h}×{array.n_v} array": True,
        f"spacing {array.d_h:g}λ × {array.d_v:g}λ": True,
        f"{interferers} interferer{'' if interferers == 1 else 's'}": True,
        f"SNR {plain(scenario.snr_db)} dB": True,
        training: True,
        **dict.fromkeys(captions_of(scenario, settings_of(scenario.methods)), True),
        f"{array.element} elements": array.element != "isotropic",
        f"responses {array.responses and array.responses.name}": array.responses,
        **dict.fromkeys(array.responses.conditions if array.responses else (), True),
        "calibrated": array.knows_responses,
        f"gain error {array.gain_error_db:g} dB": array.gain_error_db,
        f"phase error {array.phase_error_deg:g}°": array.phase_error_deg,
        f"coupling {array.coupling:g}": array.coupling,
        f"{len(array.dead)} dead": array.dead,
        f"{array.phase_bits}-bit phases": array.phase_bits,
        f"seed {scenario.seed}": True,
    }
    return ", ".join(text for text, applies in parts.items() if applies)
