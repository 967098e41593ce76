"""Headers and short values as words, whatever their letter case, accents and punctuation."""

import re
import unicodedata
from functools import cache, lru_cache

_UNACCENTED = str.maketrans({"ł": "l", "\u0131": "i", "ø": "o", "đ": "d", "æ": "ae"})
"""Letters that Unicode does not take apart into a letter and an accent."""


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without case, accents, spaces or punctuation."""
    letters = unicodedata.normalize("NFKD", header.replace("#", "no").casefold())
    return re.sub(r"[\W_]", "", letters).translate(_UNACCENTED)


def words_of(header: str) -> list[str]:
    """Returns the plain words of a header, which `OrderDate`, `order_date` and `Order date` share."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header.replace("#", " no "))
    return [word for word in map(plain, re.split(r"[\s_\-/.:,()\[\]'’]+", spaced)) if word]


def places_of(name: str, header: list[str]) -> list[int]:
    """Returns where a header that site.toml names stands: as it is written, or else in any spelling."""
    exact = [i for i, cell in enumerate(header) if cell == name and cell]
    return exact or [i for i, cell in enumerate(header) if plain(cell) and plain(cell) == plain(name)]


class Vocabulary:
    """The words for one thing, written as headers.toml explains. `text in vocabulary` tells if the text has one."""

    def __init__(self, entries: list[str]) -> None:
        self.entries = entries
        self._words = {plain(entry) for entry in self.entries if "*" not in entry and entry[0] != "="}
        self._wholes = {plain(entry) for entry in self.entries if entry[0] == "="}
        spelled_out = (plain(entry) for entry in self.entries if entry.isascii())
        self._words |= {short for word in spelled_out if len(short := _without_vowels(word)) > 3}
        self._starts = tuple(plain(entry) for entry in self.entries if entry[0] != "*" and entry[-1] == "*")
        self._parts = [plain(entry) for entry in self.entries if entry[0] == "*"]

    def __contains__(self, text: str) -> bool:
        words = [part for word in words_of(text[:200]) for part in re.findall(r"\d+|\D+", word)]
        if any(word in self._words or word.startswith(self._starts) for word in words):
            return True
        joined = "".join(words)
        return joined in self._words or joined in self._wholes or any(part in joined for part in self._parts)


@cache
def _without_vowels(word: str) -> str:
    return re.sub(r"(.)\1", r"\1", word[:1] + re.sub("[aeiou]", "", word[1:]))
