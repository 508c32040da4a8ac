"""A study's curves as charts, with their caption."""

import math
from dataclasses import replace

import numpy as np

from kronbeam.app.plots import Axis, Chart, Series
from kronbeam.app.studies.published import published_for
from kronbeam.app.wording import plain
from kronbeam.core import METHODS
from kronbeam.core.design.tuning import captions_of
from kronbeam.core.studies import Curve, Run
from kronbeam.core.studies.cost import DENSE, SHORTCUT
from kronbeam.core.studies.real_array import CALIBRATED, IDEAL, UNCALIBRATED
from kronbeam.core.studies.trained import TRAINED

Z_95 = 1.96
MEASURES = {
    "ber": "Mean BER",
    "sinr_db": "Mean SINR (dB)",
    "condition": "Mean condition number",
    "flops": "Flops, as the paper counts",
    "seconds": "Measured design time (s)",
}
FAULTS = {
    "phase_error_deg": "Phase error (°)",
    "gain_error_db": "Gain error (dB)",
    "coupling": "Coupling",
}
# A key and a title for each chart of a measure that has several, by the end of its series' names.
_CASES = {
    ("sinr_db", ""): ("ideal", "Designed for the ideal array"),
    ("sinr_db", TRAINED): ("trained", "Trained on the real one"),
    ("sinr_db", IDEAL): ("ideal", "Ideal array"),
    ("sinr_db", UNCALIBRATED): ("uncalibrated", "Dipoles, taken for ideal"),
    ("sinr_db", CALIBRATED): ("calibrated", "Dipoles, calibrated"),
    ("seconds", ""): ("seconds", "Time, exact statistics"),
    ("seconds", TRAINED): ("trained", "Time, trained on K = {}"),
}


def _case(series: str) -> str:
    return next((end for _, end in _CASES if end and series.endswith(end)), "")


def study_charts(run: Run) -> list[Chart]:
    """A chart for each measure so far, or one for each of its cases, such as trained filters."""
    groups: dict[tuple[str, str], list[Curve]] = {}
    for curve in run.curves():
        groups.setdefault((curve.measure, _case(curve.series)), []).append(curve)
    charts = []
    for (measure, case), curves in groups.items():
        chart = _chart(run, curves)
        if len(alike := [c for c in run.curves() if c.measure == measure]) > len(curves):
            y = _chart(run, alike).y  # one scale for all, so that they can be compared
            key, title = _CASES[measure, case]
            chart = replace(chart, key=key, title=title.format(run.study.snapshots), y=y)
        charts.append(chart)
    return charts


def _chart(run: Run, curves: list[Curve]) -> Chart:
    measure, kind = curves[0].measure, run.kind
    log = measure != "sinr_db"
    least = 1e-12 if measure == "ber" else 1e-300 if log else -np.inf
    x = np.concatenate([curve.x for curve in curves])
    paper = {} if measure == "seconds" else published_for(run)
    lines, points = [], []
    for index, curve in enumerate(curves):
        # With exact statistics, what Kronbeam runs for MMSE is the shortcut.
        timed_shortcut = (measure, curve.series) == ("seconds", "mmse")
        label, ink = _name(SHORTCUT if timed_shortcut else curve.series, index)
        mean, reach = np.maximum(curve.mean, least / 10), Z_95 * curve.stderr
        band = np.maximum(mean - reach, least / 10), mean + reach
        lines.append(Series(label, ink, curve.x, mean, "marked", band))
        if kind.key == "quality" and curve.series in ("mmse", SHORTCUT):
            # Open, because MVDR's point and zero-forcing's fall on these two.
            lines[-1] = replace(lines[-1], style="symbols")
        if curve.series in paper:
            points.append(Series(f"{label}, paper", ink, *paper[curve.series], "symbols"))
    y = np.maximum(np.concatenate([series.y for series in lines + points]), least)
    x_label = FAULTS[run.study.fault] if kind.key == "faults" else kind.x_label
    return Chart(
        key=measure,
        title=MEASURES[measure],
        x=_padded(x_label, x, log=kind.key in ("flops", "snapshots", "quality")),
        y=_rounded(MEASURES[measure], y, log),
        series=(*lines, *points),
    )


def _name(series: str, index: int) -> tuple[str, str]:
    """The label and the ink."""
    key = series.removesuffix(_case(series))
    if key in METHODS:
        method = METHODS[key]
        return method.label + (f", given {method.needs}" if method.needs else ""), key
    if series == SHORTCUT:
        return "MMSE, given every direction", "neutral"
    if series == DENSE:
        return _name("mmse", index)
    return series.replace("rho=", "ρ = "), f"series{index}"


def _padded(label: str, values: np.ndarray, log: bool) -> Axis:
    low, high = float(values.min()), float(values.max())
    if log:
        factor = max(1.25, (high / low) ** 0.06)  # room for a large symbol
        return Axis(label, low / factor, high * factor, log=True)
    margin = (high - low) / 40 or 1
    return Axis(label, low - margin, high + margin)


def _rounded(label: str, values: np.ndarray, log: bool) -> Axis:
    """Round limits, which hold still while the curves refine."""
    if log:
        low, high = math.floor(math.log10(values.min())), math.floor(math.log10(values.max()))
        return Axis(label, 10.0**low, 10.0 ** (high + 1), log=True)
    return Axis(label, 5 * math.floor(values.min() / 5), 5 * math.floor(values.max() / 5 + 1))


def study_caption(run: Run) -> str:
    """The study's name and the settings that it used, in one line."""
    study = run.study
    named = {*run.kind.offers(study.methods), "settings"}
    phrases = {
        "n_v": f"{study.n_h}×{study.n_v} array",
        "n_h": "" if "n_v" in run.kind.reads else f"{study.n_h} elements in a row",
        "sources": f"{study.sources} sources",
        "power_db": f"interferers at {plain(study.power_db)} dB",
        "snr_db": f"SNR {plain(study.snr_db)} dB",
        "fault": f"K = {study.snapshots}",
        "settings": ", ".join(captions_of(study, named)),
        "design_noise": "as published"
        if study.design_noise == "published"
        else "as the equations say",
        "trials": f"{run.trials_done:,} trials",
        "seed": f"seed {study.seed}",
    }
    settings = ", ".join(text for name, text in phrases.items() if text and name in named)
    credit = " Open symbols: doi:10.1049/iet-spr.2018.5115." if published_for(run) else ""
    return f"{run.kind.title}: {settings}. Bands: 95 %.{credit}"
