"""Captures with the faults of real receivers give the right answer, or the reason why not."""

import numpy as np
import pytest

from kronbeam.core import hold_out, prepare
from tests.captures import Capture
from tests.core.test_recordings import mmse_db, told
from tests.impairments import PAIRS, SINGLES, delayed, tally

SOURCES = [(0.3, 0.2, 0), (-0.5, -0.3, 10)]
K = np.arange(800)


def capture(sources=SOURCES, size=(4, 4), snr_db=10, **given):
    return Capture(*size, len(K), sources, snr_db, **given)


C = capture()
ALONE = capture(SOURCES[:1])


def assert_lists(recording, sources, decibels=0.5):
    expected = np.array(sorted(sources, key=lambda source: -source[2]), dtype=float)
    expected[:, 2] -= expected[0, 2]
    found = np.array(recording.arrivals)
    assert found[:, :2] == pytest.approx(expected[:, :2], abs=0.03)
    assert found[:, 2] == pytest.approx(expected[:, 2], abs=decibels)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kinds", "each", "least_right"),
    [([()], 80, 1), (SINGLES, 6, 0.8), (PAIRS, 1, 0.7)],
    ids=["clean", "alone", "in pairs"],
)
def test_random_captures_come_out_right_or_with_the_cause(kinds, each, least_right):
    outcomes = tally(kinds, each)
    assert set(outcomes) <= {"right", "warned"}, outcomes
    assert outcomes["right"] >= least_right * outcomes.total(), outcomes


@pytest.mark.parametrize("delay", [0.25, 0.5, -3.4])
def test_a_fractional_delay_is_fitted(delay):
    c = capture(SOURCES[:1], sent=delayed(C.s, delay), carrier=np.exp(0.01j * K))
    recording = prepare(c.x, C.s, **c.size)
    assert mmse_db(recording) == pytest.approx(c.best_db, abs=0.7)
    assert (recording.response.separability > 0.999, recording.warnings) == (True, ())


def test_each_frame_may_have_its_own_fraction():
    c = capture(sent=np.concatenate([delayed(C.s[:200], d) for d in (0.4, -0.3, 0, 0.2)]))
    recording = prepare(np.split(c.x, 4, axis=1), C.s[:200], **c.size)
    assert mmse_db(recording) == pytest.approx(c.best_db, abs=0.7)


def test_phase_noise_is_tracked_or_named_and_no_interferer_is_blamed():
    steps = np.random.default_rng(1).normal(size=len(K))
    slow, fast = (
        prepare(capture(SOURCES[:1], carrier=np.exp(1j * phase)).x, ALONE.s, **C.size)
        for phase in (0.03 * steps.cumsum(), 0.4 * steps)
    )
    assert ALONE.best_db - 1.5 < mmse_db(slow) < ALONE.best_db
    for recording in (slow, fast):
        assert "phase noise" in recording.warnings[0]
        assert (recording.response.separability > 0.999, recording.response.is_rough) == (
            True,
            False,
        )


def test_of_two_tones_the_nearer_is_taken_with_a_warning():
    x = C.a @ np.exp(2j * np.pi * np.outer([0.053, 0.14], K)) + C.hiss
    recording = prepare(x, np.exp(2j * np.pi * 0.05 * K), **C.size)
    assert "Another carrier offset fits too (0.09 " in recording.warnings[0]
    assert C.sinr_db(hold_out(recording)["mmse"].weights) > C.best_db - 1


def test_of_two_copies_of_the_symbols_the_nearer_is_taken_with_a_warning():
    x = C.a @ [np.roll(C.s, 2), np.roll(C.s, 30)] + C.hiss
    recording = prepare(x, C.s, **C.size)
    assert ("(lag=2)" in told(recording), "lag=30" in recording.warnings[0]) == (True, True)


@pytest.mark.parametrize("offset", [0, 3 + 3j])
@pytest.mark.parametrize(
    "pilot", [C.s, 2**0.5 * (C.s.real > 0), None], ids=["qpsk", "on-off", "no"]
)
def test_a_constant_offset_is_removed_and_the_pilot_s_own_mean_is_not(pilot, offset):
    c = C if pilot is None else capture(sent=pilot)
    recording = prepare(c.x + offset, pilot, **c.size)
    assert ("(DC) offset" in told(recording)) == bool(offset)
    assert_lists(recording, SOURCES)


