import pickle
import re

import numpy as np
import pytest
from scipy.signal import resample

from kronbeam.core import InputError, hold_out, prepare, train
from kronbeam.core.recordings.layout import AmbiguousError
from tests.captures import SOURCES, Capture
from tests.textbook import distance

C = Capture()
JAMMED = [SOURCES[0], (0.4, -0.5, 40), (-0.5, 0.25, 20)]
K = np.arange(2000)
PILOT = C.s[:50]


def told(recording):
    return " ".join(recording.notes + recording.warnings)


def mmse_db(recording):
    return hold_out(recording, "mmse")["mmse"].sinr_db


@pytest.mark.parametrize(
    ("x", "layout"),
    [
        (C.x, {}),
        (C.x.T, {}),
        (C.grid, {}),
        (C.grid.transpose(2, 0, 1), {}),
        (C.grid.transpose(1, 0, 2), {"axes": "hvk"}),
        (C.grid[::-1], {"order": "top-first"}),
        (C.grid[::-1], {"order": "matlab"}),
        (C.grid[::-1].reshape(32, -1), {"order": "top-first"}),
        (C.grid[::-1].reshape(32, -1, order="F").T, {"order": "matlab"}),
        (C.grid.reshape(32, -1, order="F"), {"order": "columns"}),
        (np.split(C.grid, [900, 910], axis=2), {}),
        (C.grid.reshape(4, 8, 5, 400).swapaxes(2, 3), {"axes": "vhkf"}),
        (C.x.T.reshape(5, 400, 32), {"axes": "fkn"}),
    ],
)
def test_every_layout_gives_the_same_samples_untouched(x, layout):
    before = pickle.dumps(x)
    recording = prepare(x, C.s, **C.size, **layout)
    assert np.array_equal(recording.x, C.x)
    assert np.array_equal(recording.s, C.s)
    assert (recording.warnings, recording.array.dead, pickle.dumps(x)) == ((), (), before)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (C.x[:, :32], "axes=nk for .* or axes=kn"),
        (C.grid.transpose(1, 0, 2), "array=4x8.*axes=hvk"),
        (C.x.reshape(32, 40, 50), "axes=nkf .* or axes=nfk"),
    ],
)
def test_an_ambiguous_layout_is_a_question(x, message):
    with pytest.raises(AmbiguousError, match=message) as raised:
        prepare(x, **C.size)
    assert pickle.loads(pickle.dumps(raised.value)).options == raised.value.options


@pytest.mark.parametrize("seed", range(20))
def test_a_clean_capture_is_left_alone(seed):
    rng = np.random.default_rng(seed)
    sources = [(*rng.uniform(-0.7, 0.7, 2), i and rng.uniform(0, 30)) for i in range(1 + seed % 4)]
    c = Capture(*rng.integers(2, 9, 2), rng.integers(100, 900), sources, rng.uniform(-5, 40), seed)
    recording = prepare(c.x, c.s, **c.size)
    assert np.array_equal(recording.x, c.x)
    assert (len(recording.notes), recording.warnings) == (1, ())


@pytest.mark.parametrize("sources", [SOURCES, JAMMED], ids=["equal", "jammed"])
@pytest.mark.parametrize(
    ("lag", "offset"), [(1, 0), (-37, 0), (0, 2e-5), (400, 0.003), (-2, -0.31)]
)
def test_lag_and_carrier_offset_are_found(lag, offset, sources):
    c = Capture(sources=sources, carrier=np.exp(2j * np.pi * offset * K))
    recording = prepare(1e-5 * c.x, np.roll(c.s, -lag), **c.size)
    assert (f"(lag={lag})" in told(recording)) == bool(lag)
    reported = re.findall(r"offset of (\S+)", told(recording))
    assert list(map(float, reported)) == pytest.approx([offset] if offset else [], rel=0.03)
    assert mmse_db(recording) == pytest.approx(c.best_db, abs=0.7)


@pytest.mark.parametrize(
    ("pilot", "offset"),
    [
        (PILOT, 0.01),
        (resample(C.s[:25], 200), 0.01),
        (np.exp(-1j * np.pi * 25 * K[:63] * (K[:63] + 1) / 63), 0),
    ],
    ids=["qpsk", "oversampled", "chirp"],
)
def test_a_short_pilot_repeats(pilot, offset):
    c = Capture(sent=pilot[(K - 7) % len(pilot)], carrier=np.exp(2j * np.pi * offset * K))
    recording = prepare(c.x, pilot[:, None], **c.size)
    assert "(lag=7)" in told(recording)
    assert mmse_db(recording) == pytest.approx(c.best_db, abs=0.7)


