"""Sentences on what `prepare` did to a capture, and on what looks wrong with it."""

import numpy as np

from kronbeam.core.numeric import Complex, Index, power, to_db
from kronbeam.core.recordings import layout
from kronbeam.core.recordings.alignment import Alignment
from kronbeam.core.recordings.cleaning import Faults
from kronbeam.core.recordings.moments import mean_power
from kronbeam.core.recordings.pilot import Frames
from kronbeam.core.recordings.receiver import Receiver
from kronbeam.core.recordings.separability import Measurement, Response, is_clearly_better

MOST_NAMED = 16
LEAST_LOSS_DB = 1
_ALONG = "What the symbols leave over lies along the desired source's own response"


def counted(number: int, thing: str) -> str:
    """Such as "1 sample" or "2,000 samples"."""
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def reading(frames: Frames | None, array: Receiver, order: str, axes: str) -> str:
    """How the elements were found in x. Without frames, x is a covariance matrix."""
    if order not in layout.ORDERS:
        listing = "each channel at the element that the map gives"
    elif "v" in axes:
        first = "top" if order in ("top-first", "matlab") else "bottom"
        listing = f"{first} row first (order={order})"
    else:
        listing = f"{layout.ORDERS[order]} (order={order})"
    what = "a covariance matrix, the mean of xxᴴ"
    if frames:
        parts = f" in {len(frames.lengths):,} frames" if len(frames.lengths) > 1 else ""
        what = f"{frames.lengths.sum():,} samples{parts} as {layout.describe(axes)}"
    return (
        f"Read {what}, {listing}, on {array.n_h}×{array.n_v} elements {array.d_h:g}λ × "
        f"{array.d_v:g}λ apart."
    )


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def _elements(kind: str, which: np.ndarray, array: Receiver) -> str:
    names = [f"{n} (row {n // array.n_h}, column {n % array.n_h})" for n in np.flatnonzero(which)]
    number = counted(len(names), f"{kind} element")
    return f"{number}: {_listed(names)}, counted from 0 and from the bottom"


def _samples(delay: float) -> str:
    size = f"{abs(round(delay, 2)):.10g}"
    return f"{size} sample{'s' * (size != '1')}"


def repairs(whole: np.ndarray, faults: Faults, array: Receiver) -> list[str]:
    """Notes on the samples and elements that were left out."""
    notes = []
    if lost := int((~whole).sum()):
        stretches = np.count_nonzero(np.diff(whole, prepend=True) & ~whole)
        places = "one stretch" if stretches == 1 else f"{stretches:,} stretches"
        cause = "that not every channel has" if faults.are_undone else "with NaN or no signal"
        notes.append(f"Dropped {counted(lost, 'sample')} {cause}, in {places}.")
    for kind, which in (("dead", ~faults.noisy), ("very noisy", faults.noisy)):
        if (which & faults.unused).any():
            notes.append(f"Left out {_elements(kind, which & faults.unused, array)}.")
    return notes


def element_warnings(faults: Faults, array: Receiver) -> list[str]:
    """On elements that are late or noisy, or that KMMSE misses."""
    warnings = []
    if faults.are_undone:
        delays = [
            f"element {n} is {_samples(delay)} {'late' if delay > 0 else 'early'}"
            for n, delay in enumerate(faults.delays.tolist())
            if delay
        ]
        warnings.append(f"Put the channels in step: against the others, {_listed(delays)}.")
    elif faults.delays.any():
        spread = _samples(float(np.ptp(faults.delays)))
        warnings.append(
            f"The channels are late against each other by up to {spread}. "
            "No majority is in step, so they were left as they are."
        )
    if (noisy := faults.noisy & ~faults.unused).any():
        warnings.append(
            f"Found {_elements('noisy', noisy, array)}. The filters use such elements, at a cost "
            "to the separable ones; directions and separability do not."
        )
    if (
        any(n < array.n_h or n % array.n_h == 0 for n in array.dead)
        and min(array.n_h, array.n_v) > 1
    ):
        warnings.append(
            "KMMSE learns from the bottom row and the first column, and an element missing there "
            "costs it a whole column or row."
        )
    return warnings


