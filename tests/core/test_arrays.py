"""Geometry, patterns, faults and beam figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyargus.directionEstimation import gen_ula_scanning_vectors
from scipy import optimize

from kronbeam.core import (
    Array,
    Source,
    array_factor,
    beam_figures,
    edit,
    evaluate,
    power_pattern,
    steering,
    sub_array_factor,
    to_angles,
    to_cosines,
)
from kronbeam.core.analysis.evaluation import hardware_of
from kronbeam.core.analysis.patterns import pattern_map
from kronbeam.core.array.elements import ELEMENTS, element_gain
from tests.scenes import FAULTS, TYPICAL, scene
from tests.textbook import Model, line

FAULTY = edit(TYPICAL, {f"array.{key}": value for key, value in FAULTS.items()})


def figures(scenario, method="das"):
    return beam_figures(scenario, evaluate(scenario, [method])[method])


@given(st.floats(-89, 89), st.floats(-89, 89))
def test_angles_round_trip(azimuth, elevation):
    assert to_angles(*to_cosines(azimuth, elevation)) == pytest.approx(
        (azimuth, elevation), abs=1e-6
    )


def test_the_corners_have_no_angles():
    assert to_angles(0.8, 0.8) is None


def test_steering_agrees_with_pyargus():
    peer = gen_ula_scanning_vectors(0.7 * np.arange(6), np.array([30.0, 100.0]))
    assert np.allclose(steering(6, 0.7, np.cos(np.radians([30, 100]))), peer)


def test_the_array_factor_is_the_product_of_the_sub_array_factors():
    design, p, q = evaluate(TYPICAL)["kmmse"].filter, [-0.3, 0.1, 0.9], [0.2, -1]
    dense = [
        [design.weights.conj() @ np.kron(line(3, 0.5, y), line(5, 0.5, x)) for x in p] for y in q
    ]
    product = np.outer(sub_array_factor(design.w_v, 0.5, q), sub_array_factor(design.w_h, 0.5, p))
    assert np.allclose(array_factor(TYPICAL.array, design.weights, p, q), dense)
    assert np.allclose(product, dense)


def test_the_map_shows_the_gain_that_each_source_gets():
    scenario = edit(FAULTY, {"array.element": "3gpp"})
    result = evaluate(scenario)["tmmse"]
    grid = pattern_map(scenario.array, result.effective, 41)
    shown = [grid[round(20 * s.q + 20), round(20 * s.p + 20)] for s in scenario.sources]
    assert 10 * np.log10(shown) == pytest.approx(result.gains_db)


def test_grating_lobes_are_as_high_as_the_beam():
    scenario = scene(4, 4, (0.3, 0.1), array={"d_h": 1.0, "d_v": 1.2})
    lobes = scenario.array.grating_lobes(0.3, 0.1)
    weights = evaluate(scenario, ["das"])["das"].weights
    assert len(lobes) == 5
    assert [power_pattern(scenario.array, weights, *at).item() for at in lobes] == pytest.approx(
        [1] * 5
    )
    assert not Array(8, 8).grating_lobes(0.9, -0.9)


def test_the_3gpp_element_meets_its_specification():
    def level(azimuth, elevation):
        return 10 * np.log10(ELEMENTS["3gpp"](*np.radians([azimuth, elevation])))

    assert [level(0, 0), level(32.5, 0), level(0, -32.5), level(180, 0)] == pytest.approx(
        [8, 5, 5, -22]
    )
    assert 10 * np.log10(element_gain("3gpp", *to_cosines(40, 20))) == pytest.approx(level(40, 20))


def real_model(scenario):
    model, array = Model(scenario), scenario.array
    h, v = (np.eye(n, k=1) + np.eye(n, k=-1) for n in (array.n_h, array.n_v))
    coupling = np.eye(array.size) + array.coupling * (
        np.exp(-2j * np.pi * array.d_h) * np.kron(np.eye(array.n_v), h)
        + np.exp(-2j * np.pi * array.d_v) * np.kron(v, np.eye(array.n_h))
    )
    model.a = np.diag(hardware_of(scenario).gains.ravel()) @ coupling @ model.a
    return model


def test_an_exact_design_ignores_the_faults_and_is_scored_with_them():
    result = evaluate(FAULTY)["mmse"]
    assert np.allclose(result.weights, Model(FAULTY).mmse())
    assert result.sinr_db == pytest.approx(real_model(FAULTY).sinr_db(result.weights))


def test_training_learns_the_real_array():
    model = real_model(FAULTY)
    trained = evaluate(edit(FAULTY, {"snapshots": 5000}))["mmse"]
    assert trained.sinr_db == pytest.approx(model.sinr_db(model.mmse()), abs=0.1)
    assert trained.sinr_db > evaluate(FAULTY)["mmse"].sinr_db + 1


def test_errors_have_the_stated_spread():
    faults = {"gain_error_db": 2, "phase_error_deg": 15, "dead": (0,)}
    gains = hardware_of(scene(64, 64, (0, 0), array=faults)).gains.ravel()
    assert gains[0] == 0
    assert np.std(20 * np.log10(abs(gains[1:]))) == pytest.approx(2, rel=0.05)
    assert np.std(np.angle(gains[1:], deg=True)) == pytest.approx(15, rel=0.05)


def test_quantised_phases_are_the_nearest_steps():
    free = evaluate(TYPICAL)["mmse"].weights
    result = evaluate(edit(TYPICAL, {"array.phase_bits": 3}))["mmse"]
    assert np.allclose((result.weights / abs(free)) ** 8, 1)
    assert abs(np.angle(result.weights / free)).max() <= np.pi / 8
    assert result.sinr_db == pytest.approx(Model(TYPICAL).sinr_db(result.weights))


def test_published_beam_figures():
    ten = figures(scene(10, 1, (0, 0)))
    assert (ten.directivity_dbi, ten.white_noise_gain_db) == pytest.approx((10, 10))
    assert ten.beamwidth_elevation_deg is None
    steered = Source.from_angles(20, 0)
    assert figures(scene(16, 1, (steered.p, 0))).beamwidth_azimuth_deg == pytest.approx(
        6.8, abs=0.05
    )


def test_closed_form_beam_figures():
    long = figures(scene(64, 64, (0, 0)))
    assert long.peak_sidelobe_db == pytest.approx(-13.26, abs=0.01)
    assert long.beamwidth_elevation_deg == pytest.approx(np.degrees(0.886 / 32), rel=1e-3)
    lone = figures(scene(1, 1, (0, 0), array={"element": "cosine"}))
    assert (lone.directivity_dbi, lone.beamwidth_azimuth_deg) == pytest.approx(
        (6.0206, 120), abs=1e-3
    )
    assert lone.peak_sidelobe_db is None
    grating = figures(scene(8, 8, (0.3, 0), array={"d_h": 1.0}))
    assert grating.peak_sidelobe_db == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("element", ELEMENTS)
def test_directivity_equals_a_plain_sum_over_the_sphere(element):
    scenario = edit(FAULTY, {"array.element": element})
    result = evaluate(scenario)["mmse"]
    q = (np.arange(400) + 0.5) / 200 - 1
    azimuth = (np.arange(800) + 0.5) / 400 * np.pi - np.pi
    mean = np.mean(
        [
            abs(
                array_factor(
                    scenario.array, result.effective, np.sin(azimuth) * np.cos(el), np.sin(el)
                )
            )
            ** 2
            * ELEMENTS[element](azimuth, el)
            for el in np.arcsin(q)
        ]
    )
    expected = result.gains_db[0] - 10 * np.log10(mean)
    assert beam_figures(scenario, result).directivity_dbi == pytest.approx(expected, abs=0.005)


def half_power_offset(n, spacing):
    """Of a uniform line, in direction cosine."""
    return optimize.brentq(
        lambda u: abs(line(n, spacing, u).mean()) ** 2 - 0.5, 0, 1 / (n * spacing)
    )


@pytest.mark.parametrize(("n", "spacing", "angle"), [(10, 0.25, 90), (8, 0.5, 65), (8, 0.4, -70)])
def test_a_lobe_that_crosses_the_horizon_is_followed_behind_the_array(n, spacing, angle):
    cosine = np.sin(np.radians(angle))
    width = 2 * np.degrees(np.arccos(abs(cosine) - half_power_offset(n, spacing)))
    row = figures(scene(n, 1, (cosine, 0), array={"d_h": spacing}))
    column = figures(scene(3, n, (0, cosine), array={"d_v": spacing, "d_h": 0.1}))
    assert row.beamwidth_azimuth_deg == pytest.approx(width, abs=1e-4)
    assert column.beamwidth_elevation_deg == pytest.approx(width, abs=1e-4)
    assert angle != 90 or round(width, 2) == 69.42


def test_a_closely_spaced_end_fire_line_nears_uzkovs_directivity_of_n_squared():
    scenario = scene(5, 1, (1, 0), array={"d_h": 0.02})
    # The best weights make the pattern a sum of Legendre polynomials in p.
    p = np.cos(np.pi * (np.arange(5) + 0.5) / 5)
    pattern = np.polynomial.legendre.legval(p, 2 * np.arange(5) + 1)
    centred = np.exp(2j * np.pi * 0.02 * np.outer(p, np.arange(5) - 2))
    weights = np.linalg.solve(centred, pattern).conj()
    directivity = beam_figures(scenario, weights).directivity_dbi
    assert directivity == pytest.approx(10 * np.log10(25), abs=0.02)


def test_the_sidelobe_level_is_against_a_peak_that_lies_on_the_horizon():
    # The weights point past the horizon, so the main lobe's top is where the horizon cuts it.
    scenario, cosines = (
        scene(7, 2, (0.7, 0.6), array={"d_h": 0.3, "d_v": 0.3}),
        np.linspace(-1, 1, 801),
    )
    weights = scenario.array.manifold(0.8, 0.9)
    levels = power_pattern(scenario.array, weights, cosines, cosines)
    beyond_the_null = (np.hypot(cosines, cosines[:, None]) <= 1) & (cosines < 0.8 - 1 / 2.1)
    rim = np.exp(1j * np.linspace(0, np.pi / 2, 801))
    top = power_pattern(scenario.array, weights, rim.real, rim.imag).diagonal().max()
    assert beam_figures(scenario, weights).peak_sidelobe_db == pytest.approx(
        10 * np.log10(levels[beyond_the_null].max() / top), abs=0.005
    )
