"""A raw capture made ready for training, with an account of what that took."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.limits import InputError, Number, raw_data
from kronbeam.core.numeric import Complex, power
from kronbeam.core.recordings import layout, moments, report
from kronbeam.core.recordings.alignment import Alignment, align
from kronbeam.core.recordings.arrivals import Arrival, find_arrivals
from kronbeam.core.recordings.calibration import gains_of
from kronbeam.core.recordings.cleaning import (
    FEWEST_SAMPLES,
    Faults,
    clean,
    constant_offset,
    faulty_elements,
)
from kronbeam.core.recordings.pilot import Pilot
from kronbeam.core.recordings.receiver import Receiver, check_level
from kronbeam.core.recordings.separability import Measurement, Response
from kronbeam.core.recordings.spectrum import Spectrum

MOST_ELEMENTS = 1024
LAG = Number(-(2**31), 2**31, whole=True, optional=True)


@dataclass(frozen=True)
class Recording:
    """What `prepare` makes of a capture.

    array: the receiver, with the dead elements that were found.
    x: (N, K) in Kronbeam's element order and the capture's unit. Dead elements' rows are zero.
    s: (K,), in step with x, or None.
    response: the desired source's, or without symbols the strongest arrival's.
    spectrum, arrivals: where the power comes from, and the plane waves that explain it.
    notes, warnings: sentences on what was done, and on what looks wrong.
    is_covariance: whether a covariance matrix was given. Then x only stands in for it.
    """

    array: Receiver
    x: Complex
    s: Complex | None
    response: Response
    spectrum: Spectrum
    arrivals: tuple[Arrival, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    is_covariance: bool = False


def prepare(
    x: ArrayLike | Sequence[np.ndarray],
    s: ArrayLike | None = None,
    *,
    n_h: int,
    n_v: int,
    d_h: float = 0.5,
    d_v: float = 0.5,
    order: str | Sequence[int] = "kronbeam",
    axes: str | None = None,
    lag: int | None = None,
    calibration: ArrayLike | Sequence[np.ndarray] | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> Recording:
    """Arrange a capture, drop what is lost, and put the symbols in step with it.

    Args:
        x: Snapshots in any unit, as (N, K), (K, N) or a grid (N_v, N_h, K); or a list of such
            arrays, one for each frame. NaN marks a lost sample. Real arrays may hold I and Q on one
            more axis. A covariance matrix (N, N) will do for the spectrum and MVDR.
        s: The desired source's symbols, one for each sample. If they are as long as a frame they
            start again in each, and if they are at most half as long they repeat, unless the data
            hold them only once.
        n_h, n_v, d_h, d_v: Elements in each row and column, and their spacings in wavelengths.
        order: How the elements are listed: "kronbeam" (row by row from the bottom), "top-first",
            "matlab" (column by column from the top) or "columns" (from the bottom). A grid's
            first row is the top one for "top-first" and "matlab". Or, for each channel of x, the
            number of the element that it is wired to.
        axes: What each axis of x holds, where its shape leaves that open: n for elements, v for
            rows, h for columns, k for samples and f for frames, as in "kn" or "vhkf".
        lag: By how many samples x is later than s. Left out, it is searched for.
        calibration: N complex gains that the channels are divided by, or a capture of one source
            straight ahead. Either lists its channels as x does.
        progress: Is told each stage as it begins.

    Returns:
        A `Recording`, for `hold_out`. Rather than guess axes, it raises an `AmbiguousError`.
    """
    array = Receiver(n_h, n_v, d_h, d_v)
    n_h, n_v = array.n_h, array.n_v  # as plain integers
    if array.size > MOST_ELEMENTS:
        raise InputError(f"a recording may have at most {MOST_ELEMENTS} elements, not {array.size}")
    order, lag = layout.Order().check("order", order), LAG.check("lag", lag)
    progress("Arranging")
    is_covariance = axes is None and layout.is_covariance(x, array)
    samples, frames, axes, iq = layout.arrange(x, array, order, "nk" if is_covariance else axes)
    notes, warnings = [report.reading(None if is_covariance else frames, array, order, axes)], []
    if iq is not None:
        notes.append(f"Took I and Q from axis {iq} of x, counted from 0.")
    with np.errstate(invalid="ignore"):  # any bit pattern may be stored
        if not samples.imag.any():
            warnings.append("x is real, so a direction and its mirror image look alike.")

    progress("Checking the elements")
    if is_covariance:
        if s is not None:
            raise InputError("x is a covariance matrix, which has no samples to go with symbols")
        samples, faults = _with_covariance(samples[:, layout.stored_places(n_h, n_v, order)])
        whole = np.ones(samples.shape[1], dtype=bool)
    else:
        whole, faults = clean(samples, frames)
    if calibration is not None:
        gains, doubts = gains_of(calibration, array, order, axes)
        samples /= gains[:, None]
        faults = replace(faults, unused=faults.unused | np.isinf(gains))
        if faults.unused.all():
            raise InputError("no element works in both x and the calibration")
        notes.append(
            "Divided each channel by its calibration gain. The weights are for the result."
        )
        warnings += doubts
    array = replace(array, dead=tuple(np.flatnonzero(faults.unused).tolist()))
    notes += report.repairs(whole, faults, array)
    warnings += report.element_warnings(faults, array)

    symbols = alignment = None
    if s is not None:
        alignment = _synchronise(samples, whole, Pilot(_symbols(s), frames), lag, notes, progress)
        symbols = alignment.symbols[whole]
    elif not is_covariance and _is_offset(offset := constant_offset(samples, whole), array):
        np.subtract(samples, offset[:, None], out=samples, where=whole)
        notes.append(report.offset_note(offset, samples, has_symbols=False))
    samples = samples if whole.all() else samples.compress(whole, axis=1)

    progress("Measuring the response")
    is_sound = ~(faults.unused | faults.noisy)
    sound = (
        replace(array, dead=tuple(np.flatnonzero(~is_sound).tolist())) if is_sound.any() else array
    )
    covariance, count = moments.covariance(samples), samples.shape[1]
    signature = None if symbols is None else moments.signature(samples, symbols)
    measured = Measurement(covariance, count, signature, sound)
    response = measured.on_grid(np.arange(array.size).reshape(n_v, n_h))
    if alignment and symbols is not None:
        notes += report.crowding(alignment, measured)
        warnings += report.doubts(alignment, measured)
        if not alignment.found and moments.is_chance(samples, symbols):
            warnings.append(
                "The symbols explain almost none of the data, at any "
                f"{'lag or ' if lag is None else ''}carrier offset: check that they are the right "
                "ones, at the same sample rate, and not conjugated."
            )
    is_listed = "n" in axes and order in layout.ORDERS
    swapped = report.swap_warning(measured, response, array, order) if is_listed else []
    spectrum = Spectrum.of(covariance, count, sound)
    if is_covariance:
        count = moments.SNAPSHOTS_AN_ELEMENT * array.size
    else:
        count = moments.independent_count(samples, covariance)
    arrivals, doubts = find_arrivals(covariance, count, sound)
    told = tuple(notes), tuple(warnings + (swapped or doubts))
    return Recording(array, samples, symbols, response, spectrum, arrivals, *told, is_covariance)


def _with_covariance(matrix: Complex) -> tuple[Complex, Faults]:
    """Snapshots (N, 8N), each half of which has exactly this covariance; and its faults."""
    check_level("x", matrix)
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -1e-3 * values[-1]:
        raise InputError("x is Hermitian but has a negative eigenvalue, so it is no covariance")
    x = np.tile(vectors * np.sqrt(len(values) * np.maximum(values, 0)), 8)
    x[matrix.diagonal().real <= 0] = 0
    unused, noisy = faulty_elements(moments.covariance(x), x.shape[1])
    x[unused] = 0
    return x, Faults(unused, noisy, np.zeros(len(x)))


def _is_offset(constant: Complex, array: Receiver) -> bool:
    """Not if it is a plane wave from one side: that is a carrier at zero frequency."""
    is_wave = Response(constant.reshape(array.n_v, array.n_h)).flatness > 0.95 * array.alive.mean()
    is_alike = moments.explained(constant, array.alive.astype(complex)) > 0.9
    return bool(constant.any()) and (is_alike or not is_wave or array.size < 4)


def _synchronise(
    x: Complex,
    whole: np.ndarray,
    pilot: Pilot,
    lag: int | None,
    notes: list[str],
    progress: Callable[[str], None],
) -> Alignment:
    """Take the offset and the carrier out of x, and the samples without a symbol out of `whole`."""
    # An offset hinders the search, so it goes first, unless the pilot's own mean may explain it.
    offset, share = constant_offset(x, whole), pilot.constant_share
    offset *= power(offset).mean() * whole.mean() > 2 * share * moments.mean_power(x)
    np.subtract(x, offset[:, None], out=x, where=whole)
    alignment = align(x, whole, pilot, lag, progress)
    symbols, turns = alignment.symbols, alignment.turns
    np.add(x, offset[:, None], out=x, where=whole)  # to be fitted again, beside the symbols
    unmatched = int((whole & np.isnan(symbols)).sum())
    whole &= np.isfinite(symbols)
    x[:, ~whole] = 0
    if whole.sum() < FEWEST_SAMPLES:
        raise InputError(f"s must cover at least {FEWEST_SAMPLES} samples, not {whole.sum()}")
    offset = constant_offset(x, whole, np.nan_to_num(symbols) * turns)
    if offset.any():
        np.subtract(x, offset[:, None], out=x, where=whole)
        notes.append(report.offset_note(offset, x, has_symbols=True))
    x *= turns.conj()
    notes += report.corrections(alignment, unmatched)
    return alignment


def _symbols(s: ArrayLike) -> Complex:
    given = raw_data("s", s)
    if (found := layout.as_vector(given)) is None:
        raise InputError(f"s must be one row or column of symbols, not of shape {given.shape}")
    known = np.isfinite(found)
    symbols = np.where(known, found, 0).astype(complex)
    check_level("s", symbols)
    return np.where(known, symbols, np.nan)
