"""A recording with its trained filters, in the form that views and exports take."""

from collections.abc import Callable
from dataclasses import asdict, dataclass

import numpy as np

from kronbeam.app.files.link import pack
from kronbeam.app.files.reference import KEY
from kronbeam.app.recordings.settings import Reading, Training
from kronbeam.app.wording import fixed
from kronbeam.core import METHODS, InputError, Scenario, Source
from kronbeam.core.analysis.peak import true_peak
from kronbeam.core.design.tuning import Tuning, captions_of
from kronbeam.core.methods import settings_of
from kronbeam.core.recordings.arrivals import Arrival
from kronbeam.core.recordings.held_out import Trial, hold_out
from kronbeam.core.recordings.recording import Recording
from kronbeam.core.recordings.report import counted

PLANE_ENOUGH = 0.7
NO_ARRIVAL = (
    "No direction stands out in the spatial spectrum. Likely causes: the elements need a "
    "calibration, their order or spacing is another, the sources are too weak for so few samples, "
    "or there are as many sources as elements."
)


def reference_to(files: tuple[str, ...], reading: Reading, training: Training) -> dict[str, object]:
    """What a link or a snapshot stores: the files' names and the settings, but no samples."""
    return {"files": list(files), **asdict(reading), **asdict(training)}


@dataclass(frozen=True)
class Analysis:
    """`files` are the names of the files that `reading` made into `recording`."""

    files: tuple[str, ...]
    reading: Reading
    training: Training
    recording: Recording
    trials: dict[str, Trial]

    @classmethod
    def of(
        cls,
        files: tuple[str, ...],
        reading: Reading,
        training: Training,
        recording: Recording,
        progress: Callable[[str], None] = lambda stage: None,
    ) -> "Analysis":
        """Train the filters."""
        if "zf" in training.methods:
            raise InputError("methods cannot include zf, which needs every source's direction")
        if training.methods and recording.s is None and not training.look:
            raise InputError("give symbols to train on, or look=P Q for MVDR")
        trials = hold_out(
            recording,
            training.methods or None,
            training.snapshots,
            directions=training.look or None,
            progress=progress,
            **training.tuning,
        )
        return cls(files, reading, training, recording, trials)

    @property
    def shown(self) -> list[Trial]:
        return list(self.trials.values())

    @property
    def scenario(self) -> Scenario:
        """For drawing only: the array, and the directions to mark on its maps.

        The first is where MVDR looks, or else where the measured response points. The others are
        the spectrum's remaining peaks.
        """
        array, response = self.recording.array, self.recording.response
        peak = true_peak(array, response.matrix)
        p, q = self.training.look or np.clip((peak.p, peak.q), -1, 1).tolist()

        def is_elsewhere(other: Arrival) -> bool:
            turns = np.array([(other.p - p) * array.d_h, (other.q - q) * array.d_v])
            return bool((abs(turns - turns.round()) * (array.n_h, array.n_v) > 0.3).any())

        others = filter(is_elsewhere, self.recording.arrivals)
        first = Source(p, q, name="look direction" if self.training.look else "estimated")
        sources = (first, *(Source(other.p, other.q, name="estimated") for other in others))
        return Scenario(array, sources)

    @property
    def findings(self) -> list[str]:
        """Sentences on the response, the spectrum and the split."""
        recording, response = self.recording, self.recording.response
        whose = "strongest component" if recording.s is None else "desired response"
        doubt = response.is_rough * ", but a strong interferer makes that figure rough"
        uneven = (recording.s is not None and response.flatness < PLANE_ENOUGH) * (
            f" A plane wave explains only {response.flatness:.0%} of it: with such echoes "
            "or uncalibrated elements, directions mean little."
        )
        peaks = ", ".join(
            f"({fixed(p, '', 3)}, {fixed(q, '', 3)}) at {fixed(level, ' dB')}"
            for p, q, level in recording.arrivals
        )
        symbols = "symbols to train on, or " * (not recording.is_covariance)
        return [
            f"The {whose} is {response.separability:.1%} separable{doubt}.{uneven}",
            f"The spatial spectrum peaks at (p, q) = {peaks}." if peaks else NO_ARRIVAL,
            self.split or f"Give {symbols}look=P Q for MVDR toward a direction.",
        ]

    @property
    def split(self) -> str:
        """How the samples were divided; empty if nothing was trained."""
        if not self.trials:
            return ""
        if self.recording.is_covariance:
            return "Designed from the covariance matrix."
        trial = self.shown[0]
        rest = "" if trial.sinr_db is None else f", and scored on the other {len(trial.output):,}"
        return f"Trained on the first {counted(trial.snapshots, 'sample')}{rest}."

    @property
    def method_notes(self) -> list[str]:
        return [f"{METHODS[t.method].label}: {t.filter.note}" for t in self.shown if t.filter.note]

    @property
    def caption(self) -> str:
        array, tuning = self.recording.array, self.training.tuning
        settings = captions_of(Tuning(**tuning), tuning.keys() & settings_of(self.trials))
        spacing = ", ".join((f"{array.d_h:g}λ × {array.d_v:g}λ", *settings))
        return (
            f"Recording {' and '.join(self.files)}, {array.n_h}×{array.n_v} array, spacing "
            f"{spacing}. {self.split} Maps assume a calibrated array."
        )

    @property
    def reference(self) -> dict[str, object]:
        return reference_to(self.files, self.reading, self.training)

    @property
    def token(self) -> str:
        """`reference`, as it follows "#scene=" in a link."""
        return pack({KEY: self.reference})