@pytest.mark.parametrize("lags", [[3] * 10, [3, 0, -9, 20, 3, 3, 1, 7, -20, 5]])
def test_frames_lose_their_own_phases_and_lags(lags):
    phases = np.repeat(np.random.default_rng(1).uniform(0, 7, 10), 200)
    sent = PILOT[(K - np.repeat(lags, 200)) % 50]
    c = Capture(sources=JAMMED, sent=sent, carrier=np.exp(1j * (phases + 0.02 * K)))
    recording = prepare(np.split(c.grid, 10, axis=2), PILOT, **c.size)
    assert np.array_equal(recording.s, sent)
    assert "each frame's carrier phase" in told(recording)
    assert mmse_db(recording) == pytest.approx(c.best_db, abs=0.7)


@pytest.mark.parametrize("offset", [0, 0.05])
def test_a_preamble_is_not_repeated(offset):
    c = Capture(carrier=np.exp(1j * offset * K))
    recording = prepare(c.x, c.s[300:800], **c.size)
    assert np.array_equal(recording.s, c.s[300:800])
    assert "only once" in told(recording)
    assert mmse_db(recording) > c.best_db - 1.5


def test_a_few_good_samples_draw_no_warning():
    assert prepare(C.x[:, :20], C.s[:20], **C.size).warnings == ()


def test_sizes_may_come_as_a_matlab_file_holds_them():
    assert np.array_equal(prepare(C.x, C.s, n_h=np.array([[8.0]]), n_v=4.0).x, C.x)


def test_a_given_lag_is_kept():
    assert "explain almost none" in told(prepare(C.x, C.s[1:], lag=0, **C.size))
    assert np.array_equal(prepare(C.x, C.s[1:], lag=1, **C.size).x, C.x[:, 1:])


@pytest.mark.parametrize("frames", [1, 50])
def test_wrong_symbols_get_a_warning_and_no_correction(frames):
    recording = prepare(np.split(C.x, frames, axis=1), Capture(seed=1).s, **C.size)
    assert "explain almost none" in recording.warnings[0]
    assert np.array_equal(recording.x, C.x)


@pytest.mark.parametrize("remains", [0, np.nan, 5, C.hiss[10], 300 * C.hiss[10]], ids=np.size)
def test_a_dead_element_is_named_and_lost_samples_are_dropped(remains):
    x = C.x * np.exp(0.01j * K)
    x[10], x[3, 100:150], x[:, 700] = remains, np.nan, np.inf
    recording = prepare(x, C.s, **C.size)
    assert recording.array.dead == (10,)
    assert "10 (row 1, column 2)" in told(recording)
    assert "Dropped 51 samples with NaN or no signal, in 2 stretches" in told(recording)
    assert recording.response.separability > 0.998
    trials = hold_out(recording, directions=(0.1, 0.2))
    assert trials["mmse"].sinr_db == pytest.approx(C.best_db, abs=0.7)
    assert trials["mvdr"].sinr_db > 18


def test_a_weak_element_that_hears_is_kept():
    x = C.x.copy()
    x[10] /= 100
    assert prepare(x, C.s, **C.size).array.dead == ()


@pytest.mark.parametrize(("n_h", "n_v"), [(8, 4), (4, 8), (6, 4), (3, 5)])
def test_swapped_rows_and_columns_are_noticed(n_h, n_v):
    c = Capture(n_h, n_v, sources=[(0.15, -0.1, 0), (-0.5, 0.25, 10)])
    (warning,) = prepare(c.x, c.s, n_h=n_v, n_v=n_h).warnings
    assert f"swapped: try array={n_h}x{n_v}" in warning
    (warning,) = prepare(c.grid.reshape(n_h * n_v, -1, order="F"), c.s, **c.size).warnings
    assert "order=matlab" in warning
    assert prepare(c.x, c.s, **c.size).warnings == ()


