"""A study's curves as charts, a caption and a table."""

import math
from dataclasses import replace

import numpy as np

from kronbeam.app.exports.sheet import Sheet
from kronbeam.app.files.saving import csv_bytes
from kronbeam.app.plots import Axis, Chart, Series
from kronbeam.app.published import published_for
from kronbeam.app.wording import plain
from kronbeam.core import METHODS
from kronbeam.core.studies import Curve, Run
from kronbeam.core.studies.cost import DENSE
from kronbeam.core.studies.trained import TRAINED

Z_95 = 1.96
MEASURES = {
    "ber": "Mean BER",
    "sinr_db": "Mean SINR (dB)",
    "condition": "Mean condition number",
    "flops": "Textbook flops",
    "seconds": "Measured design time (s)",
}
FAULTS = {
    "phase_error_deg": "Phase error (°)",
    "gain_error_db": "Gain error (dB)",
    "coupling": "Coupling",
}


def study_charts(run: Run) -> list[Chart]:
    curves = run.curves()
    measures = dict.fromkeys(curve.measure for curve in curves)
    charts = [_chart(run, [c for c in curves if c.measure == measure]) for measure in measures]
    if run.kind.key != "faults" or not charts:
        return charts
    series, half = charts[0].series, len(charts[0].series) // 2
    return [
        replace(charts[0], key="ideal", title="Designed for the ideal array", series=series[:half]),
        replace(charts[0], key="trained", title="Trained on the real one", series=series[half:]),
    ]


def _chart(run: Run, curves: list[Curve]) -> Chart:
    measure, kind = curves[0].measure, run.kind
    log = measure != "sinr_db"
    least = 1e-12 if measure == "ber" else 1e-300 if log else -np.inf
    x = np.concatenate([curve.x for curve in curves])
    paper = {} if measure == "seconds" else published_for(run)
    lines, points = [], []
    for index, curve in enumerate(curves):
        label, ink = _name(curve.series, index)
        mean, reach = np.maximum(curve.mean, least / 10), Z_95 * curve.stderr
        band = np.maximum(mean - reach, least / 10), mean + reach
        lines.append(Series(label, ink, curve.x, mean, "marked", band))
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
    key = series.removesuffix(TRAINED)
    if key in METHODS:
        return METHODS[key].label, key
    if series == DENSE:
        return "MMSE, dense N×N", "neutral"
    return series.replace("rho=", "ρ = "), f"series{index}"


def _padded(label: str, values: np.ndarray, log: bool) -> Axis:
    low, high = float(values.min()), float(values.max())
    if log:
        return Axis(label, low / 1.25, high * 1.25, log=True)
    margin = (high - low) / 40 or 1
    return Axis(label, low - margin, high + margin)


def _rounded(label: str, values: np.ndarray, log: bool) -> Axis:
    """Round limits, which hold still while the curves refine."""
    if log:
        low, high = math.floor(math.log10(values.min())), math.floor(math.log10(values.max()))
        return Axis(label, 10.0**low, 10.0 ** (high + 1), log=True)
    return Axis(label, 5 * math.floor(values.min() / 5), 5 * math.floor(values.max() / 5 + 1))


def study_caption(run: Run) -> str:
    study = run.study
    phrases = {
        "n_v": f"{study.n_h}×{study.n_v} array",
        "n_h": "" if "n_v" in run.kind.reads else f"{study.n_h} elements in a row",
        "sources": f"{study.sources} sources",
        "power_db": f"interferers at {plain(study.power_db)} dB",
        "snr_db": f"SNR {plain(study.snr_db)} dB",
        "fault": f"K = {study.snapshots}",
        "rho": f"ρ = {study.rho:g}",
        "rank": f"rank {study.rank}" if "lowrank" in study.methods else "",
        "design_noise": "as published"
        if study.design_noise == "published"
        else "as the equations say",
        "trials": f"{run.trials_done:,} trials",
        "seed": f"seed {study.seed}",
    }
    settings = ", ".join(text for name, text in phrases.items() if text and name in run.kind.reads)
    credit = " Open symbols: doi:10.1049/iet-spr.2018.5115." if published_for(run) else ""
    return f"{run.kind.title}: {settings}. Bands: 95 %.{credit}"


def study_sheet(run: Run) -> Sheet:
    return Sheet([list(study_charts(run))], study_caption(run))


def study_csv(run: Run) -> bytes:
    rows = [
        (curve.measure, curve.series, *map(float, point))
        for curve in run.curves()
        for point in zip(curve.x, curve.mean, curve.stderr, strict=True)
    ]
    notes = f"{study_caption(run)}\nx: {study_charts(run)[0].x.label}"
    return csv_bytes(("measure", "series", "x", "value", "stderr"), rows, notes)
