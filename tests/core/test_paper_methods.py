import mpmath
import numpy as np
import pytest
from hypothesis import given
from pyargus import beamform

from kronbeam.core import condition_numbers, edit, evaluate
from tests.scenes import TYPICAL, ideal_scenarios, scene
from tests.textbook import Model, distance, unit


@given(ideal_scenarios())
def test_mmse_and_kmmse_equal_the_dense_formulas(scenario):
    model, results = Model(scenario), evaluate(scenario)
    assert distance(results["mmse"].weights, model.mmse()) < 1e-7
    assert distance(results["kmmse"].weights, model.kmmse(scenario.rho)) < 1e-7


@given(ideal_scenarios(most_db=10))
def test_tmmse_equals_algorithm_1_on_the_tensor_unfoldings(scenario):
    design = evaluate(scenario)["tmmse"].filter
    start = design.history[0]
    weights, iterations = Model(scenario).tmmse(start.factors_h[0], start.factors_v[0])
    assert design.iterations == iterations
    assert len(design.history) == 2 * iterations + 1
    assert distance(design.weights, weights) < 1e-7


@given(ideal_scenarios())
def test_tmmse_descends_and_stays_above_the_mmse_floor(scenario):
    model, results = Model(scenario), evaluate(scenario)
    history = results["tmmse"].filter.history
    errors = [step.mse for step in history]
    assert errors == pytest.approx([model.mse(step.matrix.ravel()) for step in history], abs=1e-9)
    assert np.diff(errors).max() < 1e-11
    assert errors[-1] >= results["mmse"].mse - 1e-11


def test_mmse_agrees_with_pyargus():
    model = Model(TYPICAL)
    peer = beamform.optimal_Wiener_beamform(model.covariance(model.a), model.a[:, :1])
    assert distance(evaluate(TYPICAL)["mmse"].weights, peer) < 1e-10


def test_kmmse_tends_to_zero_forcing_on_each_axis_at_high_snr():
    scenario = scene(6, 5, (0, 0), (0.5, -0.4), (-0.6, 0.7), snr_db=60, rho=0)
    model = Model(scenario)
    limit = np.kron(np.linalg.pinv(model.a_v)[0], np.linalg.pinv(model.a_h)[0]).conj()
    assert distance(evaluate(scenario)["kmmse"].weights, limit) < 1e-5


@pytest.mark.parametrize("method", ["mmse", "tmmse", "kmmse"])
def test_all_tend_to_the_matched_filter_at_low_snr(method):
    scenario = scene(4, 3, (0.1, 0.2), (0.5, -0.4), snr_db=-40, rho=0)
    weights = evaluate(scenario)[method].weights
    assert distance(unit(weights), unit(Model(scenario).a[:, 0])) < 2e-3


def test_condition_numbers_are_those_of_the_regularised_sub_array_covariances():
    model = Model(TYPICAL)
    dense = [
        np.linalg.cond(model.covariance(a) + 0.5 * np.eye(len(a))) for a in (model.a_h, model.a_v)
    ]
    assert condition_numbers(TYPICAL) == pytest.approx(dense)


@pytest.mark.parametrize(
    "sources",
    [
        [(0.2, 0.1), (0.2, 0.1, 60)],
        [(0.2, 0.1), (0.5, -0.5, 60), (0.5, -0.5, 60)],
        [(0.2, 0.1), (0.2 + 1e-7, 0.1, 60), (-0.7, 0.3)],
        [(0.2, 0.1), *[(np.sin(k), np.cos(3 * k), 60) for k in range(12)]],
    ],
    ids=["on the desired source", "on each other", "a hair apart", "more than elements"],
)
def test_extreme_scenes_agree_with_60_digit_arithmetic(sources):
    scenario = scene(3, 2, *sources, snr_db=60, rho=0)
    with mpmath.workdps(60):

        def wiener(elements):
            a = mpmath.matrix(
                [
                    [
                        mpmath.expjpi(h * mpmath.mpf(s.p) + v * mpmath.mpf(s.q))
                        * mpmath.mpf(10) ** (s.power_db / 20)
                        for s in scenario.sources
                    ]
                    for h, v in elements
                ]
            )
            w = mpmath.lu_solve(a * a.H + mpmath.eye(a.rows) / 10**6, a[:, 0])
            return np.array(w.tolist(), dtype=complex).ravel()

        mmse = wiener([(h, v) for v in range(2) for h in range(3)])
        kmmse = np.kron(wiener([(0, v) for v in range(2)]), wiener([(h, 0) for h in range(3)]))
    results = evaluate(scenario)
    assert distance(results["mmse"].weights, mmse) < 1e-6
    assert distance(unit(results["kmmse"].weights), unit(kmmse)) < 1e-6


def test_tmmse_nulls_more_interferers_than_kmmse_can():
    interferers = [(0.5, -0.3), (-0.6, 0.2), (0.3, 0.7), (-0.35, -0.7), (0.8, 0.45)]
    scenario = scene(4, 4, (0, 0), *interferers, snr_db=40)
    for seed in range(5):
        results = evaluate(edit(scenario, {"seed": seed}))
        assert results["tmmse"].sinr_db > results["kmmse"].sinr_db + 20


def test_the_seed_decides_the_start():
    def start(seed):
        return evaluate(edit(TYPICAL, {"seed": seed}))["tmmse"].filter.history[0].matrix

    assert np.array_equal(start(1), start(1))
    assert not np.allclose(start(1), start(2))
