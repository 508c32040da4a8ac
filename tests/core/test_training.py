import numpy as np
import pytest
from pyargus import beamform

from kronbeam.core import METHODS, InputError, edit, evaluate, train
from tests.scenes import TYPICAL
from tests.textbook import Model, distance, unit

MODEL = Model(TYPICAL)
SIZE = {"n_h": 5, "n_v": 3}
DIRECTIONS = [(source.p, source.q) for source in TYPICAL.sources]


def record(count):
    return MODEL.snapshots(count, np.random.default_rng(3))


def least_squares(u, s, rho=0):
    return np.linalg.solve(u @ u.conj().T / len(s) + rho * np.eye(len(u)), u @ s.conj() / len(s))


def test_mmse_agrees_with_pyargus():
    x, s = record(60)
    peer = np.ravel(beamform.MMSE_beamform(x.T, s))
    assert distance(train("mmse", x, s, **SIZE).weights, peer) < 1e-9


def test_kmmse_learns_from_the_first_row_and_column_alone():
    x, s = record(60)
    expected = np.kron(least_squares(x[::5], s, 0.3), least_squares(x[:5], s, 0.3))
    x[[6, 7, 13]] = 1000
    weights = train("kmmse", x, s, rho=0.3, **SIZE).weights
    assert distance(unit(weights), unit(expected)) < 1e-9
    assert np.mean(np.abs(weights.conj() @ x) ** 2) == pytest.approx(1)


def test_tmmse_alternates_on_the_sample_covariances():
    x, s = record(60)
    design = train("tmmse", x, s, **SIZE)
    matrices = x.reshape(3, 5, -1)
    w_v = design.history[0].factors_v[0]
    for _ in range(design.iterations):
        w_h = least_squares(np.einsum("vhk,v->hk", matrices, w_v.conj()), s)
        w_v = least_squares(np.einsum("vhk,h->vk", matrices, w_h.conj()), s)
    assert distance(design.weights, np.kron(w_v, w_h)) < 1e-8


@pytest.fixture(scope="module")
def long_record():
    return record(100_000)


@pytest.mark.parametrize("method", METHODS)
def test_many_snapshots_approach_the_exact_design(method, long_record):
    weights = train(method, *long_record, directions=DIRECTIONS, **SIZE).weights
    exact = evaluate(TYPICAL, [method])[method].sinr_db
    assert MODEL.sinr_db(weights) == pytest.approx(exact, abs=0.3)


@pytest.mark.parametrize("method", ["mmse", "tmmse", "kmmse", "lowrank", "mvdr"])
@pytest.mark.parametrize("count", [1, 4])
def test_too_few_snapshots_give_an_answer_and_a_note(method, count):
    design = train(method, *record(count), rho=0, **SIZE)
    assert np.isfinite(design.weights).all()
    assert design.weights.any()
    assert f"K = {count}" in design.note


def test_too_few_snapshots_give_the_shortest_fit():
    x, s = record(6)
    assert (
        distance(train("mmse", x, s, **SIZE).weights, np.linalg.pinv(x).conj().T @ s.conj()) < 1e-9
    )


def test_noiseless_snapshots_are_no_singular_matrix_error():
    s = record(40)[1]
    weights = train("mmse", np.outer(MODEL.a[:, 0], s), s, **SIZE).weights
    assert distance(weights, MODEL.a[:, 0] / 15) < 1e-9


def test_a_trained_scenario_is_scored_against_the_true_statistics():
    result = evaluate(edit(TYPICAL, {"snapshots": 20}))["mmse"]
    assert result.sinr_db == pytest.approx(MODEL.sinr_db(result.weights))
    assert result.sinr_db < evaluate(TYPICAL)["mmse"].sinr_db - 1


X, S = record(20)


@pytest.mark.parametrize(
    ("method", "x", "s", "extra", "message"),
    [
        ("mmse", X.T, S, {}, r"x must have shape \(N, K\) with N = n_h·n_v = 15"),
        ("mmse", X, S[:-1], {}, r"s must have shape \(20,\)"),
        ("mmse", np.where(X[2, 3] == X, np.nan, X), S, {}, r"x\[2, 3\] is NaN"),
        ("mmse", X, 0 * S, {}, "s must not be all zeros"),
        ("mmse", "text", S, {}, "x must be a rectangular array of numbers"),
        ("wiener", X, S, {}, "method must be one of mmse"),
        ("kmmse", X, S, {"rho": -1}, "rho must be a number from 0 "),
        ("kmmse", X, S, {"roh": 1}, "did you mean rho"),
        ("zf", X, S, {}, "directions must be given"),
        ("zf", X, S, {"directions": [(2, 0)]}, "directions must be rows"),
    ],
)
def test_bad_input_is_named(method, x, s, extra, message):
    with pytest.raises(InputError, match=message):
        train(method, x, s, **SIZE, **extra)
