"""Whatever a reader is given, it returns a valid result or raises a one-line InputError."""

import base64
import json
import zlib
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kronbeam.app.exports import Export, export_scene
from kronbeam.app.files import from_token, read_scene, to_token, write_scenario
from kronbeam.app.lessons import Lesson, read_lesson
from kronbeam.app.lessons.markup import to_html
from kronbeam.app.lessons.quantities import compute, every_value
from kronbeam.assets import ASSETS
from kronbeam.core import InputError, Scenario, to_dict
from tests.scenes import TYPICAL, json_values

many = settings(max_examples=200)
PIECES = [b"\0", b'"', b",", b";", b"\n", b"[", b"{", b"$", b"\\", b"1e999", b"nan", b"\xff", b"="]


@cache
def sample(name):
    if name == "a.csv":
        return b"az,el,power,name\n0,0,0,a\n30,-10,3,b\n"
    if name == "a.toml":
        return (ASSETS / "lessons" / "04-row-and-column.toml").read_bytes()
    if name == "link":
        return to_token(TYPICAL).encode()
    return export_scene(TYPICAL, Export(name[2:], "cuts/vertical", "column", dpi=50))


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, min(len(data), 2000)))
        end = start + draw(st.sampled_from([0, 1, 1, 5, len(data)]))
        data = data[:start] + draw(st.sampled_from(PIECES) | st.binary(max_size=4)) + data[end:]
    return data


def assert_one_clear_line(error):
    assert 10 < len(str(error)) < 500
    assert "\n" not in str(error)


def assert_result_or_clear_error(read, kind):
    try:
        outcome = read()
    except InputError as error:
        assert_one_clear_line(error)
    else:
        assert isinstance(outcome, kind)
        if kind is Scenario:
            assert read_scene("again.json", write_scenario(outcome)) == outcome


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.json", "a.csv", "a.png", "a.svg"])
@many
@given(data=st.data())
def test_damaged_files(name, data):
    content = data.draw(damaged(sample(name)) | st.binary())
    assert_result_or_clear_error(lambda: read_scene(name, content), Scenario)


@many
@given(st.data())
def test_damaged_links(data):
    packed = damaged(sample("a.json")).map(lambda b: base64.urlsafe_b64encode(zlib.compress(b)))
    token = data.draw(damaged(sample("link")) | packed).decode("latin-1")
    assert_result_or_clear_error(lambda: from_token(token), Scenario)


@pytest.mark.slow
@many
@given(st.data(), json_values)
def test_any_value_in_any_field(data, value):
    document = to_dict(TYPICAL)
    holder = data.draw(st.sampled_from([document, document["array"], document["sources"][1]]))
    holder[data.draw(st.sampled_from(list(holder)) | st.text(max_size=5))] = value
    content = json.dumps(document).encode()
    assert_result_or_clear_error(lambda: read_scene("a.json", content), Scenario)


@many
@given(st.data())
def test_damaged_lessons(data):
    content = data.draw(damaged(sample("a.toml")))
    assert_result_or_clear_error(lambda: read_lesson("a.toml", content), Lesson)


@many
@given(st.lists(st.sampled_from([*"$^_{}\\*<&[\n", r"\frac", r"\left(", r"\text{<b>}", "x"])))
def test_any_markup(pieces):
    assert_result_or_clear_error(lambda: to_html("".join(pieces)), str)


@many
@given(
    st.lists(st.sampled_from([*"-+*/<().[]0", "mmse", "sources", "ber", "abs", "'a'", "9" * 99]))
)
def test_any_goal(pieces):
    assert_result_or_clear_error(lambda: compute("".join(pieces)[:200], every_value()), float)
