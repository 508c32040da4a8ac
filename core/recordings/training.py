"""Design a filter from recorded snapshots."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.filters import Filter, Method, Tuning
from kronbeam.core.design.statistics import SampleStatistics
from kronbeam.core.limits import Choice, InputError, check_keys, finite_data, limits_of
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Complex
from kronbeam.core.recordings import moments
from kronbeam.core.recordings.receiver import Receiver, check_level

STEERED = ("das", "zf", "mvdr")  # given directions, these need no symbols
ONE_PASS = ("kmmse", "das", "zf")  # cheaper than condensing a long record
POWERS = ("rho", "loading")
OVERWHELMING = 1e20  # times the data's power: a larger ρ or δ changes no digit


def train(
    method: str,
    x: ArrayLike,
    s: ArrayLike | None = None,
    *,
    n_h: int,
    n_v: int,
    directions: ArrayLike | None = None,
    d_h: float = 0.5,
    d_v: float = 0.5,
    **tuning: Any,
) -> Filter:
    """The filter that `method` learns from K snapshots: for MMSE, w = (xxᴴ)⁻¹·x·conj(s).

    Args:
        method: A key of `METHODS`.
        x: Snapshots in any unit: (N, K) in Kronbeam's element order, or a grid (N_v, N_h, K).
        s: The desired source's symbols, (K,), (K, 1) or (1, K). Delay-and-sum, zero-forcing and
            MVDR need none if they have `directions`.
        n_h, n_v: Elements in each row and in each column.
        directions: Rows (p, q), desired source first, for those three. Zero-forcing needs them;
            the other two otherwise estimate the look direction from s.
        d_h, d_v: Spacings in wavelengths. Only `directions` use them.
        tuning: Fields of `Tuning`, such as rho, rank and seed. Left out, ρ is the paper's 0.5
            times the desired source's power per element, so the unit of x does not matter. A
            `rho` or `loading` that you give is absolute, in the unit of x squared.

    Returns:
        Weights for y = wᴴx. The filter's `note` says when there were too few snapshots, when the
        symbols explain almost nothing, or when `rho` or `loading` is out of scale with the data.

    For raw captures, in other layouts or with symbols out of step, see `prepare`.
    """
    chosen = METHODS[Choice(METHODS).check("method", method)]
    check_keys("", tuning, limits_of(Tuning), ())
    array = Receiver(n_h, n_v, d_h, d_v)
    x = _snapshots(x, array)
    if len(silent := np.flatnonzero(~x.any(axis=1))):
        array = replace(array, dead=tuple(silent.tolist()))
    scenes = None if directions is None else _known(array, directions)
    is_steered = scenes is not None and method in STEERED
    if s is None and not is_steered:
        instead = ", or directions," if method in STEERED else ""
        raise InputError(f"s, the training symbols{instead} must be given for {method}")
    s = None if s is None else _symbols(s, x.shape[1])

    settings, notes = _settings(chosen, tuning, x, s, array)
    data, target = x, np.zeros(x.shape[1], dtype=complex) if s is None else s
    if method not in ONE_PASS and len(target) > max(moments.PIECE, 8 * array.size):
        data, target = moments.condensed(data, target)
    if is_steered:  # unit steering vectors meet the data, which must not vanish beside them
        gain = 2.0 ** -round(np.log2(moments.mean_power(data)) / 2)
        data, settings = data * gain, replace(settings, loading=settings.loading * gain**2)
    statistics = SampleStatistics(data.reshape(1, array.n_v, array.n_h, -1), target[None], scenes)
    design = chosen.design(statistics, settings).first()
    if s is not None:
        notes.append(_fit_note(design.weights.conj() @ x, x, s))
    return replace(design, note=" ".join(filter(None, (design.note, *notes))))


def _settings(
    method: Method, given: dict[str, Any], x: Complex, s: Complex | None, array: Receiver
) -> tuple[Tuning, list[str]]:
    """The settings in absolute terms, and a note on each that the data's scale defeats."""
    settings, notes = Tuning(**given), []
    for name in (name for name in POWERS if name in method.settings):
        if not (value := getattr(settings, name)):
            continue
        n = np.arange(array.size)
        edges = x[(n < array.n_h) | (n % array.n_h == 0)]  # all that KMMSE sees, and cheap
        level = moments.mean_power(edges) if s is None else moments.desired_power(edges, s)
        if name in given:
            notes.append(_scale_note(name, value, level, edges))
        else:
            value *= level
        value = min(value, OVERWHELMING * moments.mean_power(x))
        settings = replace(settings, **{name: value})  # type: ignore[arg-type]
    return settings, notes


def _scale_note(name: str, value: float, level: float, x: Complex) -> str:
    noise = np.linalg.eigvalsh(moments.covariance(x))[0]
    if value > 200 * moments.mean_power(x):
        effect = "swamps the data, so no interferer is suppressed"
    elif value < 1e-3 * level and value < max(noise, 1e-6 * level):
        effect = "is too small to have any effect"
    else:
        return ""
    advice = " Leave it out, and it follows the data's scale." if name == "rho" else ""
    return (
        f"{name} = {value:.3g} is absolute, and beside a signal power of {level:.3g} per element "
        f"it {effect}.{advice}"
    )


def _fit_note(y: Complex, x: Complex, s: Complex) -> str:
    if moments.is_chance(x, s):
        finding = "The symbols explain almost none of the data, no more than chance would"
    elif (share := moments.explained(y, s)) < moments.LEAST_EXPLAINED:
        finding = f"The symbols explain almost none of this filter's output ({share:.1%})"
    else:
        return ""
    return f"{finding}: check their lag, carrier offset and conjugation."


def _snapshots(values: ArrayLike, array: Receiver) -> Complex:
    x, grid = finite_data("x", values), (array.n_v, array.n_h)
    if x.shape[:-1] not in ((array.size,), grid) or not x.size:
        hint = "; pass x.T" if x.ndim == 2 and x.shape[1] == array.size else ""
        raise InputError(
            f"x must have shape (N, K) with N = n_h·n_v = {array.size} and K ≥ 1, or "
            f"(n_v, n_h, K) = ({array.n_v}, {array.n_h}, K), not {x.shape}{hint}"
        )
    check_level("x", x)
    return x.reshape(array.size, -1)


def _symbols(values: ArrayLike, count: int) -> Complex:
    s = finite_data("s", values)
    if s.size != count or max(s.shape, default=1) != count:
        raise InputError(
            f"s must have shape ({count},), one symbol for each snapshot of x, not {s.shape}"
        )
    check_level("s", s)
    return s.ravel()


def _known(array: Receiver, directions: ArrayLike) -> Scenes:
    rows = np.atleast_2d(finite_data("directions", directions))
    if rows.shape[1:] != (2,) or not rows.size or rows.imag.any() or abs(rows).max() > 1:
        raise InputError("directions must be rows (p, q) with values from -1 to 1")
    return Scenes.build(array, rows[:, 0].real, rows[:, 1].real, power_db=0, snr_db=0)
