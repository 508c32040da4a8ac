"""Hybrid beamformers: what their hardware can do, and how near their search comes to the best."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kronbeam.core import METHODS, InputError, against_direction, edit, evaluate, sinr_budget, train
from kronbeam.core.analysis.remedies import remedies
from kronbeam.core.studies import run_study
from tests.captures import Capture
from tests.scenes import TYPICAL, ideal_scenarios, rivals, scene
from tests.textbook import Model

BOTH = ("hybrid", "hybrid_separable")


def sinr(scenario, method):
    return evaluate(scenario, method)[method].sinr_db


@settings(max_examples=25)
@given(scenario=ideal_scenarios(), bits=st.integers(1, 8))
def test_the_stages_are_b_bit_phases_and_the_wiener_filter_of_the_chains(scenario, bits):
    model, results = Model(scenario), evaluate(replace(scenario, shifter_bits=bits), BOTH)
    for result in results.values():
        design = result.filter
        assert design.analogue ** (2**bits) == pytest.approx(1)
        assert design.matrix == pytest.approx(design.analogue * design.digital)
        assert design.rf_chains == model.n_h
        wiring = np.vstack([np.diag(row) for row in design.analogue]).conj().T
        covariance = wiring @ model.covariance(model.a) @ wiring.conj().T
        digital = np.linalg.solve(covariance, wiring @ model.a[:, 0])
        assert design.digital == pytest.approx(digital, rel=1e-5, abs=1e-8)
    own, shared = results.values()
    assert shared.weights == pytest.approx(np.kron(shared.filter.w_v, shared.filter.w_h))
    assert own.sinr_db >= shared.sinr_db - 1e-6


@pytest.mark.parametrize("p_apart", [None, 0, 0.04], ids=["random", "same p", "near p"])
@pytest.mark.parametrize(
    ("method", "n_h", "n_v", "bits"),
    [
        ("hybrid_separable", 8, 4, 3),
        ("hybrid_separable", 4, 7, 2),
        ("hybrid_separable", 3, 5, 3),
        ("hybrid_separable", 5, 10, 1),
        ("hybrid", 3, 3, 2),
        ("hybrid", 4, 2, 3),
        ("hybrid", 2, 3, 3),
    ],
)
def test_the_search_is_within_1_db_of_brute_force(method, n_h, n_v, bits, p_apart):
    gaps = [
        Model(each).best_hybrid_sinr_db(bits, shared=method != "hybrid") - sinr(each, method)
        for each in rivals(n_h, n_v, 15, p_apart, shifter_bits=bits)
    ]
    assert min(gaps) > -1e-6
    assert np.median(gaps) < 1


def test_the_search_seldom_leaves_a_source_near_the_same_p_to_the_digital_stage():
    gaps = [
        Model(each).best_hybrid_sinr_db(2, shared=True) - sinr(each, "hybrid_separable")
        for each in rivals(8, 7, 25, 0.04, shifter_bits=2)
    ]
    assert np.mean(gaps) < 1


@pytest.mark.parametrize("p_apart", [None, 0])
def test_own_phases_of_3_bits_are_within_1_db_of_mmse(p_apart):
    losses = [sinr(each, "mmse") - sinr(each, "hybrid") for each in rivals(8, 8, 21, p_apart)]
    assert 0 < np.median(losses) < 1


def test_from_3_bits_on_finer_shared_shifters_never_do_worse():
    for each in rivals(6, 8, 4, 0, snr_db=20):
        levels = [sinr(replace(each, shifter_bits=b), "hybrid_separable") for b in range(3, 9)]
        assert np.diff(levels).min() > -1e-6
        assert levels[-1] > levels[0]


@pytest.mark.parametrize("method", BOTH)
def test_neither_a_batch_nor_rounding_settles_a_tie(method):
    """Mirrored phases are equally good to the designer, but not on an array with faults."""
    faults = {"gain_error_db": 2, "phase_error_deg": 20}
    start = scene(4, 5, (0, 0), (0, 0.4, 20), array=faults, shifter_bits=2, methods=(method,))
    q = np.linspace(-0.93, 0.97, 20)
    alone = [sinr(edit(start, {"sources.1.q": each, "snr_db": 10 + 1e-12}), method) for each in q]
    assert against_direction(start, 1, 0, q)[method] == pytest.approx(alone, abs=1e-6)


@pytest.mark.parametrize("method", BOTH)
def test_training_and_calibration_restore_the_nulls_on_a_real_array(method):
    real = [edit(each, {"array.responses": "dipoles-8x8"}) for each in rivals(8, 8, 5, snr_db=10)]
    for knowing in ({"snapshots": 1000}, {"array.calibrated": True}):
        losses = [sinr(edit(e, knowing), "mmse") - sinr(edit(e, knowing), method) for e in real]
        assert np.median(losses) < 2
    assert np.median([sinr(edit(e, knowing), method) - sinr(e, method) for e in real]) > 5


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("unit", [1e-28, 1, 1e28])
def test_a_long_recording_in_any_unit_with_a_dead_column_trains(method, unit):
    capture = Capture(6, 4, 20_000, [(0.1, 0.2, 0), (-0.5, -0.4, 20)])
    capture.x[::6] = capture.a[::6] = 0
    design = train(method, unit * capture.x, capture.s, **capture.size)
    assert capture.sinr_db(design.weights) > capture.best_db - 1


def test_the_array_s_phase_bits_round_the_product_and_leave_the_design_alone():
    plain, rounded = (
        evaluate(edit(TYPICAL, {"array.phase_bits": bits}), "hybrid")["hybrid"].filter
        for bits in (None, 2)
    )
    assert (rounded.analogue == plain.analogue).all() and (rounded.digital == plain.digital).all()
    assert (rounded.matrix / abs(plain.matrix)) ** 4 == pytest.approx(1)


def test_the_advice_blames_coarse_shifters():
    scenario = scene(8, 4, (0.1, 0.1), (0.1, -0.3, 20), snr_db=0)
    result = evaluate(scenario, "hybrid_separable")["hybrid_separable"]
    assert remedies(sinr_budget(scenario, result))[0].changes == (("shifter_bits", 6),)


def test_the_other_methods_need_a_chain_for_each_element():
    chains = {key: result.filter.rf_chains for key, result in evaluate(TYPICAL, METHODS).items()}
    assert chains == dict.fromkeys(METHODS, 15) | dict.fromkeys(BOTH, 5)


@pytest.mark.parametrize("bits", [0, 9, 2.5, None])
def test_other_bit_counts_are_refused(bits):
    with pytest.raises(InputError, match="shifter_bits"):
        edit(TYPICAL, {"shifter_bits": bits})


@pytest.mark.parametrize(
    ("kind", "sizes"),
    [
        ("methods", {"n_h": 4, "n_v": 4, "snr_low": -10, "snr_high": -6}),
        ("snapshots", {"n_h": 4, "n_v": 4, "snapshots": 64}),
        ("faults", {"n_h": 4, "n_v": 4, "snapshots": 64}),
        ("dipoles", {}),
    ],
)
def test_studies_heed_the_shifters(kind, sizes):
    coarse, fine = (
        run_study(kind, methods="hybrid_separable", shifter_bits=bits, trials=8, **sizes)[0]
        for bits in (1, 3)
    )
    assert (fine.mean[-1] > coarse.mean[-1]) == (fine.measure == "sinr_db")
    assert fine.mean[-1] != coarse.mean[-1]
