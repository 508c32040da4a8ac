import ast
import sys
from pathlib import Path

import pytest
from hypothesis import given

import kronbeam.core
from kronbeam.core import InputError, edit, from_dict, to_dict
from tests.scenes import TYPICAL, any_scenarios

LEAST = {"array": {"n_h": 4, "n_v": 2}, "sources": [{"p": 0, "q": 0}]}


@given(any_scenarios())
def test_dictionaries_round_trip(scenario):
    assert from_dict(to_dict(scenario)) == scenario


def test_defaults_and_angles():
    scenario = from_dict({**LEAST, "sources": [{"azimuth_deg": 30, "elevation_deg": 60}]})
    assert (scenario.sources[0].p, scenario.sources[0].q) == pytest.approx((0.25, 0.75**0.5))
    assert (scenario.snr_db, scenario.rho, scenario.rank, scenario.seed) == (10, 0.5, 2, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"array": {"n_h": 65, "n_v": 1}}, "array.n_h must be a whole number from 1 to 64, not 65"),
        ({"array": {"n_h": 2.5, "n_v": 1}}, "array.n_h must be a whole number"),
        ({"array": {"n_h": True, "n_v": 1}}, "array.n_h must be a whole number"),
        ({"array": {"n_h": 2}}, "array.n_v is required"),
        ({"array": {"n_h": 1, "n_v": 1, "dead": [0]}}, "array.dead must leave"),
        ({"array": {"n_h": 2, "n_v": 1, "dead": [2]}}, "array.dead must hold element numbers"),
        ({"snr": 3}, "snr is not a known field; did you mean snr_db?"),
        ({"snr_db": float("nan")}, "snr_db must be a number from -40 to 60, not nan"),
        ({"rho": "0.5"}, "rho must be a number from 0 to 100, not '0.5'"),
        ({"sources": []}, "sources must be a list of 1 to 32"),
        ({"sources": [{"p": 0, "q": 1.5}]}, "sources[0].q must be a number from -1 to 1"),
        ({"sources": [{"p": 0, "q": 0, "power_db": 3}]}, "sources[0].power_db must be 0"),
        ({"sources": [{"p": 0, "elevation_deg": 3}]}, "not both"),
        ({"sources": [{"p": 0, "q": 0, "name": "a\nb"}]}, "sources[0].name must be one line"),
        ({"methods": ["mmse", "best"]}, "methods[1] must be one of"),
        ({"version": 2}, "newer Kronbeam"),
        ({"array": {"n_h": 64, "n_v": 64}, "snapshots": 5000}, "snapshots must be at most 2441"),
    ],
)
def test_errors_name_the_field_and_what_is_allowed(change, message):
    with pytest.raises(InputError) as caught:
        from_dict({**LEAST, **change})
    assert message in str(caught.value)


def test_moving_sources_alone_gives_what_any_other_edit_does():
    before = edit(TYPICAL, {"sources.1.name": "Bus", "sources.1.power_db": 7, "array.dead": [1]})
    moves = {"sources.1.p": -0.0, "sources.1.q": 1.0, "sources.0.q": 0.25}
    assert repr(edit(before, moves)) == repr(edit(before, moves | {"snr_db": before.snr_db}))
    for wrong in ({"sources.1.p": float("nan")}, {"sources.1.q": 1.5}, {"sources.9.p": 0.0}):
        with pytest.raises(InputError, match="sources"):
            edit(before, wrong)


def test_editing_one_angle_keeps_the_other():
    elevation = TYPICAL.sources[1].angles[1]
    moved = edit(TYPICAL, {"sources.1.azimuth_deg": -20}).sources[1]
    assert moved.angles == pytest.approx((-20, elevation))
    assert moved.power_db == 10


def test_an_angle_is_set_on_top_of_a_cosine_in_the_same_edit():
    moved = edit(TYPICAL, {"sources.1.q": 0.5, "sources.1.azimuth_deg": 10}).sources[1]
    assert moved.angles == pytest.approx((10, 30))
    with pytest.raises(InputError, match=r"sources\[1\]\.q must be"):
        edit(TYPICAL, {"sources.1.q": 5, "sources.1.azimuth_deg": 10})


def test_dead_elements_keep_their_place_when_the_array_is_resized():
    scenario = edit(TYPICAL, {"array.dead": [4, 6]})
    assert edit(scenario, {"array.n_h": 3}).array.dead == (4,)


@pytest.mark.parametrize("path", ["sources.9.p", "sources.-1.p", "array.n_h.x", "rho.x"])
def test_unknown_paths_are_refused(path):
    with pytest.raises(InputError, match="is not a field"):
        edit(TYPICAL, {path: 0})


def test_core_imports_nothing_of_the_interface():
    imported = set()
    for path in Path(kronbeam.core.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add("." * node.level + (node.module or ""))
    own = ("kronbeam.core", "kronbeam.assets")
    outside = {name.split(".")[0] for name in imported if not name.startswith(own)}
    assert outside - sys.stdlib_module_names == {"numpy", "scipy"}


def test_a_file_may_write_choices_in_any_case_and_null_for_no_name():
    def document(element, method, name):
        array = {"n_h": 2, "n_v": 2, "element": element}
        return {"array": array, "sources": [{"p": 0, "q": 0, "name": name}], "methods": [method]}

    assert from_dict(document("COSINE", " MMSE", None)) == from_dict(document("cosine", "mmse", ""))
