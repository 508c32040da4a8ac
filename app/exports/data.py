"""A scene's numbers as CSV, NPZ or MATLAB files, each with its conventions stated."""

import io
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.io import savemat

from kronbeam.app.files.saving import csv_bytes
from kronbeam.app.views import Solved
from kronbeam.app.views.ber_curve import snr_points
from kronbeam.app.views.levels import peak_of
from kronbeam.app.wording import settings_line
from kronbeam.core import against_snr, power_pattern, to_dict
from kronbeam.core.analysis.patterns import cuts_through
from kronbeam.core.analysis.peak import true_peak
from kronbeam.core.numeric import Complex, Real, to_db

COSINES = np.linspace(-1, 1, 201).round(2)
CONVENTIONS = """\
Kronbeam data. Array in the y-z plane; p = sin(az)*cos(el); q = sin(el).
Element order: n = n_h + n_v*N_h from 0; along each row (+y) first; rows from the bottom up (+z).
Steering: a_n = exp(+j*2*pi*(d_h*n_h*p + d_v*n_v*q)); spacings in wavelengths.
Conjugation: y = w^H x. Weights are w itself (not conjugated) and have no unit.
Factors: w = sum over terms of kron(w_v; w_h) before any phase quantisation.
Hybrid stages: the weight in row n_v and column n_h is analogue[n_v][n_h] * digital[n_h].
Patterns: 10*log10 of |w^H a|^2 times element gain on the array as built; in dB.
pattern_db is not normalised. relative_db and the cuts have 0 dB at the pattern's true peak over
physical directions; that peak may lie between grid points or off the cut.
With a table of responses a is taken from it; outside its coverage patterns are -300 dB.
Pattern grids have one row for each q and one column for each p.
Sub-array patterns: cuts through the desired source along p and along q; in dB.
SNR: desired power over the noise power per element in dB. BER: Gray-coded QPSK; a ratio."""

Arrays = dict[str, Any]
Rows = tuple[Sequence[str], Iterable[Sequence[object]]]


def _weights(solved: Solved) -> Arrays:
    return {f"{result.method}_weights": result.weights for result in solved.shown}


def _parts(solved: Solved) -> Iterator[tuple[str, str, Complex]]:
    """The method, name and rows of each factor and each hybrid stage."""
    for result in solved.shown:
        design = result.filter
        parts = {"w_h": design.factors_h, "w_v": design.factors_v}
        parts |= {"analogue": design.analogue, "digital": design.digital}
        for name, part in parts.items():
            if part is not None:
                yield result.method, name, np.atleast_2d(part)


def _factors(solved: Solved) -> Arrays:
    return {f"{method}_{name}": rows for method, name, rows in _parts(solved)}


def _patterns(solved: Solved) -> Arrays:
    array, absolute, relative = solved.scenario.array, {}, {}
    for result in solved.shown:
        pattern = power_pattern(array, result.effective, COSINES, COSINES)
        absolute[f"{result.method}_pattern_db"] = to_db(pattern)
        relative[f"{result.method}_relative_db"] = to_db(pattern / peak_of(array, result.effective))
    return absolute | relative


def _peaks(solved: Solved) -> Arrays:
    peaks = {r.method: true_peak(solved.scenario.array, r.effective) for r in solved.shown}
    return {
        f"{key}_peak_{name}": value
        for key, peak in peaks.items()
        for name, value in (("db", to_db(peak.power)), ("p", peak.p), ("q", peak.q))
    }


def _cuts(solved: Solved, cosines: Real = COSINES) -> Arrays:
    array, desired, cuts = solved.scenario.array, solved.scenario.sources[0], {}
    for result in solved.shown:
        peak = peak_of(array, result.effective)
        for axis in "pq":
            cut = cuts_through(array, result.effective[None], axis, cosines, desired.p, desired.q)
            cuts[f"{result.method}_cut_{axis}_db"] = to_db(cut[0] / peak)
    return cuts


def _ber(solved: Solved) -> Arrays:
    snr_db = snr_points(solved.scenario)
    curves = against_snr(solved.scenario, snr_db)
    return {"snr_db": snr_db, **{f"{key}_ber": curve for key, curve in curves.items()}}


def _columns(arrays: Arrays) -> Rows:
    return list(arrays), zip(
        *(np.ravel(values).tolist() for values in arrays.values()), strict=True
    )


def _weight_rows(solved: Solved) -> Rows:
    n = np.arange(solved.scenario.array.size)
    n_v, n_h = np.divmod(n, solved.scenario.array.n_h)
    columns: Arrays = {"n": n, "n_h": n_h, "n_v": n_v}
    for result in solved.shown:
        columns[f"{result.method}_re"] = result.weights.real
        columns[f"{result.method}_im"] = result.weights.imag
    return _columns(columns)


def _factor_rows(solved: Solved) -> Rows:
    return ("method", "factor", "term", "index", "re", "im"), [
        (method, name, *place, float(value.real), float(value.imag))
        for method, name, rows in _parts(solved)
        for place, value in np.ndenumerate(rows)
    ]


def _pattern_rows(solved: Solved) -> Rows:
    p, q = np.meshgrid(COSINES, COSINES)
    return _columns({"p": p, "q": q, **_patterns(solved)})


def _cut_rows(solved: Solved) -> Rows:
    """A long array's narrow lobes get more rows, between those of COSINES."""
    array = solved.scenario.array
    finer = math.ceil(max(array.n_h * array.d_h, array.n_v * array.d_v) / 10)
    cosines = np.linspace(-1, 1, 200 * finer + 1).round(12)
    return _columns({"cosine": cosines, **_cuts(solved, cosines)})


_ROWS: dict[str, Callable[[Solved], Rows]] = {
    "weights": _weight_rows,
    "factors": _factor_rows,
    "patterns": _pattern_rows,
    "cuts": _cut_rows,
    "ber": lambda solved: _columns(_ber(solved)),
}


def render_csv(solved: Solved, table: str, caption: str = "") -> bytes:
    """A table of the filters, or the BER curves, under # lines that state the conventions."""
    notes = f"{CONVENTIONS}\n" + (caption or f"Scene: {settings_line(solved.scenario)}")
    return csv_bytes(*_ROWS[table](solved), notes)


def render_archive(solved: Solved, file_format: str) -> bytes:
    """All of those tables in one NPZ or MAT file."""
    scene = {"scenario": json.dumps(to_dict(solved.scenario))}
    return archive_bytes(scene | filter_arrays(solved) | _ber(solved), file_format)


def filter_arrays(solved: Solved) -> Arrays:
    """The tables that depend only on the array and the filters, with their conventions."""
    arrays: Arrays = {"conventions": CONVENTIONS, "p": COSINES, "q": COSINES}
    for table in (_weights, _factors, _patterns, _peaks, _cuts):
        arrays |= table(solved)
    return arrays


def archive_bytes(arrays: Arrays, file_format: str) -> bytes:
    """An "npz" or "mat" file."""
    file = io.BytesIO()
    if file_format == "mat":
        savemat(file, arrays, oned_as="column", do_compression=True)
    else:
        np.savez_compressed(file, **arrays)
    return file.getvalue()