@pytest.mark.parametrize("pilot", [np.ones(len(K)), None])
def test_a_carrier_at_zero_frequency_is_a_source(pilot):
    assert_lists(prepare(capture(sent=1).x, pilot, **C.size), SOURCES)


@pytest.mark.parametrize(
    ("rows", "delay", "words"),
    [
        ([15], 3, "15 is 3 samples late"),
        ([0], -1, "0 is 1 sample early"),
        ([6], 0.4, "6 is 0.4 samples late"),
        (slice(8, None), 90, "8 is 90 samples late"),
    ],
)
def test_late_channels_are_named_and_put_in_step(rows, delay, words):
    x = C.x.copy()
    x[rows] = delayed(x[rows], delay)
    recording = prepare(x, C.s, **C.size)
    assert (words in recording.warnings[0], recording.array.dead) == (True, ())
    assert hold_out(recording)["kmmse"].sinr_db > C.best_db - 1.5


def test_noisy_elements_are_not_dead_and_do_not_count_as_the_source():
    x = ALONE.x.copy()
    x[[5, 10]] += [[18], [12]] * C.hiss[:2, ::-1]
    recording = prepare(x, **C.size)
    assert "2 noisy elements: 5 (row 1, column 1), 10 " in recording.warnings[0]
    assert (recording.array.dead, recording.response.separability > 0.999) == ((), True)
    assert_lists(recording, SOURCES[:1])


def test_an_element_in_which_two_jammers_cancel_is_not_dead():
    c = capture([(0.1, 0, 0), (0.6, 0, 20), (-0.4, 0, 20)], (3, 1))
    recording = prepare(c.x, c.s, **c.size)
    assert (recording.array.dead, recording.warnings) == ((), ())


def test_the_spectrum_lists_an_echo_and_a_weak_source():
    sources = [(0.3, 0.2, 0), (-0.4, 0.1, -2), (0, -0.6, -10)]
    c = capture(sources)
    x = c.a @ [C.s, 1j * C.s, C.s[::-1]] + c.hiss
    assert_lists(prepare(x, **c.size), sources)


def test_the_spectrum_lists_a_source_at_the_noise_level_on_five_elements():
    c = capture([(0.5, 0, 0)], (5, 1), snr_db=0)
    assert_lists(prepare(c.x, **c.size), [(0.5, 0, 0)])
    assert prepare(c.hiss, **c.size).arrivals == ()


@pytest.mark.parametrize("level", [20, 40])
def test_levels_survive_small_phase_errors(level):
    sources = [SOURCES[0], (-0.5, -0.3, level)]
    errors = np.exp(1j * np.radians(5) * np.random.default_rng(2).normal(size=(16, 1)))
    assert_lists(prepare(errors * capture(sources).x, **C.size), sources, decibels=2)


def test_a_covariance_matrix_gives_the_spectrum_and_mvdr_of_its_snapshots():
    wired = np.random.default_rng(0).permutation(16)
    matrix = C.x[wired] @ C.x[wired].conj().T / len(K)
    recording = prepare(matrix, order=wired, **C.size)
    assert_lists(recording, SOURCES)
    assert recording.x @ recording.x.conj().T / 128 == pytest.approx(C.x @ C.x.conj().T / len(K))
    assert C.sinr_db(hold_out(recording, directions=(0.3, 0.2))["mvdr"].weights) > C.best_db - 1


@pytest.mark.parametrize("sent", [C.s, 1], ids=["modulated", "carrier"])
def test_a_source_straight_ahead_calibrates_the_array(sent):
    gains = np.exp(np.random.default_rng(3).normal(size=(16, 1, 2)) @ [0.2, 2j])
    ahead = gains * capture([(0, 0, 0)], snr_db=20, sent=sent).x
    assert hold_out(prepare(gains * C.x, C.s, **C.size))["kmmse"].sinr_db < 10
    recording = prepare(gains * C.x, C.s, calibration=ahead.T, **C.size)
    assert hold_out(recording)["kmmse"].sinr_db > C.best_db - 1
    assert_lists(recording, SOURCES)
    assert (
        "more than one source"
        in prepare(C.x, calibration=capture([(0, 0, 0), (0.5, 0, 0)]).x, **C.size).warnings[0]
    )
