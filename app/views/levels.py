"""Power patterns on the scale that the scenario's display asks for."""

import numpy as np

from kronbeam.app.plots import Axis, Scale
from kronbeam.core import Display
from kronbeam.core.numeric import Real


def relative(pattern: Real, display: Display) -> Real:
    """Against the pattern's own peak."""
    ratio = pattern / (float(pattern.max()) or 1.0)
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
    return Axis("Gain" if display.scale == "linear" else "Gain (dB)", scale.low, scale.high)
