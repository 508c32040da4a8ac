from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from kronbeam.core import evaluate, sinr_budget
from tests.scenes import TYPICAL, any_scenarios, scene
from tests.textbook import Model


@pytest.mark.parametrize("method", ["mmse", "kmmse", "das"])
def test_each_term_is_the_textbook_one(method):
    result, model = evaluate(TYPICAL, [method])[method], Model(TYPICAL)
    budget, w = sinr_budget(TYPICAL, result), result.weights
    heard = abs(w.conj() @ model.a) ** 2 * np.diag(model.r_ss) / np.linalg.norm(w) ** 2
    expected = [15 / model.noise, 15 / heard[0], 1 + heard[1:].sum() / model.noise]
    terms = [budget.ceiling_db, budget.gain_given_up_db, budget.interference_left_db]
    assert terms == pytest.approx(10 * np.log10(expected), abs=1e-9)


def test_a_matched_filter_reaches_the_ceiling_with_any_element():
    scenario = scene(4, 3, (0.3, 0.2), array={"element": "3gpp"})
    budget = sinr_budget(scenario, evaluate(scenario)["mmse"])
    assert (budget.gain_given_up_db, budget.interference_left_db) == pytest.approx((0, 0), abs=1e-9)
    assert (budget.culprit, budget.given_back_db) == (None, {})


def test_the_culprit_is_the_costly_null_and_not_the_loudest_leak():
    scenario = scene(8, 8, (0, 0), (0.6, 0.4, -25), (0.05, 0.05, 30))
    result = evaluate(scenario)["mmse"]
    assert abs(result.gains[1]) > abs(result.gains[2])
    assert sinr_budget(scenario, result).culprit == 2


@pytest.mark.parametrize("method", ["tmmse", "kmmse", "zf"])
@pytest.mark.parametrize("snapshots", [None, 40])
def test_what_is_given_back_is_what_deleting_the_interferer_gives(method, snapshots):
    array = replace(TYPICAL.array, phase_error_deg=10, coupling=0.1, phase_bits=5)
    scenario = replace(TYPICAL, array=array, snapshots=snapshots, methods=(method,))
    result, sources = evaluate(scenario)[method], scenario.sources
    expected = {
        i: evaluate(replace(scenario, sources=sources[:i] + sources[i + 1 :]))[method].sinr_db
        - result.sinr_db
        for i in (1, 2, 3)
    }
    assert sinr_budget(scenario, result).given_back_db == pytest.approx(expected, abs=1e-6)


@settings(max_examples=25)
@given(any_scenarios())
def test_the_terms_are_finite_in_any_scene(scenario):
    for result in evaluate(scenario).values():
        budget = sinr_budget(scenario, result)
        assert np.isfinite([budget.gain_given_up_db, *budget.given_back_db.values()]).all()
        assert budget.interference_left_db >= 0
