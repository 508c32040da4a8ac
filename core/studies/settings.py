"""The settings of a study. The defaults are the paper's."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from kronbeam.core.array.antenna import SIDE, Array
from kronbeam.core.design.tuning import SETTINGS, SceneTuning
from kronbeam.core.limits import (
    Choice,
    Flag,
    InputError,
    ListOf,
    Number,
    check_fields,
    documented,
    limited,
    limits_of,
)
from kronbeam.core.methods import PAPER_METHODS
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.records import METHOD_LIST, MOST_SOURCES, POWER, SNR, Scenario, Source

MOST_SNR_POINTS = 51
# The largest error of each kind that the study of imperfect arrays goes up to.
FAULT_RANGES = {"phase_error_deg": 30.0, "gain_error_db": 3.0, "coupling": 0.3}
# Groups of settings, for a `Kind` to list as those that it reads.
SCENE = ("n_h", "n_v", "sources", "power_db")
SNR_RANGE = ("snr_low", "snr_high", "snr_step")
RUN = ("trials", "seed")


@documented
@dataclass(frozen=True, kw_only=True)
class Study(SceneTuning):
    """What a study runs with: these fields and `Tuning`'s. `Kind.reads` says which it uses.

    Each trial's directions are drawn uniformly from the square |p|, |q| ≤ 0.9. `methods` and `rhos`
    take one value, or a list. `snr_db` is the SNR of a study that does not sweep it.

    Args:
        importance: False draws the trials plainly, without importance sampling.
    """

    n_h: int = limited(SIDE, "Elements in each row.", default=8)
    n_v: int = limited(SIDE, "Elements in each column.", default=8)
    sources: int = limited(
        Number(1, MOST_SOURCES, whole=True),
        "How many sources: the desired one and its interferers.",
        default=4,
    )
    power_db: float = limited(
        POWER, "Each interferer's power, in dB over the desired source's.", default=0.0
    )
    methods: tuple[str, ...] = limited(
        METHOD_LIST, "Which beamformers to compare.", default=PAPER_METHODS
    )
    rhos: tuple[float, ...] = limited(
        ListOf(Number(0, 100), 1, 7),
        "The values of KMMSE's ρ to compare: up to seven.",
        default=(0, 0.1, 0.5, 1),
    )
    snr_low: float = limited(SNR, "The lowest SNR, in dB.", default=-20.0)
    snr_high: float = limited(SNR, "The highest SNR, in dB.", default=20.0)
    snr_step: float = limited(Number(0.1, 100), "Decibels between points.", default=4.0)
    snr_db: float = limited(
        SNR, "The desired source's power over one element's noise power, in dB.", default=10.0
    )
    snapshots: int = limited(
        Number(4, 2048, whole=True), "The most training snapshots.", default=512
    )
    fault: str = limited(
        Choice(FAULT_RANGES), "The kind of error that grows.", default="phase_error_deg"
    )
    design_noise: str = limited(
        Choice(("true", "published")),
        "Design for the true noise power σ², or for σ⁴ as the paper's points suggest.",
        default="true",
    )
    trials: int = limited(
        Number(2, 10**7, whole=True), "Random scenes to average over.", default=100_000
    )
    seed: int = limited(limits_of(SceneTuning)["seed"], "One seed gives one result.", default=0)
    importance: bool = True

    def __post_init__(self) -> None:
        if isinstance(self.rhos, numbers.Real):
            object.__setattr__(self, "rhos", (self.rhos,))
        check_fields(self)
        for name in ("methods", "rhos"):
            object.__setattr__(self, name, tuple(dict.fromkeys(getattr(self, name))))
        Flag().check("importance", self.importance)
        if self.snr_high <= self.snr_low:
            raise InputError(f"snr_high must be above snr_low, which is {self.snr_low:g}")
        if len(self.snrs) > MOST_SNR_POINTS:
            raise InputError(f"snr_step must leave at most {MOST_SNR_POINTS} points in the range")

    @property
    def array(self) -> Array:
        """The faultless array, with half-wavelength spacing."""
        return Array(self.n_h, self.n_v)

    @property
    def snrs(self) -> Real:
        """The swept SNRs, in dB."""
        return np.arange(self.snr_low, self.snr_high + 1e-9, self.snr_step).round(9)

    @property
    def powers_db(self) -> Real:
        """Each source's power in dB, (R,), with the desired source's 0 first."""
        return np.append(0.0, np.full(self.sources - 1, self.power_db))

    def like(self, snapshots: int | None = None) -> Scenario:
        """A scenario of the same sizes, for forecasts of time and memory."""
        sources = (Source(0, 0),) * self.sources
        tuning: dict[str, Any] = {name: getattr(self, name) for name in SETTINGS}
        return Scenario(self.array, sources, snapshots=snapshots, methods=self.methods, **tuning)
