"""Every public call takes what is plainly meant, and refuses the rest with an InputError."""

import dataclasses
import json

import numpy as np
import pytest

import kronbeam.core as kb
from kronbeam.core import Array, Display, Filter, InputError, Scenario, Source, Tuning
from tests.scenes import TYPICAL as S
from tests.scenes import scene
from tests.textbook import Model

A, R = S.array, kb.evaluate(S)["kmmse"]
W, P, Q = R.filter.matrix, [0.1, -0.4, 1.0], [0.3, -1.0]
ROWS = [(source.p, source.q, source.power_db) for source in S.sources]
CROWD = [(0.12, 0.1, 20), (-0.12, 0.1, 20), (0.02, -0.15, 20), (0.6, -0.4, 20)]
TRAPPED = scene(8, 8, (0, 0), *CROWD, snr_db=0)
GRID = np.mgrid[-0.5:0.5:5j, -0.5:0.5:5j].reshape(2, -1)
NAN = float("nan")


def column(values):
    return np.array(values)[:, None]


JUNK = [None, "x", NAN, True, {"a": 1}, [[1, 2], [3]], ["1"], object()]
WEIGHTS = (
    [R, R.filter, R.weights, column(R.weights), R.weights[None], W.tolist()],
    [
        *JUNK,
        W.T,
        W[:2],
        W * NAN,
        Filter(W.T),
        kb.evaluate(S),
        kb.evaluate(scene(3, 5, (0, 0)))["mmse"],
    ],
)
SCENARIO = (S, [kb.from_dict(kb.to_dict(S))], [*JUNK, A, kb.to_dict(S)])
ARRAY = (A, [], [*JUNK, S])
SCORED = (W, WEIGHTS[0], [*WEIGHTS[1], 0 * W])


def number(value, *wrong):
    same = [np.float64(value), np.float32(value), np.array(value), np.array([[value]])]
    return value, same, [*JUNK, 1j, np.inf, [value, value], *wrong]


def cosines(values, *same):
    return values, [np.array(values), tuple(values), *same], [*JUNK, 30, [0, 15], [1j], [NAN]]


def grid_axis(values):
    plain, same, wrong = cosines(values, column(values), [values])
    return plain, same, [*wrong, np.zeros((2, 3))]


