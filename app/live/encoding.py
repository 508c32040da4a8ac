"""Plots as JSON for the browser, and the difference between two such values.

A pattern travels as its weights' factors, from which the browser paints any window at any size.
Arrays are little-endian bytes in base64; encoding.js reads them.
"""

import cmath
import math
from base64 import b64encode
from typing import Any

import numpy as np

from kronbeam.app.plots import Cut, Map, Painted, Pattern, Plot, Series
from kronbeam.core import Array, Display
from kronbeam.core.numeric import Complex, Real

PAINTED_ELEMENTS = ("isotropic", "cosine", "3gpp")  # those that fields.js knows
IMAGE_POINTS = 161
DRAFT_IMAGE_POINTS = 81
# In amplitude, against the peak: a tenth of a colour step at the lowest floor, −100 dB.
TOLERANCE = 4e-8
# Rounding to single precision errs by about this share of the weights' norm.
SINGLE_ERROR = 6e-8


def is_array_factor(array: Array) -> bool:
    """Whether the browser can paint this array's patterns from weights. If not, it gets images."""
    return array.element in PAINTED_ELEMENTS and not array.table


def plain_plot(plot: Plot, display: Display, draft: bool = False) -> dict[str, Any]:
    """A plot as JSON values. Only a pattern that goes as an image depends on the last two."""
    special: dict[str, Any] = {"type": "Map" if isinstance(plot, Map) else type(plot).__name__}
    if isinstance(plot, Pattern):
        special |= dict.fromkeys(("values", "weights", "array"))
        if is_array_factor(plot.array):
            special["factors"] = _factors(plot.array, plot.weights / 10 ** (plot.peak_db / 20))
        else:
            points = DRAFT_IMAGE_POINTS if draft else IMAGE_POINTS
            left, right, bottom, top = display.window
            x, y = (right - left) / points / 2, (top - bottom) / points / 2
            values = plot.values_in(display, points, points)
            if draft:  # only colours are wanted, and there are no more than a byte tells apart
                values = values.clip(plot.scale.low, plot.scale.high)
            special["values"] = _packed(values, "<u1" if draft else "<u2")
            special["grid"] = [display.axes, left + x, right - x, bottom + y, top - y]
    elif isinstance(plot, Map):
        special |= {"values": _packed(plot.values), "grid": ["cosines", -1, 1, -1, 1]}
    elif isinstance(plot, Painted):
        grids = {name: each for name, each in vars(plot).items() if isinstance(each, np.ndarray)}
        special |= {name: _packed(each) for name, each in grids.items()}
    return {
        name: _plain(each) for name, each in vars(plot).items() if name not in special
    } | special


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, np.ndarray):  # a stroke's points, as pairs of x and y
        return _text(value, "<c8")
    if isinstance(value, Series):
        return _series(value)
    return {name: _plain(each) for name, each in vars(value).items()}


def _series(series: Series) -> dict[str, Any]:
    look = {"label": series.label, "ink": series.ink, "style": series.style}
    if not (isinstance(series, Cut) and is_array_factor(series.array)):
        band = [_text(edge, "<f4") for edge in series.band or ()]
        return look | {"x": _text(series.x, "<f4"), "y": _text(series.y, "<f4"), "band": band}
    array, (parts, width) = series.array, _real_parts(series.taps)
    cut = {
        "parts": [_text(part, f"<f{width}") for part in parts],
        "width": width,
        "count": len(series.taps),
        "spacing": array.d_h if series.axis == "p" else array.d_v,
        "element": array.element,
        "axis": series.axis,
        "across": series.across,
        "reach": series.reach,
    }
    return look | {"cut": cut}


def _text(values: Any, dtype: str) -> str:
    return b64encode(np.asarray(values, dtype).tobytes()).decode()


def _packed(values: Real, dtype: str = "<u2") -> dict[str, Any]:
    """Whole numbers, between the lowest value and the highest. The last code is NaN."""
    last = np.iinfo(dtype).max
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    step = (high - low) / (last - 1) or 1.0
    codes = np.where(np.isnan(values), last, np.rint((values.clip(low, high) - low) / step))
    return {"low": low, "step": step, "shape": list(values.shape), "codes": _text(codes, dtype)}


def _real_parts(weights: Complex) -> tuple[list[Real], int]:
    """The weights of real waves that give the same power, and the bytes that each value needs.

    Counted from the array's middle, element m responds with exp(jmθ), which is a mix of the real
    waves cas(mθ) = cos mθ + sin mθ and cas(−mθ). In those waves the array factor's real and
    imaginary parts each have real weights. Most exact designs need only one of the two, which is
    four times quicker to paint than complex weights.
    """
    mixed = weights.conj()
    for _ in range(weights.ndim):
        mixed = ((0.5 + 0.5j) * mixed + (0.5 - 0.5j) * mixed[::-1]).T
    sizes = np.abs(mixed)
    mixed *= cmath.rect(1, -cmath.phase(mixed.flat[sizes.argmax()]))
    parts = [mixed.real, mixed.imag] if np.abs(mixed.imag).sum() > TOLERANCE else [mixed.real]
    # Single precision will do, unless large weights cancel to give the peak of 1.
    return parts, 4 if SINGLE_ERROR * np.vdot(sizes, sizes) ** 0.5 < TOLERANCE else 8


def _terms(rest: Real) -> list[Real]:
    """Rows (h, v) with rest = Σ v ⊗ h, as many as its rank.

    Elimination with complete pivoting finds each in one cheap step, where an SVD of a large array
    would take longer than its design.
    """
    terms = []
    for _ in range(min(rest.shape)):
        sizes = np.abs(rest)
        row, column = divmod(int(sizes.argmax()), rest.shape[1])
        if sizes[row, column] < TOLERANCE and sizes.sum() < TOLERANCE:
            break
        h, v = rest[row], rest[:, column] / rest[row, column]
        terms.append(np.concatenate([h, v]))
        rest = rest - v[:, None] * h
    return terms


def _factors(array: Array, weights: Complex) -> dict[str, Any]:
    parts, width = _real_parts(weights)
    terms = [_terms(part) for part in parts]
    return {
        "parts": [_text(each, f"<f{width}") for each in terms],
        "width": width,
        "terms": sum(map(len, terms)),
        "counts": [array.n_h, array.n_v],
        "spacings": [array.d_h, array.d_v],
        "element": array.element,
    }


def difference(old: Any, new: Any) -> Any:
    """What turns one JSON value into another, unequal one.

    An object holds the differences of the entries that changed, by key or index. `[value]`
    replaces a list or an object whole, and anything else is the new value itself.

    >>> difference({"a": [1, 2], "b": "same", "c": []}, {"a": [1, 3], "b": "same", "c": [0]})
    {'a': {1: 3}, 'c': [[0]]}
    """
    keys: Any
    if isinstance(new, dict) and isinstance(old, dict) and old.keys() == new.keys():
        keys = new
    elif isinstance(new, list) and isinstance(old, list) and len(old) == len(new):
        keys = range(len(new))
    else:
        return [new] if isinstance(new, dict | list) else new
    return {key: difference(old[key], new[key]) for key in keys if old[key] != new[key]}
