"""A raw capture made ready for training, with an account of what that took."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.limits import Choice, InputError, Number, raw_data
from kronbeam.core.numeric import Complex, Index
from kronbeam.core.recordings import layout
from kronbeam.core.recordings.alignment import Alignment, Frames, Pilot, align
from kronbeam.core.recordings.cleaning import FEWEST_SAMPLES, clean
from kronbeam.core.recordings.moments import is_chance
from kronbeam.core.recordings.receiver import Receiver, check_level
from kronbeam.core.recordings.separability import Measurement, Response, is_clearly_better
from kronbeam.core.recordings.spectrum import Arrival, Spectrum

MOST_ELEMENTS = 1024
LAG = Number(-(2**31), 2**31, whole=True, optional=True)


@dataclass(frozen=True)
class Recording:
    """What `prepare` makes of a capture.

    array: the receiver, with the dead elements that were found.
    x: (N, K) in Kronbeam's element order and the capture's unit. Dead elements' rows are zero.
    s: (K,), in step with x, or None.
    response: the desired source's, or without symbols the strongest arrival's.
    spectrum, arrivals: where the power comes from, and the peaks that stand out.
    notes, warnings: sentences on what was done, and on what looks wrong.
    """

    array: Receiver
    x: Complex
    s: Complex | None
    response: Response
    spectrum: Spectrum
    arrivals: tuple[Arrival, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def prepare(
    x: ArrayLike | Sequence[np.ndarray],
    s: ArrayLike | None = None,
    *,
    n_h: int,
    n_v: int,
    d_h: float = 0.5,
    d_v: float = 0.5,
    order: str = "kronbeam",
    axes: str | None = None,
    lag: int | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> Recording:
    """Arrange a capture, drop what is lost, and put the symbols in step with it.

    Args:
        x: Snapshots in any unit, as (N, K), (K, N) or a grid (N_v, N_h, K); or a list of such
            arrays, one for each frame. NaN marks a lost sample.
        s: The desired source's symbols, one for each sample. If they are as long as a frame they
            start again in each, and if they are at most half as long they repeat, unless the data
            hold them only once.
        n_h, n_v, d_h, d_v: Elements in each row and column, and their spacings in wavelengths.
        order: How the elements are listed: "kronbeam" (row by row from the bottom), "top-first",
            "matlab" (column by column from the top) or "columns" (from the bottom). A grid's
            first row is the top one for "top-first" and "matlab".
        axes: What each axis of x holds, where its shape leaves that open: n for elements, v for
            rows, h for columns, k for samples and f for frames, as in "kn" or "vhkf".
        lag: By how many samples x is later than s. Left out, it is searched for.
        progress: Is told each stage as it begins.

    Returns:
        A `Recording`, for `hold_out`. Rather than guess axes, it raises an `AmbiguousError`.
    """
    array = Receiver(n_h, n_v, d_h, d_v)
    n_h, n_v = array.n_h, array.n_v  # as plain integers
    if array.size > MOST_ELEMENTS:
        raise InputError(f"a recording may have at most {MOST_ELEMENTS} elements, not {array.size}")
    order, lag = Choice(layout.ORDERS).check("order", order), LAG.check("lag", lag)
    progress("Arranging")
    samples, frames, axes = _arrange(x, array, order, axes)
    notes, warnings = [_reading(samples, frames, array, order, axes)], []

    progress("Finding dead elements")
    whole, dead = clean(samples)
    array = replace(array, dead=tuple(dead.tolist()))
    notes += _losses(whole, array)
    if not samples.imag.any():
        warnings.append("x is real, so a direction and its mirror image look alike.")
    if any(n < n_h or n % n_h == 0 for n in array.dead) and min(n_h, n_v) > 1:
        warnings.append(
            "KMMSE learns from the bottom row and the first column, and a dead element there "
            "costs it a whole column or row."
        )

    symbols = None
    if s is not None:
        alignment = align(samples, whole, Pilot(_symbols(s), frames), lag, progress)
        symbols = alignment.pilot.delayed(alignment.lags)
        unmatched = whole & np.isnan(symbols)
        whole &= ~unmatched
        if whole.sum() < FEWEST_SAMPLES:
            raise InputError(f"s must cover at least {FEWEST_SAMPLES} samples, not {whole.sum()}")
        samples *= alignment.turns(frames).conj()
        notes += _corrections(alignment, int(unmatched.sum()))
        symbols = symbols[whole]
        if not alignment.found and is_chance(samples[:, whole], symbols):
            warnings.append(
                "The symbols explain almost none of the data, at any "
                f"{'lag or ' if lag is None else ''}carrier offset: check that they are the right "
                "ones, at the same sample rate, and not conjugated."
            )
    samples = samples if whole.all() else samples.compress(whole, axis=1)

    progress("Measuring the response")
    measured = Measurement(samples, symbols, array)
    response = measured.on_grid(np.arange(array.size).reshape(n_v, n_h))
    if "n" in axes:
        warnings += _swap_warning(measured, response, array, order)
    spectrum = Spectrum.of(samples, array)
    arrivals = tuple(spectrum.arrivals())
    return Recording(
        array, samples, symbols, response, spectrum, arrivals, tuple(notes), tuple(warnings)
    )


def _arrange(
    x: ArrayLike | Sequence[np.ndarray], array: Receiver, order: str, axes: str | None
) -> tuple[Complex, Frames, str]:
    """All frames end to end, (N, T), in Kronbeam's element order."""
    is_framed = isinstance(x, list | tuple) and len(x) and getattr(x[0], "ndim", 0) > 1
    blocks = [raw_data("x", block) for block in (x if is_framed else [x])]  # type: ignore[union-attr]
    blocks = [block for block in blocks if block.size]
    if not blocks:
        raise InputError("x is empty")
    axes = layout.find_axes(max(blocks, key=np.size).shape, array, axes)
    for shape in {block.shape for block in blocks}:
        layout.find_axes(shape, array, axes)
    blocks = [layout.as_frames(block, axes, array) for block in blocks]
    lengths = np.concatenate([np.full(block.shape[1], block.shape[2]) for block in blocks])
    samples = np.empty((array.size, lengths.sum()), dtype=complex)
    elements = np.argsort(layout.stored_places(array.n_h, array.n_v, order, "v" in axes))
    start = 0
    for block in blocks:
        end = start + block[0].size
        with np.errstate(invalid="ignore", over="ignore"):  # any bit pattern may be stored
            samples[elements, start:end] = block.reshape(array.size, -1)
        start = end
    return samples, Frames(lengths), axes


