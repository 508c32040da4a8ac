"""Votes on lessons' predictions. They stay in memory, under names that browsers make up."""

import secrets
from collections import Counter
from dataclasses import dataclass, field
from html import unescape
from typing import Any

import nh3

from kronbeam.app.files.saving import csv_bytes
from kronbeam.app.lessons import Lesson
from kronbeam.core import InputError
from kronbeam.core.limits import Number

MOST_BROWSERS = 5000
MOST_ROUNDS = 2
COLUMNS = ("vote", "lesson", "question", "round", "choice", "text", "is_answer", "votes")


@dataclass
class Round:
    """One choice for each browser. The key tells it from any other, even across a restart."""

    key: str = field(default_factory=lambda: secrets.token_hex(8))
    choices: dict[str, int] = field(default_factory=dict)
    is_revealed: bool = False


@dataclass
class Vote:
    """The rounds on one lesson's question. Only the last can be open."""

    lesson: Lesson
    rounds: list[Round] = field(default_factory=lambda: [Round()])
    is_open: bool = True

    def is_on(self, lesson: Lesson) -> bool:
        """By its words, since a reload reads a lesson's file anew."""
        return (lesson.html, lesson.choices) == (self.lesson.html, self.lesson.choices)

    def cast(self, round_key: object, browser: str, choice: object) -> None:
        """Take a browser's choice, counted from 1, in place of its earlier one."""
        last = self.rounds[-1]
        if not self.is_open or round_key != last.key:
            raise InputError("That vote has closed.")
        if browser not in last.choices and len(last.choices) >= MOST_BROWSERS:
            raise InputError(f"A vote takes at most {MOST_BROWSERS} browsers.")
        choices = Number(1, len(self.lesson.choices), whole=True)
        last.choices[browser] = choices.check("choice", choice)

    def reveal(self) -> None:
        """Close it, and show every round."""
        self.is_open = False
        for each in self.rounds:
            each.is_revealed = True

    def repeat(self) -> None:
        """Close the first round, revealed or not, and open the second."""
        if len(self.rounds) < MOST_ROUNDS:
            self.rounds.append(Round())
            self.is_open = True

    def counts(self, of: Round) -> list[int]:
        """For each of the lesson's choices."""
        counted = Counter(of.choices.values())
        return [counted[choice] for choice in range(1, len(self.lesson.choices) + 1)]

    def plain(self) -> dict[str, Any]:
        """What anyone may see, as JSON values."""
        return {
            "key": self.rounds[-1].key,
            "round": len(self.rounds),
            "is_open": self.is_open,
            "choices": list(self.lesson.choices),
            "counts": [self.counts(each) for each in self.rounds if each.is_revealed],
        }


def votes_csv(votes: list[Vote]) -> bytes:
    """A row for each choice of each round. It holds counts, and nothing of any one browser."""
    rows = []
    for number, vote in enumerate(votes, 1):
        lesson = vote.lesson
        asked = number, lesson.title, _text(lesson.html["question"])
        for turn, each in enumerate(vote.rounds, 1):
            for choice, count in enumerate(vote.counts(each), 1):
                text = _text(lesson.choices[choice - 1])
                rows.append((*asked, turn, choice, text, int(choice == lesson.answer), count))
    return csv_bytes(COLUMNS, rows)


def _text(html: str) -> str:
    return " ".join(unescape(nh3.clean(html, tags=set())).split())
