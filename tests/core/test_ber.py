import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from kronbeam.core import evaluate, qpsk_ber, transmit
from tests.scenes import TYPICAL, scene

QPSK = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)


def over_all_symbols(gains, noise_power):
    symbols = np.array(list(itertools.product(QPSK, repeat=len(gains))))
    y, s = symbols @ gains * abs(gains[0]) / gains[0], symbols[:, 0]
    margins = np.array([y.real * np.sign(s.real), y.imag * np.sign(s.imag)])
    return stats.norm.sf(margins / np.sqrt(noise_power / 2)).mean()


def lattice_odds(steps):
    """The exact distribution of Σ ±steps, for whole numbers, from its least value up."""
    odds = np.ones(1)
    for step in steps:
        odds = (np.pad(odds, (0, 2 * step)) + np.pad(odds, (2 * step, 0))) / 2
    return odds


@given(st.integers(0, 10**6), st.integers(1, 8), st.floats(-2, 0.5), st.floats(-9, 1))
def test_equals_the_mean_over_every_symbol_pattern(seed, sources, log_spread, log_noise):
    rng = np.random.default_rng(seed)
    gains = rng.standard_normal((sources, 2)) @ [1, 1j] * 10**log_spread
    gains[0] = np.exp(2j * rng.standard_normal() * 10**log_spread)
    expected = over_all_symbols(gains, 10**log_noise)
    tolerance = 1e-9 if sources <= 6 else 1e-3
    assert qpsk_ber(gains, 10**log_noise) == pytest.approx(expected, rel=tolerance, abs=1e-280)


@pytest.mark.parametrize("sources", [9, 16, 32])
@pytest.mark.parametrize("shape", ["equal", "mixed", "one strong", "geometric"])
def test_many_sources_stay_within_a_tenth_of_a_percent(sources, shape):
    rng, count = np.random.default_rng(sources), 2 * (sources - 1)
    steps = {
        "equal": np.full(count, 7),
        "mixed": rng.integers(1, 3000, count),
        "one strong": np.append(rng.integers(1, 60, count - 1), 5000),
        "geometric": (5000 * 0.8 ** np.arange(count)).astype(int) + 1,
    }[shape]
    odds, checked = lattice_odds(steps), []
    sums = np.flatnonzero(odds) - steps.sum()
    for worst_case, noise_power in itertools.product(
        [0.5, 0.97, 1.01, 1.1, 1.3, 2.1, 30], [1e-1, 1e-2, 5e-3, 1e-4, 1e-7, 1e-11]
    ):
        unit = worst_case / steps.sum()
        expected = odds[odds > 0] @ special.ndtr(-(1 + sums * unit) / np.sqrt(noise_power))
        gains = [1, *(steps.reshape(-1, 2) @ [unit, 1j * unit])]
        if expected > 1e-16:
            checked.append(expected)
            assert qpsk_ber(gains, noise_power) == pytest.approx(expected, rel=1e-3, abs=0)
    assert min(checked) < 1e-8 < max(checked)


def test_is_not_the_gaussian_approximation():
    scenario = scene(8, 8, (0, 0), (0.03, 0.04), (0.5, -0.3), snr_db=20)
    result = evaluate(scenario)["kmmse"]
    exact = over_all_symbols(result.gains, result.noise_power)
    assert result.ber == pytest.approx(exact, rel=1e-9, abs=0)
    assert result.ber < 1e-20 * stats.norm.sf(10 ** (result.sinr_db / 20))


def test_counted_errors_match_the_computed_ratio():
    result = evaluate(TYPICAL, ["das"])["das"]
    sent = transmit(TYPICAL, result, 200_000)
    assert sent.wrong_bits.sum() / sent.bits == pytest.approx(result.ber, rel=0.05)


@pytest.mark.parametrize(
    "scenario",
    [
        scene(8, 8, (0, 0), snr_db=0, methods=["mvdr"], loading=1000, pointing_error_deg=4),
        scene(8, 8, (0, 0), snr_db=-8, methods=["mmse"], array={"coupling": 0.5}),
        scene(2, 1, (0.3, 0), snr_db=3, methods=["das"], array={"phase_error_deg": 90}, seed=3),
    ],
)
def test_a_common_phase_costs_a_coherent_receiver_nothing(scenario):
    (result,) = evaluate(scenario).values()
    assert abs(np.angle(result.gains[0], deg=True)) > 20
    expected = stats.norm.sf(10 ** (result.sinr_db / 20))  # exact with no interferer
    assert result.ber == pytest.approx(expected, rel=1e-9, abs=0)
    sent = transmit(scenario, result, 50_000)
    assert sent.wrong_bits.sum() / sent.bits == pytest.approx(expected, rel=0.15, abs=1e-4)
    assert abs(np.angle(np.vdot(sent.sent, sent.received))) < 0.02


@pytest.mark.parametrize("desired", [1, np.exp(0.6j), -0.4 + 1j, 1j])
def test_a_receiver_that_is_not_coherent_slices_the_output_as_it_comes(desired):
    gains, rng = np.array([desired, 0.3 - 0.2j]), np.random.default_rng(0)
    bits = rng.choice([-1, 1], size=(2, 100_000, 2))
    y = gains @ (bits @ [1, 1j]) + 0.5 * rng.normal(size=(100_000, 2)) @ [1, 1j]
    counted = np.mean(np.sign([y.real, y.imag]) != bits[0].T)
    assert qpsk_ber(gains, 0.25, coherent=False) == pytest.approx(counted, abs=0.004)
