"""The true peak, against a search by angles that shares no code with it."""

import numpy as np
import pytest
from scipy import ndimage, optimize

from kronbeam.core import Array, evaluate, power_pattern, true_peak
from kronbeam.core.array.elements import ELEMENTS
from tests.scenes import CORNER_PEAK, scene


def brute_force_db(array, matrix):
    def level(azimuth, elevation):
        p, q = np.sin(azimuth) * np.cos(elevation), np.sin(elevation)
        a_h = np.exp(2j * np.pi * array.d_h * np.multiply.outer(p, np.arange(array.n_h)))
        a_v = np.exp(2j * np.pi * array.d_v * np.multiply.outer(q, np.arange(array.n_v)))
        response = (a_v @ matrix.conj() * a_h).sum(axis=-1)
        return 10 * np.log10(abs(response) ** 2 * ELEMENTS[array.element](azimuth, elevation))

    aperture = max(array.n_h * array.d_h, array.n_v * array.d_v)
    angles = np.linspace(-np.pi / 2, np.pi / 2, 60 + int(12 * aperture))
    levels = level(angles, angles[:, None])
    tops = np.argwhere(levels == ndimage.maximum_filter(levels, 3))
    tops = tops[np.argsort(-levels[tuple(tops.T)])[:6]]
    bounds = [(-np.pi / 2, np.pi / 2)] * 2
    return max(
        -optimize.minimize(lambda x: -level(*x), 0.999 * angles[top[::-1]], bounds=bounds).fun
        for top in tops
    )


def random_scene(seed):
    rng = np.random.default_rng(seed)
    n_h, n_v = rng.choice([1, 2, 3, 5, 8, 12], 2)
    d_h, d_v = rng.choice([0.25, 0.25, 0.4, 0.5, 0.5, 0.65, 2], 2)
    array = {"d_h": d_h, "d_v": d_v, "element": list(ELEMENTS)[seed % 3]}
    others = rng.uniform((-1, -1, -10), (1, 1, 40), (rng.integers(12), 3))
    return scene(
        n_h,
        n_v,
        rng.uniform(-1, 1, 2),
        *others,
        array=array | {"phase_error_deg": rng.choice([0, 0, 60])},
        snr_db=rng.uniform(0, 60),
        rho=rng.choice([0, 0.5]),
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_peak_is_that_of_a_brute_force_search(seed):
    scenario = random_scene(seed)
    matrices = np.array([result.effective for result in evaluate(scenario).values()])
    for matrix, *peak in zip(matrices, *true_peak(scenario.array, matrices), strict=True):
        level, p, q = peak
        assert np.hypot(p, q) <= 1 + 1e-12
        assert power_pattern(scenario.array, matrix, p, q).item() == pytest.approx(level)
        assert 10 * np.log10(level) == pytest.approx(
            brute_force_db(scenario.array, matrix), abs=0.01
        )


@pytest.mark.parametrize("spacing", [0.5, 2])
def test_a_narrow_beam_is_found(spacing):
    array = Array(64, 64, spacing, spacing)
    peak = true_peak(array, array.manifold(0.02, 0.02).reshape(64, 64) / 4096)
    assert peak == pytest.approx((1, 0.02, 0.02), abs=1e-3)


@pytest.mark.parametrize("element", ELEMENTS)
def test_each_pattern_of_a_batch_has_the_peak_that_it_has_alone(element):
    array, rng = Array(5, 3, element=element), np.random.default_rng(0)
    batch = rng.normal(size=(30, 3, 5, 2)) @ [1, 1j] * 10.0 ** rng.integers(-9, 9, (30, 1, 1))
    batch[7] = 0
    alone = [true_peak(array, matrix) for matrix in batch]
    assert np.transpose(true_peak(array, batch)) == pytest.approx(np.array(alone), rel=1e-12, abs=0)


def test_a_corner_is_no_direction():
    array, matrix = CORNER_PEAK.array, evaluate(CORNER_PEAK)["kmmse"].effective
    cosines = np.linspace(-1, 1, 201)
    highest = power_pattern(array, matrix, cosines, cosines).max()
    peak_db = 10 * np.log10(true_peak(array, matrix).power)
    assert peak_db == pytest.approx(brute_force_db(array, matrix), abs=0.01)
    assert peak_db < 10 * np.log10(highest) - 12


def test_silent_weights_have_a_peak_of_zero():
    assert true_peak(Array(3, 2), np.zeros((2, 3))).power == 0
