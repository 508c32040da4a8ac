import re
import tomllib

import pytest

from kronbeam.app.lessons import built_in_lessons, read_lesson
from kronbeam.app.lessons.lesson import CLAIM
from kronbeam.app.lessons.markup import to_html
from kronbeam.app.views import Request
from kronbeam.assets import ASSETS
from kronbeam.core import InputError, edit

PATHS = sorted((ASSETS / "lessons").glob("*.toml"))
FIRST = PATHS[0].read_text(encoding="utf-8")


def changed(old, new):
    assert old in FIRST
    return read_lesson("mine.toml", FIRST.replace(old, new, 1).encode())


@pytest.mark.parametrize("lesson", built_in_lessons(), ids=lambda lesson: lesson.title)
def test_goals_start_unmet_can_be_met_and_every_claim_holds(lesson):
    assert lesson.faults() == []
    assert lesson.claims
    assert '<math display="block"' in lesson.html["explanation"]


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_no_result_is_quoted_outside_a_claim(path):
    lesson = tomllib.loads(path.read_text(encoding="utf-8"))
    prose = CLAIM.sub("", lesson["introduction"] + lesson["explanation"])
    assert re.findall(r"\d\.\d+|\d+\s*(?:dB|%|°|times|-fold)", prose) == []


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("{{12.0 =", "{{12.1 =", "start.mmse.sinr_db is 12.0, not 12.1"),
        ("mmse.sinr_db > 18", "mmse.sinr_db > 30", "the solution does not meet the goals"),
        ('"sources[0].p > 0.3", "mmse.sinr_db > 18"', '"snr_db < 1"', "already met at the start"),
    ],
)
def test_a_false_lesson_is_caught(old, new, fault):
    assert fault in changed(old, new).faults()[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("title", "titel", "did you mean title"),
        ("version = 1", "version = 2", "newer Kronbeam"),
        ("answer = 2", "answer = 4", "answer must be a whole number from 1 to 3"),
        ("answer = 2", "answer = ", r"not valid TOML: .*line \d+"),
        ("answer = 2", "answer = " + "[" * 5000, "nested too deeply"),
        ("mmse.sinr_db >", "mmse.snr >", "goals: 'mmse.snr' is not a known quantity"),
        ("mmse.sinr_db >", "open(1) >", "goals: .* is not allowed"),
        ("snr_db = 0", "snr_db = 99", "scene: snr_db must be"),
        ('"array.n_h" = 8', '"array.n_h" = 80', "solution: array.n_h must be"),
        ("$p = 0.3$", "$p^$", "task: the formula .* is not valid TeX"),
        ("$p = 0.3$", r"$\newcommand{\a}{\a\a}\a$", "define no macros"),
    ],
)
def test_a_wrong_lesson_is_refused_with_place_and_cause(old, new, message):
    with pytest.raises(InputError, match=f"^mine.toml: .*{message}"):
        changed(old, new)


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "![x](http://example.invalid/x.png) [y](javascript:alert(1))",
        r"$\text{<img src=x onerror=alert(1)>}$",
        r"$\href{javascript:alert(1)}{x} \style{position:fixed}{y}$",
    ],
)
def test_a_lessons_text_yields_only_harmless_markup(text):
    tags = " ".join(re.findall(r"<[^>]*>", to_html(text)))
    assert not re.search(r"script|img|href|style=|onerror|<a\b", tags)


def test_a_term_gets_its_tip_once_but_not_in_a_formula_or_a_button():
    text = r"$\text{SINR}$ `BER` TMMSE's SINR, and KMMSEs, then SINR again"
    assert re.findall(r">(\w+)</abbr>", to_html(text)) == ["TMMSE", "SINR"]
    assert "abbr" not in to_html(text, tips=False)


RELEASED = b"""
version = 1
title = "Longer"
introduction = "A row."
question = "More?"
choices = ["Yes", "No"]
answer = 1
task = "Reach 15 to 16 dB."
goals = ["mmse.sinr_db > 15", "mmse.sinr_db < 16"]
explanation = "More."
scene = { array = { n_h = 4, n_v = 4 }, sources = [{ p = 0, q = 0 }], snr_db = 0 }
solution = { "array.n_h" = 8 }
"""


def with_row_of(lesson, n_h):
    return Request.build(edit(lesson.scenes["start"], {"array.n_h": n_h}))


def test_hints_and_the_scene_for_predicting_are_optional():
    lesson = read_lesson("mine.toml", RELEASED)
    assert lesson.hint(with_row_of(lesson, 4)) == ""
    assert lesson.scenes["predict"] == lesson.scenes["start"]


def test_the_first_hint_that_applies_is_given_until_the_goal_is_met():
    more = b"""
predict = { snr_db = 3 }
hints = [
  { when = ["sources[1].p > 0"], text = "There is no such source." },
  { when = ["mmse.sinr_db > 16"], text = "**Too** far <img>" },
  { text = "Go past {{4 = start.array.n_h}}." },
]"""
    lesson = read_lesson("mine.toml", RELEASED + more)
    hints = [lesson.hint(with_row_of(lesson, n_h)) for n_h in (4, 8, 16)]
    assert hints == ["Go past 4.", "", "<strong>Too</strong> far &lt;img&gt;"]
    assert (lesson.scenes["predict"].snr_db, lesson.scenes["start"].snr_db) == (3, 0)
    assert len(lesson.claims) == 1


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (b'hints = "Go on"', "hints must be at most 12 tables"),
        (b'map = "mvdr"', "map must be"),
        (b'hints = ["Go on"]', r"hints\[0\] must be"),
        (b'hints = [{ when = ["rho > 1"] }]', r"hints\[0\].text"),
        (b'hints = [{ when = ["rho"], text = "" }]', r"hints\[0\].when: 'rho' must compare"),
        (b"predict = { snr_db = 99 }", "predict: snr_db must be"),
    ],
)
def test_a_wrong_hint_or_scene_for_predicting_is_refused(more, message):
    with pytest.raises(InputError, match=message):
        read_lesson("mine.toml", RELEASED + more)
