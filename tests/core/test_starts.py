"""Several starts for the alternating designs, and telling when they would help."""

import numpy as np
import pytest
from hypothesis import given, settings

from kronbeam.core import (
    InputError,
    against_direction,
    better_start,
    edit,
    evaluate,
    from_dict,
    to_dict,
)
from kronbeam.core.analysis import starts
from tests.scenes import TYPICAL, any_scenarios, scene

PLACES = [(0.12, 0.1, 20), (-0.12, 0.1, 20), (0.02, -0.15, 20), (0.6, -0.4, 20)]
TRAP = scene(8, 8, (0, 0), *PLACES, snr_db=0)


def tmmse(scenario, **changes):
    return evaluate(edit(scenario, changes), "tmmse")["tmmse"]


def test_the_default_is_one_start_and_stored_scenes_keep_it():
    stored = {key: value for key, value in to_dict(TRAP).items() if key != "starts"}
    assert from_dict(stored).starts == 1
    assert evaluate(TRAP)["mmse"].sinr_db - tmmse(TRAP).sinr_db == pytest.approx(4.2, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_eight_starts_reach_what_the_best_seed_does(seed):
    best = tmmse(TRAP, seed=5).sinr_db
    assert evaluate(TRAP)["mmse"].sinr_db - best == pytest.approx(2.0, abs=0.05)
    assert tmmse(TRAP, seed=seed, starts=8).sinr_db == pytest.approx(best, abs=0.01)


@settings(max_examples=10)
@given(any_scenarios())
def test_more_starts_never_fit_worse_and_always_cost_more(scenario):
    for method in ("tmmse", "lowrank"):
        one, three = (evaluate(edit(scenario, {"starts": n}), method)[method] for n in (1, 3))
        assert three.design_mse <= one.design_mse
        assert three.flops > one.flops


@pytest.mark.parametrize("start", ["random", "matched"])
def test_two_starts_are_the_random_one_and_the_matched_one(start):
    singles = [tmmse(TYPICAL, start=kind).filter for kind in ("random", "matched")]
    both = tmmse(TYPICAL, start=start, starts=2).filter
    assert both.iterations == sum(single.iterations for single in singles)
    assert any(np.array_equal(both.matrix, single.matrix) for single in singles)


def test_the_history_is_the_winners():
    design = tmmse(TRAP, starts=8).filter
    assert np.array_equal(design.history[-1].matrix, design.matrix)


@pytest.mark.parametrize("snapshots", [None, 60])
def test_each_scene_of_a_sweep_keeps_its_own_best_start(snapshots):
    scenario = edit(TRAP, {"starts": 4, "snapshots": snapshots, "methods": ["tmmse"]})
    places = np.linspace(-0.3, 0.3, 7)
    alone = [tmmse(scenario, **{"sources.1.p": p}).sinr_db for p in places]
    assert against_direction(scenario, 1, places, 0.1)["tmmse"] == pytest.approx(alone, abs=1e-6)


def test_better_start_is_what_eight_starts_gain_when_that_is_clear():
    rng, told = np.random.default_rng(3), []
    for seed in range(30):
        scenario = scene(5, 3, *rng.uniform(-0.9, 0.9, (5, 2)), snr_db=25, seed=seed)
        gain = tmmse(scenario, starts=8).sinr_db - tmmse(scenario).sinr_db
        told.append(better_start(scenario))
        assert told[-1] == (gain if gain >= 1 else 0)
    assert 3 < np.count_nonzero(told) < 27


def test_better_start_tries_nothing_where_nothing_can_be_won(monkeypatch):
    easy = scene(8, 8, (0, 0), (0.5, 0.5))
    results = evaluate(easy)
    monkeypatch.setattr(starts, "evaluate", None)
    assert better_start(easy, results=results) == 0
    assert better_start(TRAP, "kmmse") == better_start(edit(TRAP, {"starts": 8})) == 0
    with pytest.raises(InputError, match="method must be one of"):
        better_start(TRAP, "als")
