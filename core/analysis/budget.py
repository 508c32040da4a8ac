"""Why a method falls short: its SINR as a ceiling less two losses, and who causes them."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kronbeam.core.analysis.evaluation import result_in
from kronbeam.core.analysis.results import Result
from kronbeam.core.analysis.sweeps import sweep
from kronbeam.core.analysis.weights import Weights
from kronbeam.core.array.batch import Scenes
from kronbeam.core.numeric import TINY, power, to_db
from kronbeam.core.scenario.records import Scenario

LEAST_BLAME_DB = 0.1


@dataclass(frozen=True)
class SinrBudget:
    """SINR = ceiling − gain given up − interference left, exactly, in dB.

    Attributes:
        scenario: The scene that was scored.
        result: Its scores.
        ceiling_db: N·SNR·G, what a matched filter gets from the faultless array with no
            interferer. G is the elements' mean gain toward the desired source.
        gain_given_up_db: N over the white-noise gain: the price of nulls, tapers, estimation
            errors and faults. It is negative only where faults amplify the desired signal.
        interference_left_db: 1 + (interference power)/(noise power), at the output.
    """

    scenario: Scenario = field(repr=False)
    result: Result = field(repr=False)
    ceiling_db: float
    gain_given_up_db: float
    interference_left_db: float

    @property
    def sinr_db(self) -> float:
        """What is left of the ceiling: the result's SINR."""
        return self.ceiling_db - self.gain_given_up_db - self.interference_left_db

    @cached_property
    def given_back_db(self) -> dict[int, float]:
        """By source number, the SINR gained if that interferer goes and the filter is redesigned.

        It is computed when first read, and costs about one design for each interferer. Weights
        that were not designed for this scene cannot be redesigned, and are held as they are.
        """
        sources, method = self.scenario.sources, self.result.method
        if len(sources) == 1 or not method:
            leaks = power(self.result.gains[1:])
            rest = (1 - np.eye(len(leaks))) @ leaks + self.result.noise_power
            return dict(enumerate(to_db(1 + leaks / (rest + TINY)).tolist(), start=1))
        table = np.array([(source.p, source.q, source.power_db) for source in sources])
        p, q, power_db = np.array([np.delete(table, i, 0) for i in range(1, len(table))]).T
        scenes = Scenes.build(self.scenario.array, p.T, q.T, power_db.T, self.scenario.snr_db)
        fewer = replace(self.scenario, sources=sources[:-1], methods=(method,))
        gained = sweep(fewer, scenes, "sinr_db")[method] - self.sinr_db
        return dict(enumerate(gained.tolist(), start=1))

    @property
    def culprit(self) -> int | None:
        """The interferer whose removal gives back most; None if none gives back 0.1 dB.

        A perfectly nulled interferer can be the culprit, since its null may cost the most gain.
        """
        gains = self.given_back_db
        worst = max(gains, key=lambda source: round(gains[source], 6), default=None)
        return worst if worst and gains[worst] >= LEAST_BLAME_DB else None


def sinr_budget(scenario: Scenario, result: Weights) -> SinrBudget:
    """Split a result's SINR into the ceiling, the gain given up and the interference left.

    With output gains g_r and output noise power n, the two losses are N·SNR·G/(|g_0|²/n) and
    1 + Σ_{r>0} |g_r|²/n.

    Args:
        scenario: The scene.
        result: What `evaluate` gave for one method in that scene; or a `Filter`, or weights.

    Returns:
        The three terms in dB. Its `culprit` and `given_back_db` are computed when first read.
    """
    result = result_in(scenario, result)
    array, desired = scenario.array, scenario.sources[0]
    element = array.mean_gain(desired.p, desired.q)
    ceiling = scenario.snr_db + 10 * math.log10(array.size * element)
    interference = float(np.vdot(result.gains[1:], result.gains[1:]).real)
    left = 10 * math.log10(1 + interference / (result.noise_power + TINY))
    return SinrBudget(scenario, result, ceiling, ceiling - left - result.sinr_db, left)
