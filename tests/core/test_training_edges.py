"""`train` in any unit, on input as people have it, and honest about a useless fit."""

import numpy as np
import pytest

from kronbeam.core import METHODS, InputError, train
from kronbeam.core.recordings import moments
from tests.captures import SOURCES, Capture
from tests.textbook import distance, unit

C = Capture(8, 8)
DIRECTIONS = [source[:2] for source in SOURCES]


@pytest.mark.parametrize("gain", [1e-20, 1e-4, 2048, 1e20j])
@pytest.mark.parametrize("method", METHODS)
def test_the_unit_does_not_matter(method, gain):
    plain = train(method, C.x, C.s, directions=DIRECTIONS, **C.size)
    scaled = train(method, gain * C.x, 7 * C.s, directions=DIRECTIONS, **C.size)
    assert abs(np.vdot(unit(plain.weights), unit(scaled.weights))) == pytest.approx(1, abs=1e-10)
    assert plain.note == scaled.note == ""


@pytest.mark.parametrize("jammer_db", [0, 20, 50])
def test_default_rho_follows_the_desired_source_and_not_the_interferers(jammer_db):
    c = Capture(8, 8, sources=[*SOURCES[:2], (-0.5, -0.25, jammer_db)])
    paper = c.sinr_db(train("kmmse", c.x, c.s, rho=0.5, **c.size).weights)
    assert c.sinr_db(train("kmmse", 300 * c.x, c.s, **c.size).weights) == pytest.approx(
        paper, abs=0.3
    )


@pytest.mark.parametrize(("method", "name"), [("kmmse", "rho"), ("mvdr", "loading")])
def test_a_given_power_is_absolute_unlimited_and_noted_when_out_of_scale(method, name):
    def design(gain, value):
        return train(method, gain * C.x, C.s, directions=DIRECTIONS, **C.size, **{name: value})

    matching = design(2048, 0.5 * 2048**2)
    assert distance(unit(matching.weights), unit(design(1, 0.5).weights)) < 1e-9
    assert matching.note == design(1, 0).note == design(1, 100).note == ""
    assert "too small" in design(2048, 0.5).note
    assert "swamps" in design(1e-4, 0.5).note
    assert distance(unit(design(1, 1e290).weights), unit(design(1, 1e12).weights)) < 1e-9


@pytest.mark.parametrize(
    ("x", "s", "extra"),
    [
        (C.x, C.s[:, None], {}),
        (C.x, C.s[None], {}),
        (C.grid, C.s, {}),
        (np.asfortranarray(C.grid), list(C.s), {}),
        (C.x, C.s, {"d_h": 0.122, "d_v": 3, "rank": np.int64(2)}),
    ],
)
def test_what_is_plainly_meant_gives_the_plain_call_s_weights(x, s, extra):
    plain = train("tmmse", C.x, C.s, **C.size).weights
    assert distance(train("tmmse", x, s, **C.size, **extra).weights, plain) < 1e-12


@pytest.mark.parametrize("method", ["mmse", "tmmse", "lowrank", "mvdr"])
def test_a_long_record_is_condensed_without_changing_the_filter(method, monkeypatch):
    plain = train(method, C.x, C.s, loading=0.3, **C.size).weights
    monkeypatch.setattr(moments, "PIECE", 700)
    assert distance(train(method, C.x, C.s, loading=0.3, **C.size).weights, plain) < 1e-9


@pytest.mark.parametrize("dead", [[], [9]])
@pytest.mark.parametrize("spacing", [0.5, 0.122])
def test_mvdr_needs_no_symbols(spacing, dead):
    c = Capture(spacing=spacing)
    c.x[dead] = 0
    alive = np.delete(np.arange(32), dead)
    expected = np.zeros(32, dtype=complex)
    expected[alive] = np.linalg.solve(c.x[alive] @ c.x[alive].conj().T, c.a[alive, 0])
    expected /= np.vdot(c.a[:, 0], expected)
    design = train("mvdr", c.x, None, directions=(0.1, 0.2), d_h=spacing, d_v=spacing, **c.size)
    assert distance(design.weights, expected) < 1e-8


@pytest.mark.parametrize("count", [40, 200, 2000])
@pytest.mark.parametrize("method", ["mmse", "tmmse", "kmmse", "das", "mvdr"])
def test_symbols_that_explain_nothing_get_a_note_and_good_ones_none(method, count):
    x, s = C.x[:, :count], C.s[:count]
    assert "explain" not in train(method, x, s, **C.size).note
    for wrong in (np.roll(s, 1), s.conj()):
        assert "explain almost none" in train(method, x, wrong, **C.size).note


@pytest.mark.parametrize(
    ("method", "x", "s", "extra", "message"),
    [
        ("mmse", C.x, None, {"directions": DIRECTIONS}, "training symbols must be given"),
        ("mvdr", C.x, None, {}, "or directions"),
        ("mmse", C.x, C.s.reshape(2, -1), {}, "s must have shape"),
        ("mmse", C.x.reshape(4, 16, -1), C.s, {}, r"\(8, 8, K\)"),
        ("mmse", np.ma.masked_greater(C.x.real, 3), C.s, {}, "masked"),
        ("mmse", C.x.astype(str), C.s, {}, "array of numbers"),
        ("mmse", 1e200 * C.x, C.s, {}, "largest value"),
        ("mvdr", C.x, None, {"directions": [(0.1j, 0)]}, "directions must be rows"),
        ("mvdr", C.x, None, {"directions": DIRECTIONS, "d_h": 0}, "d_h must be"),
    ],
)
def test_the_rest_is_refused(method, x, s, extra, message):
    with pytest.raises(InputError, match=message):
        train(method, x, s, **C.size, **extra)
