"""The error that users see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

LISTED_AT_MOST = 10


class InputError(Exception):
    """Problems that the user can fix, each naming its place and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Undecided(InputError):
    """A file can be read in several ways, and a setting must say which."""

    def __init__(self, problem: str, key: str, choices: dict[str, str]) -> None:
        """`key` is the dotted setting, and `choices` says what each of its values would mean."""
        super().__init__(problem)
        self.key, self.choices = key, choices


class NoRoom(InputError):
    """The SKUs do not fit the building in the way that was tried."""


class Problems(list[str]):
    """Gathers problems, so that the user gets them all in one list."""

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def raise_if_any(self) -> None:
        if self:
            raise InputError(*self)


def listed(values: Iterable[object]) -> str:
    """The first few values, and how many more there are."""
    texts = [str(value) for value in values]
    more = len(texts) - LISTED_AT_MOST
    return ", ".join(texts[:LISTED_AT_MOST]) + (f" and {more:,} more" if more > 0 else "")
