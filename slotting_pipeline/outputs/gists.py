"""A warning or a note in few words, for the places that have no room for all of it."""

import re

from slotting_pipeline.settings import Settings

FEWEST_WORDS = 6
"""Fewer before a colon are only a file's name, or the like."""
MOST_WORDS = 36
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z0-9`]|[a-z]+[./_])|\n")
_VALUES_OF_A_COLUMN = re.compile(r"the column '.*' has '")
_SECTIONS = "|".join(Settings.model_fields)
_FOR_THE_ANALYST = re.compile(rf"`|(?<!\S)--\w|\bsite\.toml|\b({_SECTIONS})\.[a-z_]{{4}}|\b[a-z]+_[a-z_]+\b(?!\.\w)")
"""A command, a flag, or the name of a setting or a column."""


def gist(text: str) -> str:
    """Returns the first sentence, without the examples that follow a colon.

    Where that only lists a column's values, the next one says what is wrong with them, and is kept too.
    """
    sentences = _SENTENCE_END.split(text)
    count = 2 if _VALUES_OF_A_COLUMN.search(sentences[0]) else 1
    return " ".join(map(_shortened, sentences[:count]))


def plain_gist(text: str) -> str | None:
    """Returns the gist for a reader who never runs the product, or None if it needs the names of settings."""
    short = re.sub(r"^(?:raw/\S+|site\.toml): (.)", lambda start: start[1].upper(), gist(text))
    short = re.sub(r"raw/current_layout(\.\w+)?", "the layout file", short)
    short = re.sub(r"(?<= )in raw/(?=[ .,])", "among your files", short).replace("SKU", "product")
    return None if _FOR_THE_ANALYST.search(short) else short[0].upper() + short[1:]


def _shortened(sentence: str) -> str:
    words = sentence.split()
    for count, word in enumerate(words, 1):
        if word.endswith(":") and count >= FEWEST_WORDS and len(words) - count > FEWEST_WORDS:
            return " ".join(words[:count])[:-1] + "."
    return " ".join(words) if len(words) <= MOST_WORDS else " ".join(words[:MOST_WORDS]) + " ..."
