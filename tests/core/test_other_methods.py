import numpy as np
import pytest
from hypothesis import given

from kronbeam.core import beam_figures, best_rho, edit, evaluate
from tests.scenes import TYPICAL, ideal_scenarios, scene
from tests.textbook import Model, distance, line


@given(ideal_scenarios())
def test_low_rank_runs_from_tmmse_to_mmse(scenario):
    one = evaluate(edit(scenario, {"rank": 1}), ["lowrank", "tmmse"])
    assert np.array_equal(one["lowrank"].weights, one["tmmse"].weights)
    rank = min(scenario.array.n_h, scenario.array.n_v)
    full = evaluate(edit(scenario, {"rank": rank}), ["lowrank"])["lowrank"]
    assert distance(full.weights, Model(scenario).mmse()) < 1e-6


def test_low_rank_has_its_rank_and_descends():
    design = evaluate(TYPICAL, ["lowrank"])["lowrank"].filter
    assert np.linalg.matrix_rank(design.matrix) == 2
    assert np.diff([step.mse for step in design.history]).max() < 1e-12


def test_zero_forcing_is_lcmv():
    model = Model(TYPICAL)
    whitened = np.linalg.solve(model.covariance(model.a), model.a)
    lcmv = whitened @ np.linalg.inv(model.a.conj().T @ whitened)[:, 0]
    assert distance(evaluate(TYPICAL, ["zf"])["zf"].weights, lcmv) < 1e-9


def test_zero_forcing_says_when_it_cannot_meet_its_constraints():
    assert "compromise" in evaluate(scene(4, 4, (0, 0), (0, 0)), ["zf"])["zf"].filter.note
    assert not evaluate(TYPICAL, ["zf"])["zf"].filter.note


def test_mvdr_equals_capons_formula():
    scenario = edit(TYPICAL, {"loading": 3, "pointing_error_deg": 4})
    model = Model(scenario)
    look = np.kron(line(3, 0.5, 0.2), line(5, 0.5, np.sin(np.arcsin(0.1) + np.radians(4))))
    w = np.linalg.solve(model.covariance(model.a) + 3 * np.eye(15), look)
    assert distance(evaluate(scenario, ["mvdr"])["mvdr"].weights, w / (look.conj() @ w)) < 1e-9


def test_mvdr_nulls_its_own_source_until_loaded():
    scenario = scene(8, 8, (0, 0), (0.5, 0.4), snr_db=20, pointing_error_deg=2)
    assert evaluate(scenario, ["mvdr"])["mvdr"].gains_db[0] < -40
    assert evaluate(edit(scenario, {"loading": 100}), ["mvdr"])["mvdr"].gains_db[0] > -2


@pytest.mark.parametrize(("taper", "tolerance"), [("chebyshev", 0.01), ("taylor", 1)])
def test_tapers_reach_their_sidelobe_level_with_unit_gain(taper, tolerance):
    scenario = scene(24, 16, (0.1, 0), taper=taper, sidelobe_db=30)
    result = evaluate(scenario, ["das"])["das"]
    assert result.gains[0] == pytest.approx(1)
    assert beam_figures(scenario, result).peak_sidelobe_db == pytest.approx(-30, abs=tolerance)


def test_best_rho_beats_a_fine_dense_search():
    scenario = scene(8, 8, (0, 0), (0.02, 0.6), (0.5, 0.1), snr_db=20)
    model, search = Model(scenario), best_rho(scenario)
    dense = max(model.sinr_db(model.kmmse(rho)) for rho in np.logspace(-4, 2, 600))
    assert search.best_sinr_db == pytest.approx(model.sinr_db(model.kmmse(search.best_rho)))
    assert search.best_sinr_db > dense - 1e-3
