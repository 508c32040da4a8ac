"""Power patterns on the scale that the scenario's display asks for."""

import numpy as np

from kronbeam.app.plots import Axis, Scale
from kronbeam.core import Array, Display
from kronbeam.core.analysis.peak import true_peak
from kronbeam.core.array.responses import private_cache
from kronbeam.core.numeric import Complex, Real

_found: dict[tuple[Array, bytes], float] = {}  # passes the results of `find_peaks` to `_peak`


def peak_of(array: Array, weights: Complex) -> float:
    """The power gain that is 0 dB in every plot of weights (N_v, N_h): their `true_peak`, or 1."""
    return _peak(array, np.asarray(weights, complex).tobytes())


def find_peaks(array: Array, matrices: Complex) -> None:
    """Find the peaks of weights (B, N_v, N_h) at once, so that `peak_of` has them at hand."""
    powers = true_peak(array, matrices).power.tolist()
    _found.update(((array, w.tobytes()), peak) for w, peak in zip(matrices, powers, strict=True))
    for weights in matrices:
        peak_of(array, weights)
    _found.clear()


# Several views need the same filter's peak. The cache is large because all visitors share it.
@private_cache(lambda array, _: array.responses, 256)
def _peak(array: Array, weights: bytes) -> float:
    if known := _found.get((array, weights)):
        return known
    matrix = np.frombuffer(weights, complex).reshape(array.n_v, array.n_h)
    return float(true_peak(array, matrix).power) or 1.0


def relative(pattern: Real, display: Display, peak: float | None = None) -> Real:
    """A power pattern over `peak`, by default its own highest value, in dB or as a ratio."""
    ratio = pattern / (peak or float(pattern.max()) or 1.0)
    if display.scale == "linear":
        return ratio
    levels = np.log(np.maximum(ratio, 1e-30, out=ratio), out=ratio)
    levels *= 10 / float(np.log(10))  # NumPy's log is several times faster than its log10
    return levels


def gain_scale(display: Display) -> Scale:
    if display.scale == "linear":
        return Scale("Power gain relative to peak", 0, 1)
    return Scale("Gain relative to peak (dB)", display.floor_db, 0)


def gain_axis(display: Display) -> Axis:
    scale = gain_scale(display)
    return Axis(
        "Gain ÷ peak" if display.scale == "linear" else "dB from peak", scale.low, scale.high
    )
