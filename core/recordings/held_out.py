"""Train on the start of a recording, and score on the rest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.design.filters import Filter, Tuning
from kronbeam.core.limits import InputError, Number, check_keys, instance, limits_of, real_numbers
from kronbeam.core.methods import method_keys
from kronbeam.core.numeric import TINY, Complex, to_db
from kronbeam.core.recordings.moments import mean_power
from kronbeam.core.recordings.recording import Recording
from kronbeam.core.recordings.training import train

TRAINED = ("mmse", "tmmse", "kmmse", "lowrank")
FEWEST_HELD_OUT = 4


@dataclass(frozen=True)
class Trial:
    """One method on one recording.

    filter: what it learnt from the first `snapshots` samples.
    effective: its matrix (N_v, N_h) with zeros at the dead elements, for patterns.
    output: y = wᴴx on all later samples, divided by its gain g so that it compares with s. Without
        symbols it is scaled to unit power.
    sinr_db: |g|²Σ|s|² / Σ|y − g·s|² on those samples, with g = Σy·conj(s)/Σ|s|². Whatever the
        symbols do not explain counts as noise. None without symbols.
    """

    method: str
    filter: Filter
    effective: Complex
    snapshots: int
    output: Complex
    sinr_db: float | None

    @property
    def weights(self) -> Complex:
        """w, (N,), in Kronbeam's element order."""
        return self.filter.weights


def snapshot_limit(recording: Recording) -> Number:
    """The numbers of snapshots that leave some to score on."""
    return Number(1, recording.x.shape[1] - FEWEST_HELD_OUT, whole=True, optional=True)


def hold_out(
    recording: Recording,
    methods: str | Iterable[str] | None = None,
    snapshots: int | None = None,
    *,
    directions: ArrayLike | None = None,
    progress: Callable[[str], None] = lambda stage: None,
    **tuning: Any,
) -> dict[str, Trial]:
    """Train each method on the start of a recording, and score it on the samples that follow.

    Args:
        recording: From `prepare`.
        methods: Keys of `METHODS`. By default MMSE, TMMSE, KMMSE and low-rank if there are
            symbols, and MVDR if there are `directions`.
        snapshots: K, how many samples to train on; by default half of them.
        directions, tuning: As for `train`. With directions, MVDR's `loading` defaults to ten times
            the noise level, plus the power per element of the arrival that it looks at.
        progress: Is told each stage as it begins.

    Returns:
        By method key, a `Trial` with the `filter`, its `weights` (N,), its `output` on the later
        samples, and the `sinr_db` there, which is None without symbols. With neither symbols nor
        directions there is no default method, and the dict is empty.
    """
    instance("recording", recording, Recording)
    check_keys("", tuning, limits_of(Tuning), ())
    array, x, s = recording.array, recording.x, recording.s
    count = snapshot_limit(recording).check("snapshots", snapshots) or x.shape[1] // 2
    if recording.is_covariance and snapshots is not None:
        raise InputError("snapshots cannot be chosen from a covariance matrix")
    if methods is None:
        methods = (*(() if s is None else TRAINED), *(() if directions is None else ("mvdr",)))
    if directions is not None:
        tuning.setdefault("loading", _robust_loading(recording, directions))
    early = np.ascontiguousarray(x[:, :count])
    tuning |= {"n_h": array.n_h, "n_v": array.n_v, "d_h": array.d_h, "d_v": array.d_v}
    trials = {}
    for method in method_keys(methods):
        progress(f"Training {method}")
        design = train(
            method, early, None if s is None else s[:count], directions=directions, **tuning
        )
        y = design.weights.conj() @ x[:, count:]
        y /= np.sqrt(mean_power(y)) + TINY
        scored = (y, None) if s is None else _scored(y, s[count:])
        effective = design.matrix * array.alive.reshape(array.n_v, array.n_h)
        trials[method] = Trial(method, design, effective, count, *scored)
    return trials


def _robust_loading(recording: Recording, directions: ArrayLike) -> float:
    """Enough to keep MVDR from nulling a source that it only nearly looks at."""
    look, spectrum = np.resize(real_numbers("directions", directions), 2), recording.spectrum
    nearest = sorted(recording.arrivals, key=lambda each: np.hypot(*(each[:2] - look)))[:1]
    return 10 * spectrum.noise + sum(spectrum.at(p, q).item() for p, q, _ in nearest)


def _scored(y: Complex, s: Complex) -> tuple[Complex, float]:
    gain = np.vdot(s, y) / (np.vdot(s, s) + TINY)
    sinr = mean_power(gain * s) / max(mean_power(y - gain * s), 1e-30)
    return y / (gain or 1), float(to_db(sinr))
