"""The values of flags that are checked by the product, so that its messages can say what to write."""

import re
from collections.abc import Collection
from contextvars import ContextVar
from pathlib import Path

from slotting_pipeline.errors import InputError, ranges

SITE_IN_COMMANDS: ContextVar[Path | None] = ContextVar("site", default=None)
"""The folder that --site named, for the commands that are printed."""
_COUNT = re.compile("[0-9]{1,9}")
_RANGE = re.compile(r"([0-9]{1,9})(?:\s*[-\u2013]\s*([0-9]{1,9}))?")


def parse_moves(text: str) -> int | str:
    if (word := text.strip().lower()) in ("auto", "unlimited"):
        return word
    if not _COUNT.fullmatch(word):
        raise InputError(f"--moves is {text!r}. Write auto, unlimited, or a whole number from 0 to 999999999.")
    return int(word)


def parse_stages_done(text: str) -> int:
    if not _COUNT.fullmatch(text.strip()):
        raise InputError(f"--stages-done is {text!r}. Write how many stages the crew has finished, such as 0 or 3.")
    return int(text)


def parse_numbers(flag: str, text: str, known: Collection[int], plan: str) -> list[int]:
    """Returns the `known` ones that a text like 61-70,75 names. A range may have gaps, but its ends must be known."""
    noun = flag.removeprefix("--").removesuffix("s")
    numbers: set[int] = set()
    for part in text.split(","):
        match = _RANGE.fullmatch(part.strip())
        ends = [int(end) for end in match.groups() if end] if match else []
        if not ends or ends[0] > ends[-1]:
            raise InputError(f"{flag} is {text!r}. Write numbers from the crew's sheet, such as 61-70,75.")
        if unknown := [end for end in ends if end not in known]:
            remedy = f"Its {noun}s are {ranges(known)}." if known else f"It has no {noun}s."
            raise InputError(f"{flag} {text}: {plan} has no {noun} {unknown[0]}. {remedy} Nothing was recorded.")
        numbers |= {number for number in known if ends[0] <= number <= ends[-1]}
    return sorted(numbers)
