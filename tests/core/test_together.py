"""A batch of scenarios against the same ones, evaluated one at a time."""

import numpy as np
import pytest

from kronbeam.core import edit, evaluate
from kronbeam.core.analysis.together import evaluate_together, likeness
from tests.scenes import TYPICAL

NUMBERS = ("effective", "gains", "noise_power", "sinr_db", "mse", "design_mse", "ber", "flops")


def variants(changes, count=8):
    rng, base = np.random.default_rng(0), edit(TYPICAL, changes)
    ranges = {"sources.0.p": 0.5, "sources.1.q": 0.9, "sources.2.power_db": 20, "snr_db": 20}
    return [
        edit(base, {path: rng.uniform(-reach, reach) for path, reach in ranges.items()})
        for _ in range(count)
    ]


def assert_as_alone(scenarios):
    assert len({*map(likeness, scenarios)} - {None}) == 1
    together = evaluate_together(scenarios, scenarios[0].methods)
    for scenario, results in zip(scenarios, together, strict=True):
        for ours, alone in zip(results.values(), evaluate(scenario).values(), strict=True):
            for name in NUMBERS:
                assert getattr(ours, name) == pytest.approx(getattr(alone, name), rel=1e-6)
            assert 10 ** (ours.gains_db / 10) == pytest.approx(10 ** (alone.gains_db / 10))
            for name in ("matrix", "factors_h", "factors_v", "iterations", "note"):
                assert getattr(ours.filter, name) == pytest.approx(getattr(alone.filter, name))
            assert ours.scenario is scenario
    return together


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"array.n_h": 3, "array.n_v": 5, "rho": 0, "starts": 3, "seed": 4},
        {"array.element": "3gpp", "array.dead": [2], "array.phase_bits": 5, "start": "matched"},
    ],
)
def test_a_batch_gives_each_scenario_its_own_results(changes):
    assert_as_alone(variants(changes))


def test_only_a_design_that_stopped_at_the_cap_says_so(monkeypatch):
    scenarios = variants({})
    counts = sorted(evaluate(each)["tmmse"].filter.iterations for each in scenarios)
    for module in ("methods.alternating", "analysis.together"):
        monkeypatch.setattr(f"kronbeam.core.{module}.MAX_ITERATIONS", counts[-1])
    notes = {bool(results["tmmse"].filter.note) for results in assert_as_alone(scenarios)}
    assert notes == {False, True}


@pytest.mark.parametrize(
    "changes",
    [{"rho": 2}, {"seed": 9}, {"start": "matched"}, {"starts": 2}, {"array.d_h": 0.4}],
)
def test_scenarios_with_other_settings_are_not_alike(changes):
    assert likeness(edit(TYPICAL, changes)) != likeness(TYPICAL)


@pytest.mark.parametrize("changes", [{"snapshots": 99}, {"methods": ["mvdr"]}])
def test_some_scenarios_are_in_no_batch(changes):
    assert likeness(edit(TYPICAL, changes)) is None
