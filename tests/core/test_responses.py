"""Tables of responses and coupling matrices, against arrays whose truth is known everywhere."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from kronbeam.assets import ASSETS
from kronbeam.core import (
    METHODS,
    Array,
    Coupling,
    InputError,
    MissingFileError,
    ResponseTable,
    Scenario,
    Source,
    against_direction,
    beam_figures,
    edit,
    evaluate,
    from_dict,
    power_pattern,
    sinr_budget,
    to_dict,
    true_peak,
)
from kronbeam.core.analysis.patterns import cuts_through, pattern_map
from kronbeam.core.array.elements import element_gain
from kronbeam.core.studies import run_study
from tests.live import ROOT
from tests.solved import Truth, azimuth_grid, polar_grid, scattered, sinr_db, sinr_errors

SOURCES = (Source(0.13, 0.21), Source(0.62, -0.3, 20), Source(-0.5, 0.55, 10))
P, Q, AMPLITUDE = np.array([(s.p, s.q, 10 ** (s.power_db / 20)) for s in SOURCES]).T
TRUTH = Truth(4, 3, 0.6, 0.45)
MINE = Scenario(TRUTH.array(*azimuth_grid()), SOURCES, methods=tuple(METHODS))
DIPOLES = Array(8, 8, responses="dipoles-8x8")
SOLVED = dict(np.load(ASSETS / "arrays" / "dipoles-8x8.npz"))
RECEIVED = dict(np.load(ROOT / "tests" / "data" / "dipoles-received.npz"))


@pytest.mark.parametrize("grid", [azimuth_grid, polar_grid])
@pytest.mark.parametrize(
    "truth", [TRUTH, Truth(8, 1), Truth(2, 5, 0.94, 0.79), Truth(8, 8, origin=(1.75, 1.75, -1))]
)
def test_directions_left_out_of_a_six_degree_grid_score_within_half_a_decibel(truth, grid):
    p, q = scattered(60, seed=5, widest_deg=80)
    assert max(sinr_errors(truth.array(*grid()), p, q, truth(p, q))) < 0.5


def test_an_array_too_wide_for_that_grid_still_scores_within_a_decibel():
    wide, (p, q) = Truth(6, 4, 0.94, 0.79), scattered(100, seed=5, widest_deg=80)
    assert max(sinr_errors(wide.array(*azimuth_grid()), p, q, wide(p, q))) < 1


def test_directions_left_out_of_a_random_scatter_score_within_half_a_decibel():
    p, q = scattered(60, seed=5, widest_deg=80)
    assert max(sinr_errors(TRUTH.array(*scattered()), p, q, TRUTH(p, q))) < 0.5


def test_a_sample_is_returned_as_it_is_and_repeats_are_averaged():
    p, q = scattered(50)
    a = np.random.default_rng(0).normal(size=(4, 51, 2)) @ [1, 1j]
    array = Array(2, 2, responses=ResponseTable("t.npz", [*p, p[0]], [*q, q[0]], a))
    np.testing.assert_allclose(array.response(p[1:], q[1:]), a[:, 1:50])
    np.testing.assert_allclose(array.response(p[0], q[0])[:, 0], (a[:, 0] + a[:, 50]) / 2)


@pytest.fixture(scope="module")
def ideal_and_its_table():
    ideal = Array(4, 3, 0.6, 0.45, coupling=0.1, dead=(5,), phase_error_deg=5)
    p, q = azimuth_grid(10)
    return ideal, ResponseTable("ideal.npz", p, q, ideal.manifold(p, q))


@pytest.mark.parametrize("snapshots", [None, 40])
@pytest.mark.parametrize("calibrated", [False, True])
def test_a_table_of_the_ideal_array_changes_nothing(snapshots, calibrated, ideal_and_its_table):
    ideal, table = ideal_and_its_table
    plain = replace(MINE, array=ideal, snapshots=snapshots, taper="taylor")
    tabled = edit(plain, {"array.responses": table, "array.calibrated": calibrated})
    for before, after in zip(evaluate(plain).values(), evaluate(tabled).values(), strict=True):
        assert after.sinr_db == pytest.approx(before.sinr_db, abs=1e-5)
        if before.method == "mvdr":
            continue  # it nulls its own signal, so its lobe may run behind the array
        figures = vars(beam_figures(plain, before))
        figures["directivity_dbi"] += 10 * np.log10(2)  # a table has nothing behind it
        assert vars(beam_figures(tabled, after)) == pytest.approx(figures, abs=1e-3)


def test_an_uncalibrated_designer_makes_the_ideal_array_s_filters():
    ideal = evaluate(edit(MINE, {"array.responses": None}))
    for key, result in evaluate(MINE).items():
        np.testing.assert_array_equal(result.weights, ideal[key].weights)
        truth = sinr_db(result.weights, TRUTH(P, Q) * AMPLITUDE, 10)
        assert result.sinr_db == pytest.approx(truth, abs=0.01)


@pytest.mark.parametrize("element", ["isotropic", "3gpp"])
def test_a_calibrated_designer_follows_the_textbook(element):
    scene = edit(MINE, {"array.calibrated": True, "array.element": element})
    results, a = evaluate(scene), scene.array.response(P, Q) * AMPLITUDE
    np.testing.assert_allclose(a, TRUTH(P, Q) * AMPLITUDE, atol=0.01)

    def wiener(rows, extra=0):
        gram = rows @ rows.conj().T
        return np.linalg.solve(gram + (0.1 + extra) * np.eye(len(rows)), rows[:, 0])

    def unit_gain(w):
        return w / np.vdot(a[:, 0], w)

    np.testing.assert_allclose(results["mmse"].weights, wiener(a), rtol=1e-8)
    np.testing.assert_allclose(results["mvdr"].weights, unit_gain(wiener(a)), rtol=1e-8)
    np.testing.assert_allclose(results["das"].weights, unit_gain(a[:, 0]))
    np.testing.assert_allclose(results["zf"].gains, [1, 0, 0], atol=1e-9)
    kronecker = np.kron(wiener(a[::4], 0.5), wiener(a[:4], 0.5))
    np.testing.assert_allclose(unit_gain(results["kmmse"].weights), unit_gain(kronecker))
    assert results["tmmse"].mse >= results["lowrank"].mse >= results["mmse"].mse
    assert all(each.design_mse == pytest.approx(each.mse) for each in results.values())


def test_training_hears_the_real_array_without_being_told_of_it():
    best = evaluate(edit(MINE, {"array.calibrated": True}))["mmse"].sinr_db
    assert evaluate(edit(MINE, {"snapshots": 5000}))["mmse"].sinr_db == pytest.approx(best, abs=0.1)
    assert evaluate(MINE)["mmse"].sinr_db < best - 5


@pytest.mark.parametrize("changes", [{}, {"array.calibrated": True}, {"snapshots": 30}])
def test_a_sweep_gives_what_single_scenes_give(changes):
    scene = edit(MINE, changes)
    swept = against_direction(scene, 1, [0.4, -0.7], 0.1)
    single = evaluate(edit(scene, {"sources.1.p": -0.7, "sources.1.q": 0.1}))
    assert {k: v[1] for k, v in swept.items()} == pytest.approx(
        {k: result.sinr_db for k, result in single.items()}
    )


def test_patterns_peak_and_budget_are_those_of_the_true_responses():
    scene = edit(MINE, {"array.calibrated": True})
    result, cosines = evaluate(scene)["mmse"], np.linspace(-1, 1, 41)
    array, weights = scene.array, result.effective

    def truth(p, q):
        return np.abs(result.weights.conj() @ TRUTH(*map(np.ravel, np.broadcast_arrays(p, q)))) ** 2

    inside = np.hypot(cosines, cosines[:, None]) < 0.99
    expected = truth(cosines, cosines[:, None]).reshape(41, 41)[inside]
    for drawn in (pattern_map(array, weights, 41), power_pattern(array, weights, cosines, cosines)):
        np.testing.assert_allclose(drawn[inside], expected, atol=2e-3)
        assert drawn[0, 0] == 0
    cut = cuts_through(array, weights[None], "q", cosines[2:-2], 0.3, 0)[0]
    np.testing.assert_allclose(cut, truth(0.3, cosines[2:-2]), atol=2e-3)
    highest = truth(*scattered(100_000)).max()
    assert true_peak(array, weights).power == pytest.approx(highest, rel=2e-3)
    ceiling = sinr_db(TRUTH(P, Q)[:, 0], TRUTH(P, Q)[:, :1], 10)
    assert sinr_budget(scene, result).ceiling_db == pytest.approx(ceiling, abs=0.01)


def test_sources_beyond_the_table_or_in_a_hole_are_named():
    p, q = azimuth_grid(azimuth=60, elevation=42)
    kept = np.hypot(p + 0.4, q) > 0.3
    sources = (Source(0.2, 0.1), Source(0.95, 0), Source(0.5, -0.5), Source(-0.4, 0))
    scene = Scenario(TRUTH.array(p[kept], q[kept]), sources)
    for result in evaluate(scene).values():
        assert "coverage: interferer 1, interferer 3." in result.filter.note
    assert beam_figures(scene, result).directivity_dbi is None
    assert evaluate(replace(scene, sources=sources[::2]))["mmse"].filter.note == ""


def test_one_cut_serves_a_line_array_along_that_cut():
    truth, p = Truth(6, 1), np.sin(np.radians(np.arange(-90, 91, 3)))
    array = truth.array(p, 0 * p)
    np.testing.assert_allclose(array.response([0.31], [0]), truth([0.31], [0]), atol=1e-3)
    assert array.table.covers([0.31, 0.31], [0, 0.05]).tolist() == [True, False]


def test_a_desired_source_that_no_element_hears_gives_finite_results():
    p, q = azimuth_grid(30)
    table = ResponseTable("deaf.npz", p, q, TRUTH(p, q) * (p != 0))
    array = replace(MINE.array, responses=table, calibrated=True)
    scene = replace(MINE, array=array, sources=(Source(0, 0), SOURCES[1]))
    for result in evaluate(scene).values():
        assert -301 < result.sinr_db < -100
        assert np.isfinite([sinr_budget(scene, result).gain_given_up_db, result.ber]).all()
        beam_figures(scene, result)


def test_scenarios_keep_their_table_and_stay_values():
    moved = edit(MINE, {"sources.1.p": 0.2, "array.responses": "mine.npz"})
    assert moved.array.responses is MINE.array.responses
    evaluate(MINE)
    copy = pickle.loads(pickle.dumps(MINE))
    assert (copy, hash(copy)) == (MINE, hash(MINE))
    assert len(pickle.dumps(MINE)) < 1.2 * MINE.array.table.samples[2].nbytes
    assert replace(TRUTH, coupling=0.1).array(*azimuth_grid()) != MINE.array
    shipped = Scenario(DIPOLES, SOURCES)
    assert len(pickle.dumps(shipped)) < 2000
    assert pickle.loads(pickle.dumps(shipped)) == from_dict(to_dict(shipped)) == shipped


def test_a_file_is_asked_for_and_never_opened():
    document = to_dict(MINE)
    document["array"]["responses"] = real_file = str(ASSETS / "arrays" / "dipoles-8x8.npz")
    with pytest.raises(MissingFileError, match=r"array\.responses names the file") as caught:
        from_dict(document)
    assert caught.value.name == real_file
    assert edit(caught.value.scenario, {"array.responses": MINE.array.table}) == MINE
    with pytest.raises(MissingFileError):
        edit(MINE, {"array.responses": real_file})


def test_responses_fix_the_array_s_size():
    with pytest.raises(InputError, match=r"n_h × n_v must be 12 .* set responses to none"):
        edit(MINE, {"array.n_h": 5})
    dipoles = edit(MINE, {"array.responses": "dipoles-8x8"})
    assert dipoles.array == DIPOLES
    with pytest.raises(InputError, match=r"d_h must be 0\.5 for dipoles-8x8"):
        edit(dipoles, {"array.d_h": 0.6})
    assert edit(dipoles, {"array.responses": None, "array.n_h": 5}).array == Array(5, 8)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Array(8, 8, responses="dipoles"), "must be dipoles-8x8, a file's name"),
        (lambda: Array(8, 8, responses=3), "must be text"),
        (lambda: Array(8, 8, calibrated=1), "true or false"),
        (lambda: ResponseTable("t", [0, 1], [0], [[1, 1]]), "must have shape"),
        (lambda: ResponseTable("t", [30], [0], [[1]]), "direction cosines"),
        (lambda: ResponseTable("t", [0], [1j], [[1]]), "real numbers"),
        (lambda: ResponseTable("t", [0], [0], [[np.nan]]), r"a\[0, 0\] is NaN"),
        (lambda: ResponseTable("t", [0], [0], [[0]]), "scaled"),
        (lambda: ResponseTable("t", [0], [0], [[1]], nh=1), "did you mean n_h"),
        (lambda: ResponseTable("t", [0], [0], [[1]], d_h="x"), "d_h must be a number"),
        (lambda: Coupling("c", [[0, 0]]), "square"),
        (lambda: Coupling("c", [[0.9, 0.9], [0.9, 0.9]]), "more power"),
        (lambda: Coupling("c", np.eye(2)), "open circuits"),
    ],
)
def test_bad_responses_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_coupling_gives_the_voltages_of_the_loaded_circuit():
    rng = np.random.default_rng(1)
    mutual = rng.normal(size=(12, 12, 2)) @ [2, 2j]
    impedance, loads = (73 + 42j) * np.eye(12) + mutual + mutual.T, 50 * np.eye(12)
    coupling = Coupling("c.s12p", (impedance - loads) @ np.linalg.inv(impedance + loads))
    scene = edit(MINE, {"array.responses": coupling, "array.element": "cosine"})
    ideal = scene.array.manifold(P, Q) * np.sqrt(element_gain("cosine", P, Q)) * AMPLITUDE
    # An element that offers the power |a|² has the open-circuit voltage 2·a·√R.
    voltages = 2 * np.sqrt(impedance.real.diagonal())[:, None] * ideal
    a = np.sqrt(50) * np.linalg.solve(impedance + loads, voltages)
    for changes in ({}, {"snapshots": 50}, {"array.calibrated": True}):
        results = evaluate(edit(scene, changes))
        for result in results.values():
            np.testing.assert_allclose(result.gains, result.weights.conj() @ a, atol=1e-9)
    wiener = np.linalg.solve(a @ a.conj().T + 0.1 * np.eye(12), a[:, 0])
    np.testing.assert_allclose(results["mmse"].weights, wiener, rtol=1e-7)
    trained = evaluate(edit(scene, {"snapshots": 5000}))["mmse"]
    assert trained.sinr_db == pytest.approx(results["mmse"].sinr_db, abs=0.1)


def test_the_dipoles_are_reciprocal():
    assert (ASSETS / "arrays" / "dipoles-8x8.npz").stat().st_size < 1_000_000
    np.testing.assert_allclose(SOLVED["scattering"], SOLVED["scattering"].T, atol=1e-3)
    # The table was computed by transmitting, and these by receiving from other directions.
    p, q, received = (RECEIVED[key] for key in "pqa")
    error = np.linalg.norm(DIPOLES.response(p, q) - received, axis=0)
    assert error.max() < 0.005 * np.linalg.norm(received, axis=0).max()
    assert max(sinr_errors(DIPOLES, p, q, received)) < 0.1


def test_the_dipoles_radiate_what_their_loads_do_not_take_back():
    nodes, steps = np.polynomial.legendre.leggauss(24)
    depth, turn = (nodes[:, None] + 1) / 2, np.arange(72) * np.pi / 36
    toward = (np.sqrt(1 - depth**2) * np.exp(1j * turn)).ravel()
    a = DIPOLES.response(toward.real, toward.imag)
    radiated = (a.conj() * np.repeat(steps, 72) / (4 * 72)) @ a.T
    s = SOLVED["scattering"]
    np.testing.assert_allclose(radiated, np.eye(64) - s.conj().T @ s, atol=0.01)


def test_the_dipoles_scattering_matrix_predicts_their_table():
    p, q = scattered(100, widest_deg=60)
    predicted = replace(DIPOLES, responses=Coupling("s.s64p", SOLVED["scattering"])).response(p, q)

    def misfit(model):
        solved = DIPOLES.response(p, q)
        overlap = np.abs(np.vecdot(model, solved, axis=0)) ** 2
        return 1 - overlap / (np.linalg.norm(model, axis=0) * np.linalg.norm(solved, axis=0)) ** 2

    assert misfit(predicted).mean() < misfit(DIPOLES.manifold(p, q)).mean() / 30


def test_the_study_agrees_with_single_scenes_and_calibration_does_not_rescue_kmmse():
    curves = {c.series: c for c in run_study("dipoles", trials=200)}
    at_20_db = {name: curve.mean[curve.x == 20].item() for name, curve in curves.items()}
    for method in ("mmse", "tmmse"):
        assert at_20_db[f"{method} calibrated"] == pytest.approx(at_20_db[f"{method} ideal"], abs=1)
        assert at_20_db[f"{method} uncalibrated"] < at_20_db[f"{method} ideal"] - 12
    assert at_20_db["kmmse calibrated"] < at_20_db["kmmse uncalibrated"] + 1

    p, q = (c.reshape(200, 4) for c in scattered(800, widest_deg=64))
    a = DIPOLES.response(p, q)
    a *= [8, 80, 80, 80] / np.linalg.norm(a, axis=1, keepdims=True)
    assumed = DIPOLES.manifold(p, q) * [1, 10, 10, 10]
    weights = np.linalg.solve(assumed @ assumed.conj().mT + 0.1 * np.eye(64), assumed[..., :1])
    textbook = np.mean([sinr_db(w[:, 0], real, 10) for w, real in zip(weights, a, strict=True)])
    assert at_20_db["mmse uncalibrated"] == pytest.approx(textbook, abs=2)
