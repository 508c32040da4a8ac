"""Each element's complex gain: as given, or from a capture of one source straight ahead."""

from typing import Any

import numpy as np

from kronbeam.core.limits import InputError, raw_data
from kronbeam.core.numeric import Complex, Real, power
from kronbeam.core.recordings import layout
from kronbeam.core.recordings.cleaning import clean, constant_offset
from kronbeam.core.recordings.moments import SNAPSHOTS_AN_ELEMENT, covariance, signal_count
from kronbeam.core.recordings.receiver import Receiver

WIDEST = 1e12
RIVAL = 0.1  # of the source's power


def gains_of(calibration: Any, array: Receiver, order: str, axes: str) -> tuple[Complex, list[str]]:
    """Gains (N,) in Kronbeam's order, and warnings. `order` and `axes` are the recording's.

    An element that is dead in a capture has an infinite gain, which leaves it out.
    """
    is_framed = isinstance(calibration, list | tuple) and len(calibration) > 0
    if not (is_framed and getattr(calibration[0], "ndim", 0) > 1):
        calibration = [raw_data("calibration", calibration)]
    values = raw_data("calibration", calibration[0])
    is_grid = values.shape == (array.n_v, array.n_h) and min(values.shape) > 1
    gains = values.ravel() if is_grid else layout.as_vector(values)
    if gains is None:
        try:
            return _measured(calibration, array, order, axes)
        except InputError as error:
            raise InputError(
                f"calibration is neither {array.size} gains nor a capture: {error}"
            ) from None
    if len(gains) != array.size:
        raise InputError(
            f"calibration must hold {array.size} gains, or a capture, not {len(gains)} values"
        )
    with np.errstate(all="ignore"):
        sizes = abs(gains.astype(complex))
    if not (sizes.min() > 1 / WIDEST and sizes.max() < WIDEST):
        raise InputError(f"calibration's gains must be from {1 / WIDEST:g} to {WIDEST:g} in size")
    return gains[layout.stored_places(array.n_h, array.n_v, order, is_grid or "v" in axes)], []


def _measured(blocks: Any, array: Receiver, order: str, axes: str) -> tuple[Complex, list[str]]:
    if layout.is_covariance(blocks, array):
        x, count = layout.arrange(blocks, array, order, "nk")[0], SNAPSHOTS_AN_ELEMENT * array.size
        matrix, unused = x, x.diagonal() == 0
    else:
        try:
            x, frames, *_ = layout.arrange(blocks, array, order, None)
        except layout.AmbiguousError:
            x, frames, *_ = layout.arrange(blocks, array, order, axes)
        whole, faults = clean(x, frames)
        count, unused, matrix = int(whole.sum()), faults.unused, covariance(x) / whole.mean()
        offset = constant_offset(x, whole)
        centred = matrix - np.outer(offset, offset.conj())
        if _has_source(np.linalg.eigvalsh(centred)[unused.sum() :], count):
            matrix = centred  # otherwise the constant is the source: a carrier at zero frequency
    values, vectors = np.linalg.eigh(matrix[np.ix_(~unused, ~unused)])
    if not _has_source(values, count):
        raise InputError("no source stands 6 dB above its noise")
    found = vectors[:, -1] * np.exp(-1j * np.angle(vectors[0, -1]))
    gains = np.full(array.size, np.inf, dtype=complex)
    gains[~unused] = np.where(power(found) > 1 / WIDEST, found * np.sqrt(len(found)), np.inf)
    noise = np.median(values[:-1])
    if signal_count(values, count) > 1 and values[-2] - noise > RIVAL * (values[-1] - noise):
        return gains, [
            "The calibration holds more than one source. The strongest was taken as straight ahead."
        ]
    return gains, []


def _has_source(values: Real, count: int) -> bool:
    """Uneven gains spread the noise's eigenvalues too, so the largest must be well above them."""
    return bool(signal_count(values, count) and values[-1] > 4 * np.median(values[:-1]))
