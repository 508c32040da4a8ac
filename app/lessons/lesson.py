"""A lesson, and its file: TOML, as docs/formats.md describes."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from kronbeam.app.controls import SCENE_PATHS
from kronbeam.app.files.errors import located
from kronbeam.app.files.text import decode
from kronbeam.app.lessons.markup import to_html
from kronbeam.app.lessons.quantities import MissingError, Values, compute, every_value, values_of
from kronbeam.app.views import TABS, Request, tab_named
from kronbeam.core import InputError, Scenario, edit, from_dict
from kronbeam.core.limits import Choice, ListOf, Number, Text, quoted
from kronbeam.core.scenario.format import as_object, check_keys, check_version

MOST_LESSON_BYTES = 2**16
LONGEST_PASSAGE = 4000
MOST_HINTS = 12
CLAIM = re.compile(r"\{\{ *(−?\d{1,12}(?:\.\d{1,12})?) *= *([^{}\n]{1,200})\}\}")
PASSAGES = ("introduction", "question", "task", "explanation")
_REQUIRED = ("title", *PASSAGES, "choices", "answer", "goals", "scene", "solution")
_OPTIONAL = ("version", "tab", "map", "controls", "examples", "predict", "hints")


@dataclass(frozen=True)
class Hint:
    """Advice for a student whose goal is not met yet."""

    when: tuple[str, ...]  # comparisons, like goals; with none it always applies
    html: str


@dataclass(frozen=True)
class Lesson:
    """A scene, a question to predict, a goal to reach, and an explanation. See `read_lesson`."""

    title: str
    html: dict[str, str]  # each passage of the lesson's text, by its key in the file
    choices: tuple[str, ...]  # HTML
    answer: int  # the right choice, counted from 1
    goals: tuple[str, ...]
    claims: tuple[tuple[str, str], ...]  # a number as printed, and the expression behind it
    scenes: dict[str, Scenario]  # "predict", "start", "solution", and the examples
    tab: str
    controls: tuple[str, ...]
    hints: tuple[Hint, ...] = ()
    map: str = ""  # the method to show where there is room for only one

    def is_met(self, request: Request) -> bool:
        """Whether every goal holds in the request's scene."""
        return _all_hold(self.goals, values_of(request))

    def hint(self, request: Request) -> str:
        """The first hint that applies, as safe inline HTML; "" if none does or the goal is met."""
        values = values_of(request)
        if _all_hold(self.goals, values):
            return ""
        return next((hint.html for hint in self.hints if _all_hold(hint.when, values)), "")

    def faults(self) -> list[str]:
        """Compute what the lesson promises, and list what does not hold."""
        requests = {name: Request.build(scene) for name, scene in self.scenes.items()}
        faults = []
        if self.is_met(requests["start"]):
            faults.append("the goals are already met at the start")
        if not self.is_met(requests["solution"]):
            faults.append("the solution does not meet the goals")
        values = {name: values_of(request) for name, request in requests.items()}
        for printed, expression in self.claims:
            value, digits = compute(expression, values), len(printed.partition(".")[2])
            if round(value, digits) != float(printed.replace("−", "-")):
                faults.append(f"{expression.strip()} is {value:.{digits}f}, not {printed}")
        return faults


def _all_hold(comparisons: tuple[str, ...], values: Values) -> bool:
    try:
        return all(compute(comparison, values) == 1 for comparison in comparisons)
    except MissingError:
        return False


def read_lesson(name: str, data: bytes) -> Lesson:
    """The lesson in a file's bytes. An InputError starts with `name`, and says what is wrong."""
    with located(name):
        return _lesson(_parse(data))


def _parse(data: bytes) -> dict[str, Any]:
    if len(data) > MOST_LESSON_BYTES:
        raise InputError(f"a lesson must be at most {MOST_LESSON_BYTES // 1024} kB")
    text, too_deep = decode(data), InputError("the lesson is nested too deeply")
    # tomllib's work on a dotted key grows with the square of its parts.
    if any(line.count(".") > 200 for line in text.split("\n")):
        raise too_deep
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"the lesson is not valid TOML: {str(error)[:200]}") from None


def _lesson(entries: dict[str, Any]) -> Lesson:
    check_version(entries.get("version", 1))
    check_keys("", entries, _REQUIRED + _OPTIONAL, _REQUIRED)
    scenes = _scenes(entries)
    methods = scenes["start"].methods
    choices = ListOf(Text(300), 2, 6).check("choices", entries["choices"])
    goals = _comparisons("goals", entries["goals"], fewest=1)
    claims: list[tuple[str, str]] = []

    def html(place: str, text: Any, inline: bool = False, tips: bool = True) -> str:
        with located(place):
            if not isinstance(text, str) or len(text) > LONGEST_PASSAGE:
                raise InputError(f"it must be text of at most {LONGEST_PASSAGE} characters")
            for printed, expression in CLAIM.findall(text):
                compute(expression, dict.fromkeys(scenes, every_value()))
                claims.append((printed, expression))
            return to_html(CLAIM.sub(r"\1", text), inline, tips)

    hints = tuple(
        Hint(when, html(f"hints[{number}].text", text, inline=True))
        for number, (when, text) in enumerate(_hints(entries.get("hints", [])))
    )
    return Lesson(
        title=Text(80).check("title", entries["title"]),
        html={passage: html(passage, entries[passage]) for passage in PASSAGES},
        choices=tuple(html("choices", choice, inline=True, tips=False) for choice in choices),
        answer=Number(1, len(choices), whole=True).check("answer", entries["answer"]),
        goals=goals,
        claims=tuple(claims),
        scenes=scenes,
        tab=tab_named(entries.get("tab", next(iter(TABS)))),
        controls=ListOf(Choice(SCENE_PATHS), 0, 8).check("controls", entries.get("controls", [])),
        hints=hints,
        map=Choice(methods).check("map", entries.get("map", methods[0])),
    )


def _comparisons(place: str, entry: Any, fewest: int) -> tuple[str, ...]:
    comparisons = ListOf(Text(200), fewest, 10).check(place, entry)
    with located(place):
        for comparison in comparisons:
            compute(comparison, every_value())
            if not re.search("[<>=]", comparison):
                raise InputError(f"{quoted(comparison)} must compare two values")
    return comparisons


def _hints(entry: Any) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not isinstance(entry, list) or len(entry) > MOST_HINTS:
        raise InputError(f"hints must be at most {MOST_HINTS} tables, each headed [[hints]]")
    for number, hint in enumerate(entry):
        place = f"hints[{number}]"
        check_keys(f"{place}.", as_object(place, hint), ("when", "text"), ("text",))
        yield _comparisons(f"{place}.when", hint.get("when", []), fewest=0), hint["text"]


def _scenes(entries: Mapping[str, Any]) -> dict[str, Scenario]:
    with located("scene"):
        start = from_dict(entries["scene"])
    examples = as_object("examples", entries.get("examples", {}))
    if len(examples) > 10 or {"start", "solution"} & examples.keys():
        raise InputError("examples must hold at most 10 scenes, none named start or solution")
    scenes = {"start": start}
    own = {"solution": entries["solution"], "predict": entries.get("predict", {})}
    for name, changes in {**own, **examples}.items():
        with located(quoted(name).strip("'")):
            scenes[name] = edit(start, as_object("it", changes))
    return scenes
