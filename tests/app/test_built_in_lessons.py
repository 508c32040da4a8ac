"""The built-in lessons as a student meets them: what passes, what does not, and what is said."""

import re
import tomllib

import numpy as np
import pytest

from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.views import TABS, Request
from kronbeam.assets import ASSETS
from kronbeam.core import Source, better_start, edit
from tests.textbook import Model

LESSONS = dict(enumerate(built_in_lessons(), 1))
PATHS = sorted((ASSETS / "lessons").glob("*.toml"))
FILES = {n: tomllib.loads(path.read_text(encoding="utf-8")) for n, path in enumerate(PATHS, 1)}
every_lesson = pytest.mark.parametrize("number", LESSONS)


def after(number, changes):
    return Request.build(edit(LESSONS[number].scenes["start"], changes))


def sides(n_h, n_v):
    return {"array.n_h": n_h, "array.n_v": n_v}


def words(html):
    return " ".join(re.sub(r"<[^>]*>", "", html).split())


@every_lesson
def test_there_is_a_hint_at_the_start_and_none_at_the_goal(number):
    lesson = LESSONS[number]
    assert lesson.hint(after(number, {}))
    assert not lesson.hint(Request.build(lesson.scenes["solution"]))


@every_lesson
def test_adding_or_removing_interferers_meets_no_goal(number):
    start = LESSONS[number].scenes["start"]
    far = (Source(-0.8, -0.55), Source(0.75, -0.65))
    for sources in (start.sources[:1], start.sources + far[:1], start.sources + far):
        request = Request.build(type(start)(**vars(start) | {"sources": sources}))
        # More interferers do make traps for TMMSE, which is what lesson 7 asks for.
        assert not LESSONS[number].is_met(request) or number == 7


@pytest.mark.parametrize(
    ("number", "changes", "hint"),
    [
        (1, sides(8, 8), "further right"),
        (1, {"sources.0.p": 0.5, **sides(8, 7)}, "You need 64"),
        (2, {"sources.1.power_db": 60}, "The null follows"),
        (2, {"snr_db": -10}, "move only the interferer"),
        (2, {"sources.1.p": 0.14, "sources.1.q": 0}, "Go closer"),
        (3, {"sources.2.p": 0.4, "sources.2.q": 0.6}, "well below"),
        (3, {"sources.2.p": 0.6}, "past the line"),
        (4, {"sources.1.p": 0}, "a hair to either side"),
        (4, {"sources.1.p": -0.2}, "passed it"),
        (4, {"sources.1.p": 0.01, "sources.1.q": 0.02}, "up again"),
        (4, {"snr_db": 0}, "as they were"),
        (5, {"rho": 0.05}, "Go further"),
        (5, {"rho": 10}, "Too much"),
        (5, {"rho": 0.001, "sources.1.p": 0.3}, "has moved"),
        (6, sides(8, 8), "more than 16"),
        (6, sides(16, 1), "single line"),
        (6, sides(5, 3), "at least 6"),
        (6, sides(2, 6), "all 16"),
        (7, {"seed": 1}, "deeper ones"),
        (7, {"seed": 5, "starts": 8}, "back to 1"),
        (8, {"snapshots": 4}, "Raise K"),
        (8, {"snapshots": 24}, "Raise K"),
        (8, {"snapshots": 200}, "Lower K"),
        (8, {"snapshots": None}, "estimated"),
        (9, sides(64, 4), "Lengthen the column"),
        (9, sides(12, 12), "Keep growing"),
        (10, {"rank": 3}, "Go lower"),
        (10, {"rank": 1}, "too far"),
        (11, {"array.phase_error_deg": 0}, "keeps its errors"),
        (11, {"snapshots": 100}, "more snapshots"),
        (12, {"array.responses": None}, "Choose calibrated"),
        (12, {"array.responses": None, "array.calibrated": True}, "The scene has changed"),
        (13, {"sources.1.p": 0.1, "shifter_bits": 5}, "hide the effect"),
        (13, {"sources.1.p": 0.1, "shifter_bits": 1}, "too coarse"),
        (13, {"sources.1.p": 0.1, "sources.1.q": 0.5}, "other heights"),
        (13, {"sources.1.q": 0.1}, "straight below"),
    ],
    ids=str,
)
def test_a_shortcut_or_an_overshoot_fails_and_gets_its_own_hint(number, changes, hint):
    assert hint in words(LESSONS[number].hint(after(number, changes)))