def _symbols(s: ArrayLike) -> Complex:
    found = raw_data("s", s)
    if not found.size or found.size != max(found.shape, default=1):
        raise InputError(f"s must be one row or column of symbols, not of shape {found.shape}")
    known = np.isfinite(found.ravel())
    symbols = np.where(known, found.ravel(), 0).astype(complex)
    check_level("s", symbols)
    return np.where(known, symbols, np.nan)


def counted(number: int, thing: str) -> str:
    """Such as "1 sample" or "2,000 samples"."""
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def _reading(x: Complex, frames: Frames, array: Receiver, order: str, axes: str) -> str:
    first = "top" if order in ("top-first", "matlab") else "bottom"
    listing = f"{first} row first" if "v" in axes else layout.ORDERS[order]
    parts = f" in {len(frames.lengths):,} frames" if len(frames.lengths) > 1 else ""
    return (
        f"Read {x.shape[1]:,} samples{parts} as {layout.describe(axes)}, {listing} "
        f"(order={order}), on {array.n_h}×{array.n_v} elements {array.d_h:g}λ × {array.d_v:g}λ "
        "apart."
    )


def _losses(whole: np.ndarray, array: Receiver) -> list[str]:
    notes = []
    if lost := int((~whole).sum()):
        stretches = np.count_nonzero(np.diff(whole, prepend=True) & ~whole)
        places = "one stretch" if stretches == 1 else f"{stretches:,} stretches"
        notes.append(f"Dropped {counted(lost, 'sample')} with NaN or no signal, in {places}.")
    if array.dead:
        names = [f"{n} (row {n // array.n_h}, column {n % array.n_h})" for n in array.dead[:16]]
        more = f" and {len(array.dead) - 16} more" if len(array.dead) > 16 else ""
        notes.append(
            f"Left out {counted(len(array.dead), 'dead element')}: {', '.join(names)}{more}, "
            "counted from 0 and from the bottom."
        )
    return notes


def _corrections(alignment: Alignment, unmatched: int) -> list[str]:
    notes, lags, pilot = [], alignment.lags, alignment.pilot
    length = len(pilot.symbols)
    if pilot.repeats:
        notes.append(f"Repeated the pilot of {counted(length, 'symbol')}.")
    elif pilot.is_preamble:
        where = " in each frame" * (len(lags) > 1)
        notes.append(f"The pilot of {counted(length, 'symbol')} occurs only once{where}.")
    elif len(lags) > 1:
        how = "run on through the frames" if pilot.runs_through else "start again in each frame"
        notes.append(f"The {length:,} symbols {how}.")
    if np.ptp(lags):
        notes.append(f"Gave each frame its own lag, from {lags.min()} to {lags.max()} samples.")
    elif lags[0]:
        late = f"{counted(abs(int(lags[0])), 'sample')} {'later' if lags[0] > 0 else 'earlier'}"
        notes.append(f"Corrected a lag: the recording is {late} than the symbols (lag={lags[0]}).")
    if unmatched:
        notes.append(f"Dropped {counted(unmatched, 'sample')} without a symbol.")
    if alignment.offset:
        notes.append(f"Removed a carrier offset of {alignment.offset:.4g} cycles a sample.")
    if alignment.phases.any():
        notes.append("Removed each frame's carrier phase.")
    return notes


def _swap_warning(measured: Measurement, own: Response, array: Receiver, order: str) -> list[str]:
    """A list of elements, cut into rows of the other length, may make the better grid."""
    elements: Index = np.argsort(layout.stored_places(array.n_h, array.n_v, order))
    places = layout.stored_places(array.n_v, array.n_h, order).reshape(array.n_h, array.n_v)
    other = measured.on_grid(elements[places])
    if not is_clearly_better(other, own):
        return []
    crosswise = "kronbeam" if order in ("matlab", "columns") else "matlab"
    return [
        "The data look like a separable plane wave only with rows and columns swapped: try "
        f"array={array.n_v}x{array.n_h}, or order={crosswise}."
    ]
