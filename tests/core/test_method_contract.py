"""What every registered method owes, whenever it was added."""

import numpy as np
import pytest
from hypothesis import given, settings

from kronbeam.core import METHODS, against_direction, against_snr, edit, evaluate
from tests.scenes import FAULTS, TYPICAL, any_scenarios, ideal_scenarios, scene
from tests.textbook import Model, bit_error_ratio

pytestmark = pytest.mark.parametrize("method", METHODS)


@settings(max_examples=25)
@given(scenario=ideal_scenarios())
def test_scores_follow_from_the_weights_and_never_beat_mmse(method, scenario):
    model, result = Model(scenario), evaluate(scenario, [method])[method]
    assert result.sinr_db == pytest.approx(model.sinr_db(result.weights), abs=1e-6)
    assert result.mse == pytest.approx(model.mse(result.weights), rel=1e-5, abs=1e-8)
    assert result.sinr_db <= model.sinr_db(model.mmse()) + 1e-6


@settings(max_examples=40)
@given(scenario=any_scenarios())
def test_any_valid_scenario_has_finite_results(method, scenario):
    result = evaluate(scenario, [method])[method]
    assert np.isfinite([*result.weights, *result.gains_db, result.sinr_db, result.mse]).all()
    assert 0 <= result.ber <= 1
    assert result.flops > 0


@pytest.mark.parametrize(("n_h", "n_v"), [(1, 1), (1, 9), (7, 1), (5, 3), (64, 64)])
def test_one_source_gets_the_full_array_gain(method, n_h, n_v):
    q = -0.25 if "shifter_bits" in METHODS[method].settings else -0.2  # whole steps of 45°
    result = evaluate(scene(n_h, n_v, (0.3, q), snr_db=60, rho=0), [method])[method]
    assert result.sinr_db == pytest.approx(60 + 10 * np.log10(n_h * n_v), abs=1e-6)


def test_a_coincident_interferer_cannot_be_removed(method):
    scenario = scene(8, 8, (0.3, -0.2), (0.3, -0.2, 10), snr_db=60, rho=0)
    assert evaluate(scenario, [method])[method].sinr_db == pytest.approx(-10, abs=1e-4)


@pytest.fixture(scope="module")
def simulated():
    scenario = edit(TYPICAL, {"snr_db": -5})
    return scenario, *Model(scenario).snapshots(100_000, np.random.default_rng(1))


def test_predicted_errors_equal_those_of_simulated_symbols(method, simulated):
    scenario, x, s = simulated
    result = evaluate(scenario, [method])[method]
    y = result.weights.conj() @ x
    assert bit_error_ratio(y, s) == pytest.approx(result.ber, abs=4 * np.sqrt(result.ber / 1e5))
    assert np.mean(np.abs(y - s) ** 2) == pytest.approx(result.mse, rel=0.02)


@pytest.mark.parametrize("snapshots", [None, 8, 40])
def test_sweeps_give_what_evaluate_gives(method, snapshots):
    faults = {f"array.{key}": value for key, value in FAULTS.items()}
    scenario = edit(TYPICAL, {"methods": [method], "snapshots": snapshots, **faults})
    snr, p = [-20, 0, 60], [-0.9, 0.1, 0.5]
    assert against_snr(scenario, snr)[method] == pytest.approx(
        [evaluate(edit(scenario, {"snr_db": value}))[method].ber for value in snr], rel=1e-5
    )
    moved = [edit(scenario, {"sources.2.p": value, "sources.2.q": 0.2}) for value in p]
    assert against_direction(scenario, 2, p, 0.2)[method] == pytest.approx(
        [evaluate(each)[method].sinr_db for each in moved], abs=1e-6
    )