@pytest.mark.parametrize(
    ("number", "path", "values"),
    [
        (2, "sources.1.p", np.linspace(-0.09, 0.09, 7)),
        (3, "sources.2.p", [0.35, 0.45]),
        (4, "sources.1.p", [-0.05, -0.01, 0.003, 0.03, 0.05]),
        (5, "rho", [0.25, 1, 1.8]),
        (8, "snapshots", range(45, 101)),
        (11, "snapshots", [400, 1000, 3000]),
        (13, "sources.1.p", np.linspace(0.03, 0.17, 5)),
    ],
)
def test_the_goal_is_wide_enough_for_a_finger(number, path, values):
    assert [v for v in values if not LESSONS[number].is_met(after(number, {path: v}))] == []


def test_lesson_13_blames_the_shifters_and_not_the_search():
    solution = LESSONS[13].scenes["solution"]
    found = Request.build(solution).results["hybrid_separable"].sinr_db
    assert Model(solution).best_hybrid_sinr_db(solution.shifter_bits, shared=True) < found + 0.1


def test_lesson_7_can_be_finished_by_dragging_alone():
    places = np.random.default_rng(0).uniform(-0.2, 0.2, (30, 2)) + np.array([0.3, 0.7])
    requests = [after(7, {"sources.3.p": p, "sources.3.q": q}) for p, q in places]
    assert 3 <= sum(map(LESSONS[7].is_met, requests)) <= 15


@every_lesson
def test_the_solution_needs_only_the_listed_controls_and_the_map(number):
    lesson = LESSONS[number]
    off_the_map = [
        p for p in FILES[number]["solution"] if not re.fullmatch(r"sources\.\d\.[pq]", p)
    ]
    assert set(off_the_map) <= set(lesson.controls)
    asked = words(" ".join([lesson.html["task"], *(hint.html for hint in lesson.hints)]))
    assert not re.search(r"(?i)\b(keys?|click|hover|press)\b", asked)
    assert len(words(lesson.html["task"])) <= 130


@every_lesson
def test_each_abbreviation_explains_itself_in_the_lesson_that_uses_it(number):
    lesson = LESSONS[number]
    html = " ".join([*lesson.html.values(), *lesson.choices, *(h.html for h in lesson.hints)])
    text = words(html)
    used = set(re.findall(r"\b(?:[TK]?MMSE|SI?NR|BER|MVDR|QPSK)\b", text))
    assert used <= set(re.findall(r'data-tip="[^"]+">(\w+)</abbr>', html))
    assert not [name for name in used if f"{name} (" in text]


@every_lesson
def test_each_symbol_of_a_displayed_formula_is_also_in_the_prose(number):
    html = " ".join(LESSONS[number].html.values())
    displayed, inline = (
        set(re.findall(r"<mi[^>]*>(.)</mi>", "".join(re.findall(pattern, html, re.DOTALL))))
        for pattern in (r'<math display="block".*?</math>', r'<math display="inline".*?</math>')
    )
    assert displayed
    assert displayed - inline <= set("ejπ")


def test_the_answer_is_out_of_sight_while_it_is_asked_for():
    assert not {"tmmse", "kmmse"} & set(LESSONS[3].scenes["predict"].methods)
    for number, curve in ((4, "KMMSE"), (5, "SINR against ρ")):
        request = Request.build(LESSONS[number].scenes["predict"])
        shown = [plot.title for view in TABS[LESSONS[number].tab] for plot in view.plots(request)]
        assert shown
        assert not any(curve in title for title in shown)
    assert better_start(LESSONS[7].scenes["predict"]) == 0


@pytest.mark.parametrize("seed", range(1, 5))
def test_what_the_lessons_conclude_holds_with_other_seeds(seed):
    def sinr(number, **changes):
        results = after(number, {"seed": seed, **changes}).results
        return {method: result.sinr_db for method, result in results.items()}

    crowded, few, ranks = sinr(6), sinr(8, snapshots=64), sinr(10, rank=2)
    assert crowded["tmmse"] > crowded["kmmse"] + 30
    assert min(few["tmmse"], few["kmmse"]) > few["mmse"] + 5
    assert ranks["mmse"] - ranks["tmmse"] == pytest.approx(2.0, abs=0.05)
    assert ranks["mmse"] - ranks["lowrank"] < 0.5
    trained = sinr(11, snapshots=1000)
    assert trained["kmmse"] + 10 < trained["tmmse"] > trained["mmse"] - 1.5
