"""What the lessons, notes and manual say in general, on arrays and scenes unlike their examples."""

import numpy as np
import pytest

from kronbeam.core import condition_numbers, edit, evaluate
from tests.scenes import scene

FIVE = [(0.5, -0.3), (-0.6, 0.2), (0.3, 0.7), (-0.35, -0.7), (0.8, 0.45)]
OBLONG = [(6, 2), (3, 5)]


def sinr(scenario, method, **changes):
    return evaluate(edit(scenario, changes), method)[method].sinr_db


def random_scenes(n_h, n_v, interferers, count=11, **settings):
    places = np.random.default_rng(0).uniform(-0.9, 0.9, (count, interferers + 1, 2))
    return [scene(n_h, n_v, *each, seed=seed, **settings) for seed, each in enumerate(places)]


def test_kmmse_removes_five_interferers_with_a_column_of_two():
    scenario = scene(8, 2, (0, 0), *FIVE, snr_db=40, rho=0)
    assert [sinr(scenario, key) for key in ("kmmse", "mmse")] == pytest.approx(
        [51.5, 51.9], abs=0.05
    )


@pytest.mark.parametrize(("n_h", "n_v"), OBLONG)
@pytest.mark.parametrize("method", ["kmmse", "tmmse"])
def test_how_many_interferers_a_separable_filter_removes(method, n_h, n_v):
    def gain_from_10_db_less_noise(interferers):
        scenes = random_scenes(n_h, n_v, interferers, count=25, rho=0, snr_db=50)
        return np.median([sinr(s, method, snr_db=60) - sinr(s, method) for s in scenes])

    limit = max(n_h, n_v) - 1 if method == "kmmse" else n_h + n_v - 2
    assert gain_from_10_db_less_noise(limit) > 9.5
    assert gain_from_10_db_less_noise(limit + 1) < 5


@pytest.mark.parametrize(("n_h", "n_v"), [(12, 3), (3, 12), (5, 7)])
@pytest.mark.parametrize("along", ["p", "q"])
def test_nearly_in_line_is_worse_for_kmmse_than_exactly_and_tmmse_does_not_mind(n_h, n_v, along):
    def at(offset, method):
        place = (0.1 + offset, 0.5) if along == "p" else (0.7, -0.1 + offset)
        return sinr(scene(n_h, n_v, (0.1, -0.1), place, snr_db=20, rho=0), method)

    assert at(0.01, "kmmse") < at(0, "kmmse") - 10
    assert at(0.01, "tmmse") > at(0.01, "mmse") - 0.5


def test_kmmses_typical_loss_shrinks_on_a_larger_array():
    small, large = (
        np.median([sinr(s, "mmse") - sinr(s, "kmmse") for s in random_scenes(*sides, 3, 31)])
        for sides in ((5, 3), (30, 18))
    )
    assert large < 1 < 2 < small


@pytest.mark.parametrize(
    ("method", "rho", "dip"), [("mmse", 0, 36), ("tmmse", 0, 12), ("kmmse", 0, 12)]
)
def test_a_trained_filter_dips_where_the_snapshots_match_its_largest_system(method, rho, dip):
    scenes = random_scenes(12, 3, 2, snr_db=0, rho=rho)

    def typical(snapshots, **changes):
        return np.median([sinr(s, method, snapshots=snapshots, **changes) for s in scenes])

    assert typical(dip) + 3 < min(typical(dip // 2), typical(2 * dip))
    if method == "kmmse":
        assert typical(dip, rho=0.5) > typical(dip // 2, rho=0.5)


def test_the_condition_number_is_unbounded_only_without_rho_and_with_spare_elements():
    def growth(n_h, rho):
        low, high = (scene(n_h, 2, (0, 0), *FIVE[:3], snr_db=snr, rho=rho) for snr in (40, 60))
        return condition_numbers(high)[0] / condition_numbers(low)[0]

    assert [growth(5, 0), growth(4, 0), growth(5, 0.1)] == pytest.approx([100, 1, 1], rel=0.01)