PATTERN = {"array": ARRAY, "weights": (W, *WEIGHTS), "p": grid_axis(P), "q": grid_axis(Q)}
# For each argument: a plain value, others that must give the same result, and wrong ones.
CALLS = {
    "Array": {
        "n_h": number(4, 0, 2.5),
        "n_v": number(2, -1),
        "d_h": number(0.125, 0, -0.5),
        "element": ("cosine", [np.str_("cosine")], JUNK),
        "dead": (
            (1, 2),
            [np.array([2, 1]), column([1, 2]), range(1, 3), {1, 2}],
            [*JUNK, [8], np.ones(8, bool), np.ones((2, 4), int)],
        ),
        "calibrated": (True, [np.True_], [None, "x", 1, np.ones(2, bool)]),
    },
    "Coupling": {
        "name": ("ports", [], [None, 3, "a\nb"]),
        "scattering": (np.eye(2) / 4, [[[0.25, 0], [0, 0.25]]], [*JUNK, W, 9 * np.eye(2)]),
    },
    "Display": {
        "floor_db": number(-40, 40),
        "window": ((0, 1, 0, 1), [np.array([0, 1, 0, 1])], [*JUNK, (1, 0, 0, 1), {-1, 0, 0.5, 1}]),
    },
    "ResponseTable": {
        "name": ("table", [], [None, 3]),
        "p": (GRID[0], [column(GRID[0]), list(GRID[0])], [*JUNK, 90 * GRID[0], GRID, P]),
        "q": (GRID[1], [GRID[1][None]], [*JUNK, 1j * GRID[1]]),
        "a": (A.manifold(*GRID), [A.manifold(*GRID).tolist()], [*JUNK, A.manifold(*GRID).T]),
    },
    "Scenario": {
        "array": (A, [(5, 3), [5, 3]], [*JUNK, (5, 3, 1), 8]),
        "sources": (
            S.sources,
            [ROWS, np.array(ROWS), [*map(np.array, ROWS)], [ROWS[0][:2], *S.sources[1:]]],
            [*JUNK, [], [(0,)], [(30, 10)], [0, 0.1, 0.2], np.zeros((2, 5)), set(S.sources)],
        ),
        "snr_db": number(7, 100),
        "methods": (("zf",), ["zf", np.array(["zf"]), {"zf"}], [*JUNK, []]),
        "display": (Display(), [], JUNK),
    },
    "Source": {"p": number(0.5, 30), "q": number(0.25, -2), "power_db": number(3, 1000)},
    "Tuning": {"rho": number(0.5, -1), "rank": number(2, 0, 1.5), "seed": number(3, -1)},
    "against": {
        "scenario": SCENARIO,
        "path": ("array.n_h", [np.str_("array.n_h")], [*JUNK, "methods", "sources.9.p"]),
        "values": ([2, 5], [np.array([2.0, 5.0]), range(2, 6, 3)], [*JUNK, [2, NAN], 1j]),
        "measure": ("mse", [], JUNK),
    },
    "against_direction": {
        "scenario": SCENARIO,
        "source": number(1, 4, -1),
        "p": cosines(P),
        "q": (0.5, [np.float32(0.5), [0.5] * 3], [*JUNK, 10, Q]),
        "measure": ("ber", [], JUNK),
    },
    "against_snr": {
        "scenario": SCENARIO,
        "snr_db": ([0, 5], [np.array([0, 5]), range(0, 6, 5)], [*JUNK, [0, NAN], np.inf, 1e4, 1j]),
        "measure": ("sinr_db", [], JUNK),
    },
    "array_factor": PATTERN,
    "beam_figures": {"scenario": SCENARIO, "result": SCORED},
    "best_rho": {"scenario": SCENARIO},
    "better_start": {
        "scenario": (TRAPPED, [], SCENARIO[2]),
        "method": ("tmmse", [np.str_("tmmse")], JUNK),
        "results": (None, [kb.evaluate(TRAPPED), kb.evaluate(S), {}], [*JUNK[1:], R]),
    },
    "condition_numbers": {"scenario": SCENARIO},
    "edit": {
        "scenario": SCENARIO,
        "changes": (
            {"array.n_h": 4},
            [{"array": Array(4, 3)}, {"array.n_h": np.int8(4), "sources": np.array(ROWS)}],
            [*JUNK, {1: 2}, {"array": Display()}, {"sources": [A]}],
        ),
    },
    "evaluate": {
        "scenario": SCENARIO,
        "methods": (["zf"], ["zf", np.array(["zf"]), {"zf"}], [*JUNK[1:], np.array(3), S]),
    },
    "from_dict": {
        "document": (
            kb.to_dict(S),
            [kb.to_dict(S) | {"array": A, "sources": ROWS, "version": np.int64(1)}],
            [*JUNK, S, kb.to_dict(S) | {"version": np.ones(2)}],
        )
    },
    "khatri_rao": {
        "a_v": (W[:, :2], [W[:, :2].tolist()], [*JUNK, W, 1]),
        "a_h": (column(Q).T, [[Q]], [*JUNK, [P]]),
    },
    "power_pattern": PATTERN,
    "qpsk_ber": {
        "gains": (
            [[1, 0.5]] * 2,
            [np.array([[1j, 0.5j], [-1, 0.5]])],
            [*JUNK, [], np.ones((3, 2))],
        ),
        "noise_power": ([0.25] * 2, [np.float32(0.25)], [*JUNK, -10, -1e-12, 1j, [1, 2, 3]]),
    },
    "sinr_budget": {"scenario": SCENARIO, "result": SCORED},
    "steering": {"n": number(4, 0, 2.5), "spacing": number(0.125, 0, -1), "cosines": cosines(P)},
    "sub_array_factor": {
        "factor": (W[0], [W[:1], column(W[0]), list(W[0])], [*JUNK, W, [], R]),
        "spacing": number(0.5, 0),
        "cosines": cosines(P),
    },
    "to_angles": {"p": (0.5, [np.float32(0.5), np.array(0.5)], JUNK), "q": (0.0, [0], JUNK)},
    "to_cosines": {
        "azimuth_deg": (-45, [315, np.array(-45)], [*JUNK, 120, -180, 400]),
        "elevation_deg": (20, [np.int16(20)], [*JUNK, 120, [0, -91]]),
    },
    "to_dict": {"scenario": SCENARIO},
    "transmit": {"scenario": SCENARIO, "result": SCORED, "symbols": number(8, 0, -1, 2.5)},
    "true_peak": {"array": ARRAY, "weights": (W, *WEIGHTS)},
}