def test_separability_is_the_desired_response_s_and_not_a_jammer_s():
    c = Capture(sources=JAMMED)
    jammed = prepare(c.x, c.s, **c.size).response
    assert (jammed.separability > 0.999, jammed.is_rough) == (True, True)
    c = Capture()
    echo = 0.5 * Capture(sources=[(-0.6, 0.7, 0)]).a[:, 0]
    energy = np.linalg.svdvals((c.a[:, 0] + echo).reshape(4, 8)) ** 2
    measured = prepare(c.x + np.outer(echo, c.s), c.s, **c.size).response.separability
    assert measured == pytest.approx(energy[0] / energy.sum(), abs=0.01)
    assert measured < 0.85


def test_scores_come_from_samples_not_trained_on():
    trials = hold_out(prepare(C.x, C.s, **C.size), snapshots=34)
    for key, trial in trials.items():
        plain = train(key, C.x[:, :34], C.s[:34], **C.size).weights
        assert distance(trial.weights, plain) < 1e-9
        assert trial.sinr_db == pytest.approx(C.sinr_db(plain), abs=0.4)
    assert trials["mmse"].sinr_db < trials["tmmse"].sinr_db - 5


@pytest.mark.parametrize(("n_h", "n_v", "spacing"), [(8, 4, 0.5), (16, 12, 0.7), (6, 6, 0.2)])
def test_the_spectrum_is_capon_s_and_finds_each_source(n_h, n_v, spacing):
    sources = [(0.1234, 0.2, 0), (0.4, -0.5, 10), (-0.5, 0.25, -6)]
    c = Capture(n_h, n_v, sources=sources, snr_db=30, spacing=spacing)
    recording = prepare(c.x, d_h=spacing, d_v=spacing, **c.size)
    loaded = c.x @ c.x.conj().T / 2000 + recording.spectrum.noise * np.eye(len(c.x))
    expected = 1 / np.vdot(c.a[:, 0], np.linalg.solve(loaded, c.a[:, 0])).real
    assert recording.spectrum.at([0.1234], [0.2]).item() == pytest.approx(expected, rel=1e-5)
    found = np.array(recording.arrivals)[[1, 0, 2]]
    assert len(recording.arrivals) == 3
    assert found[:, :2] == pytest.approx(np.array(sources)[:, :2], abs=1e-3)
    assert found[:, 2] == pytest.approx([-10, 0, -16], abs=0.7)
    (trial,) = hold_out(recording, directions=found[0, :2]).values()
    assert (trial.sinr_db, c.sinr_db(trial.weights) > 20) == (None, True)
    beside = found[0, :2] + 0.05 / (n_h * spacing)
    assert c.sinr_db(hold_out(recording, directions=beside)["mvdr"].weights) > 15


def test_a_line_array_has_arrivals_at_zero_elevation():
    c = Capture(10, 1, sources=[(0.3, 0, 0), (-0.4, 0, -3)])
    arrivals = np.array(prepare(c.x, c.s, **c.size).arrivals)
    assert arrivals[:, :2] == pytest.approx(np.array([(0.3, 0), (-0.4, 0)]), abs=2e-3)


@pytest.mark.parametrize(
    ("x", "s", "extra", "message"),
    [
        (C.x[:30], C.s, {}, r"shape \(30, 2000\), but the array 8x4 needs"),
        ([C.x, C.x[:30]], C.s, {}, r"shape \(30, 2000\)"),
        (C.x * np.nan, C.s, {}, "at least 8 samples without NaN, not 0"),
        (C.x * 0, C.s, {}, "all zeros"),
        (C.x * 0 + 1, C.s, {}, "must change"),
        (C.x, C.x, {}, "one row or column"),
        (C.x, C.s * np.nan, {}, "all zeros"),
        (C.x, C.s, {"lag": 5000}, "must cover"),
        (C.x, C.s, {"axes": "kn"}, "axes must be nk"),
        (C.x, C.s, {"axes": np.arange(2)}, "axes must be nk"),
        (C.x, C.s, {"order": "F"}, "order must be one of"),
    ],
)
def test_bad_captures_are_named(x, s, extra, message):
    with pytest.raises(InputError, match=message):
        prepare(x, s, **C.size, **extra)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"recording": C.x}, "recording must be a Recording"),
        ({"methods": 3}, "methods must be a method's key"),
        ({"n_h": 4}, "n_h is not a known field"),
    ],
)
def test_bad_arguments_to_hold_out_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        hold_out(**{"recording": prepare(C.x[:, :100], C.s[:100], **C.size)} | arguments)