def offset_note(offset: Complex, x: Complex, has_symbols: bool) -> str:
    """On the constant that was taken from x."""
    level = to_db(power(offset).mean() / mean_power(x))
    return (
        f"Removed a constant (DC) offset, {abs(level):.0f} dB {'above' if level > 0 else 'below'} "
        "the rest."
    ) + " A carrier at exactly zero frequency would have gone with it." * (not has_symbols)


def corrections(alignment: Alignment, unmatched: int) -> list[str]:
    """Notes on how the symbols were put in step."""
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
    if pilot.constant_share > 0.95 and not alignment.offset:
        notes.append("The pilot is constant, so any DC offset counts as the desired source.")
    if np.ptp(lags):
        notes.append(f"Gave each frame its own lag, from {lags.min()} to {lags.max()} samples.")
    elif lags[0]:
        late = f"{counted(abs(int(lags[0])), 'sample')} {'later' if lags[0] > 0 else 'earlier'}"
        notes.append(f"Corrected a lag: the recording is {late} than the symbols (lag={lags[0]}).")
    if np.ptp(fractions := alignment.fractions):
        notes.append(
            f"Delayed the symbols by a fraction of a sample in each frame, from "
            f"{fractions.min():.2f} to {fractions.max():.2f}."
        )
    elif fractions[0]:
        how = "Delayed" if fractions[0] > 0 else "Advanced"
        notes.append(f"{how} the symbols by a fractional delay of {_samples(fractions[0])}.")
    if unmatched:
        notes.append(f"Dropped {counted(unmatched, 'sample')} without a symbol.")
    if alignment.offset:
        notes.append(f"Removed a carrier offset of {alignment.offset:.4g} cycles a sample.")
    if alignment.phases.any():
        notes.append("Removed each frame's carrier phase.")
    return notes


def doubts(alignment: Alignment, measured: Measurement) -> list[str]:
    """Warnings on other readings that fit, and on a fit that the data contradict."""
    warnings = []
    if alignment.other_lags:
        others = " or ".join(f"lag={lag}" for lag in alignment.other_lags)
        warnings.append(
            f"Another lag fits too, as an echo's or a repeater's would. The smallest was taken: "
            f"give {others} for another."
        )
    if alignment.other_offsets:
        others = ", ".join(f"{offset:.3g}" for offset in alignment.other_offsets)
        warnings.append(
            f"Another carrier offset fits too ({others} cycles a sample), so the pilot does not "
            "tell the desired source from another. The smallest offset was taken."
        )
    if np.any(alignment.wander):
        warnings.append(
            "The carrier has phase noise. It was tracked, and what tracking misses counts as noise."
        )
    if _is_out_of_step(alignment, measured):
        warnings.append(
            f"{_ALONG}, so the SINR is too low. The fault is in timing or phase: clock drift, "
            "phase noise, a pulse shape or an echo from the same direction."
        )
    return warnings


def crowding(alignment: Alignment, measured: Measurement) -> list[str]:
    """A note if what is left over may as well be a second signal, which is no fault of the data."""
    if measured.own_loss_db <= LEAST_LOSS_DB or _is_out_of_step(alignment, measured):
        return []
    return [f"{_ALONG}: another signal comes from there, or the timing or phase is far off."]


def _is_out_of_step(alignment: Alignment, measured: Measurement) -> bool:
    is_slight = measured.own_loss_db > LEAST_LOSS_DB and measured.left < 1 / 4
    return is_slight or alignment.unsteadiness > 0.1


def swap_warning(measured: Measurement, own: Response, array: Receiver, order: str) -> list[str]:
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