def flattened(value):
    """Everything in a result, but for a record of where it came from."""
    if isinstance(value, kb.Coupling | kb.ResponseTable):
        value = value.matrix if isinstance(value, kb.Coupling) else value.samples
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value) if field.repr]
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, np.ndarray):
        return [str(value.shape), *value.ravel().tolist()]
    if isinstance(value, list | tuple):
        return [leaf for part in value for leaf in flattened(part)]
    return [value]


def call(name, /, **changed):
    return getattr(kb, name)(**{key: each[0] for key, each in CALLS[name].items()} | changed)


ARGUMENTS = [(name, argument) for name, arguments in CALLS.items() for argument in arguments]


@pytest.mark.parametrize(("name", "argument"), ARGUMENTS)
def test_what_is_plainly_meant_gives_the_plain_result(name, argument):
    plain = flattened(call(name))
    assert plain
    for value in CALLS[name][argument][1]:
        assert flattened(call(name, **{argument: value})) == pytest.approx(plain, abs=1e-9)


@pytest.mark.parametrize(("name", "argument"), ARGUMENTS)
def test_the_rest_is_refused_in_one_line(name, argument):
    accepted = []
    for value in CALLS[name][argument][2]:
        try:
            call(name, **{argument: value})
            accepted.append(value)
        except InputError as error:
            assert "\n" not in str(error)
    assert accepted == []


def test_the_table_covers_every_public_call():
    errors = {"InputError", "MissingFileError"}
    records = {"BeamFigures", "Filter", "METHODS", "Method", "Peak", "Result", "SinrBudget"}
    tested_with_recordings = {"hold_out", "prepare", "train"}
    assert set(kb.__all__) - errors - records - tested_with_recordings == CALLS.keys()


def test_a_trained_filter_has_beam_figures():
    line = scene(10, 1, (0, 0))
    x, s = Model(line).snapshots(50, np.random.default_rng(0))
    trained = kb.train("das", x, s, n_h=10, n_v=1, directions=[(0, 0)])
    assert kb.beam_figures(line, trained).directivity_dbi == pytest.approx(10)


def test_a_result_from_another_scene_is_scored_in_this_one():
    moved = kb.edit(S, {"sources.0.p": 0.3})
    budget = kb.sinr_budget(moved, R)
    assert budget.sinr_db == pytest.approx(Model(moved).sinr_db(R.weights))
    without = dataclasses.replace(moved, sources=moved.sources[:3])
    assert budget.given_back_db[3] == pytest.approx(
        Model(without).sinr_db(R.weights) - budget.sinr_db
    )


def test_angles_and_cosines_take_arrays():
    p, q = kb.to_cosines([30, -90], column([0, 60]))
    assert p == pytest.approx(np.array([[0.5, -1], [0.25, -0.5]]))
    assert kb.to_angles(p, q)[1] == pytest.approx(np.array([[0, 0], [60, 60]]))
    assert np.isnan(kb.to_angles([0, 0.8], 0.8)[0]).tolist() == [False, True]


def test_a_lone_source_needs_no_list():
    for lone in (Source(0.5, 0), (0.5, 0), np.array([0.5, 0])):
        assert Scenario(A, lone).sources == (Source(0.5, 0),)


def test_numpy_input_is_stored_plainly():
    scenario = Scenario(Array(np.int64(4), 2, dead=np.array([1])), np.array(ROWS), rank=np.int8(3))
    assert kb.from_dict(json.loads(json.dumps(kb.to_dict(scenario)))) == scenario
    assert Tuning(rank=np.int8(3)) == Tuning(rank=3)


def test_a_pattern_may_be_drawn_past_the_horizon_but_no_source_placed_there():
    array, weights = kb.Array(4, 2), np.arange(8.0)
    beyond, within = (kb.power_pattern(array, weights, [p], [0]) for p in (1.5, -0.5))
    assert beyond == pytest.approx(within)
    with pytest.raises(kb.InputError, match="from -1 to 1"):
        kb.against_direction(TRAPPED, 1, 1.5, 0)


def test_a_masked_value_is_not_taken_for_the_number_behind_it():
    with pytest.raises(InputError, match=r"cosines\[1\] is NaN, infinite or masked"):
        kb.steering(3, 0.5, np.ma.masked_greater([0, 0.5], 0.2))


def test_an_empty_sweep_is_empty():
    for swept in (kb.against_snr(S, []), kb.against_direction(S, 1, [], [])):
        assert [values.shape for values in swept.values()] == [(0,)] * 3
