"""The words that files are recognised by. They are in the TOML files beside this one, which say how to add more."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

from slotting_pipeline.intake.words.matching import Vocabulary


@cache
def word_file(name: str) -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def header_words(*topics: str) -> Vocabulary:
    return vocabulary(" ".join(f"@{topic}" for topic in topics), "headers")


@cache
def value_words(*topics: str) -> Vocabulary:
    return vocabulary(" ".join(f"@{topic}" for topic in topics), "values")


@cache
def vocabulary(words: str, file: str) -> Vocabulary:
    """`words` may name topics of that file."""
    return Vocabulary(_spelled_out(words, word_file(file)))


def meanings(section: str) -> dict[str, str]:
    """Returns the meaning of each spelling in a section of meanings.toml."""
    entries = word_file("meanings")[section]
    return {spelling.strip(): meaning for meaning, spellings in entries.items() for spelling in spellings.split(",")}


def _spelled_out(words: str, topics: dict[str, str]) -> list[str]:
    entries = []
    for word in words.split():
        entries += _spelled_out(topics[word[1:]], topics) if word.startswith("@") else [word]
    return entries
