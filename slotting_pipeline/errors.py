"""The error that users see."""

import os
import re
import shlex
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple, SupportsFloat

import tomlkit

LISTED_AT_MOST = 10
SET_COMMAND = "slotting init --set"
NONE = "none"
"""In that command, the header of a column that a file lacks."""
_PLAIN_TEXT = re.compile(r"(?!(?i:none|true|false|inf|nan)$)[^\W\d][\w .()/-]*(?<! )")
"""It needs no quotes, since it cannot be taken for another kind of value."""


class InputError(Exception):
    """Problems that the user can fix, each naming its place and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)
        self.questions: list[Question] = []
        """Those of the problems that an answer can end."""

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Answer(NamedTuple):
    """A setting with its value."""

    meaning: str
    section: str
    key: str
    value: object

    @property
    def command(self) -> str:
        return set_command(self.section, self.key, self.value)

    @property
    def as_advice(self) -> str:
        """A sentence for a warning. The meaning must read as a condition."""
        return f"If {self.meaning}, run `{self.command}`."


class Question(InputError):
    """A file can be read in several ways, and a setting must say which. The message has a command for each answer."""

    def __init__(self, problem: str, answers: list[Answer], check: str = "", file: str = "", subject: str = "") -> None:
        """`check` is the asset check that shows it. `subject` is what it is about in `file`, such as a header."""
        lines = [problem, "Answer with one of these commands:"]
        for answer in answers:
            lines += [f"  {as_comment(answer.meaning)}:", f"    {answer.command}"]
        super().__init__("\n".join(lines))
        self.questions = [self]
        self.problem = problem
        self.answers = answers
        self.check = check
        self.file = file
        self.subject = subject

    @classmethod
    def about(cls, key: str, problem: str, choices: dict[str, str]) -> "Question":
        """`key` is one dotted setting, and `choices` says what each of its values would mean."""
        section, _, name = key.rpartition(".")
        return cls(problem, [Answer(meaning, section, name, value) for value, meaning in choices.items()])


class Unanswered(InputError):
    """Open questions, and then the other problems, some of which their answers may end."""

    def __init__(self, questions: list[Question], problems: Iterable[str] = ()) -> None:
        super().__init__(*dict.fromkeys([*map(str, questions), *problems]))
        self.questions = questions


class NoRoom(InputError):
    """The SKUs do not fit the building in the way that was tried."""


class Problems(list[str]):
    """Gathers problems, so that the user gets them all in one list."""

    def __init__(self, problems: Iterable[str] = ()) -> None:
        super().__init__(problems)
        self.questions: list[Question] = []

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(error.problems)
            self.questions += error.questions

    def raise_if_any(self) -> None:
        if self.questions:
            raise Unanswered(self.questions, self)
        if self:
            raise InputError(*self)


def listed(values: Iterable[object]) -> str:
    """The first few values, and how many more there are."""
    texts = [str(value) for value in values]
    more = len(texts) - LISTED_AT_MOST
    return ", ".join(texts[:LISTED_AT_MOST]) + (f" and {more:,} more" if more > 0 else "")


def ranges(numbers: Iterable[int]) -> str:
    """Returns them as in "1-3,7", which is also how the commands take them."""
    return ranges_in_turn(sorted(set(numbers)))


def ranges_in_turn(numbers: Iterable[int]) -> str:
    """Returns them in the order that they come in, as in "20-21,4-19"."""
    texts = []
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        texts.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ",".join(texts)


def set_command(section: str, key: str, value: object) -> str:
    """Returns the command that gives a setting that value, quoted for this system's shells."""
    if value == "":
        text = NONE
    elif isinstance(value, str) and _PLAIN_TEXT.fullmatch(value):
        text = value
    else:
        text = tomlkit.item(value).as_string()
    assignment = f"{section}.{tomlkit.key(key).as_string()}={text}"
    return f"{SET_COMMAND} {subprocess.list2cmdline([assignment]) if os.name == 'nt' else shlex.quote(assignment)}"


def as_comment(text: str) -> str:
    """Returns the text on one line and without control characters, as a comment in TOML must be."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def counted(number: SupportsFloat, noun: str) -> str:
    """Returns "1 SKU" or "1,200 SKUs"."""
    return f"{float(number):,.0f} {noun}{'s' * (round(float(number)) != 1)}"


def verb(number: SupportsFloat, plural: str) -> str:
    """Returns the form of a verb whose subject is so many things."""
    singulars = {"are": "is", "were": "was", "have": "has", "go": "goes", "carry": "carries"}
    return plural if round(float(number)) != 1 else singulars.get(plural, f"{plural}s")


def hours(value: float) -> str:
    return f"{value:z,.{0 if abs(value) >= 1000 else 1 if abs(value) >= 1 else 2}f}"
