"""What values show in any language: their own shape, and how they depend on other columns."""

import re
from collections.abc import Callable

import polars as pl

from slotting_pipeline.intake.forms import spellings
from slotting_pipeline.intake.forms.measures import split_cell
from slotting_pipeline.intake.meanings.sheet import NO_VALUES
from slotting_pipeline.intake.words import value_words

ENOUGH_ROWS_TO_JUDGE = 50
FEWEST_ROWS_TO_JUDGE = 15
FEWEST_DAYS_TO_JUDGE = 5
SURE_AGREEMENT = 0.9
_PRICE = re.compile(r"-?\d+[.,]\d?[1-9]")
_DAY_OR_YEAR = r"(?:\d\d?|(?:18|19|20)\d\d)"
_DATE_OR_TIME = re.compile(
    rf"{_DAY_OR_YEAR}([-/.])\d\d?\1{_DAY_OR_YEAR}([ T].*)?|\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?"
)


def share(texts: pl.Series, holds: Callable[[str], object]) -> float:
    counts = texts.drop_nulls().head(2000).alias("text").value_counts().rows()
    return sum(count for text, count in counts if holds(text)) / max(sum(count for _, count in counts), 1)


def share_with_one(values: pl.Series, keys: pl.Series) -> float:
    """Of the keys, those that have only one value."""
    counts = pl.DataFrame({"key": keys, "value": values}).drop_nulls().group_by("key").agg(pl.n_unique("value"))
    return counts.filter(value=1).height / max(counts.height, 1)


def go_together(first: pl.Series, second: pl.Series) -> float:
    """Returns 1 where each value of one always comes with the same value of the other."""
    return min(share_with_one(first, second), share_with_one(second, first))


def follows_from(values: pl.Series, keys: pl.Series | None) -> bool:
    """Returns whether keys repeat often, and each always comes with the same value."""
    if keys is None:
        return False
    repeated = keys.is_duplicated() & keys.is_not_null()
    is_often = repeated.sum() >= FEWEST_ROWS_TO_JUDGE
    return is_often and share_with_one(values.filter(repeated), keys.filter(repeated)) > 0.9


def agreement(texts: pl.Series, codes: pl.Series) -> float:
    """Returns how well two columns of different files name the same things. A few small numbers do so by chance."""
    own, other = (side.drop_nulls().str.to_lowercase() for side in (texts, codes))
    shared = own.filter(own.is_in(other.unique().implode()))
    if shared.is_empty():
        return 0
    covered = shared.n_unique() / min(other.n_unique(), 30)
    return len(shared) / len(own) * min(1, covered) ** 0.5 * min(1, shared.n_unique() / min(len(other), 8))


def number_in(text: str) -> float | None:
    """A number such as 2,000 has the shape of a 2 with three decimals. The reader decides which it is."""
    bare = re.sub(r"^(-?\d{1,3})[.,]000$", r"\1", split_cell(text)[0])
    return next((number for mark in ".," if (number := spellings.parse_number(bare, mark)) is not None), None)


def are_numbers(texts: pl.Series) -> bool:
    return share(texts, lambda text: number_in(text) is not None) > 0.9


def days_of(dates: pl.Series) -> pl.Series:
    return dates.str.replace(r"[T ]\d{1,2}:.*", "")


def is_phrase(text: str) -> bool:
    """A code such as "TS 01.02" has a space too, but no word."""
    return " " in text and bool(re.search(r"[^\W\d_]{4}", text) or not re.search(r"\d", text))


def code_shape(texts: pl.Series, may_look_like_dates: bool = False) -> float:
    """Dates, times and flags are no codes, and measures and phrases seldom are. A bin such as 01-02-03 is no date."""
    if not may_look_like_dates and share(texts, _DATE_OR_TIME.fullmatch) > 0.5:
        return 0
    if share(texts, lambda text: text in value_words("true_or_false")) == 1:
        return 0
    if _are_measures(texts.filter(~texts.str.to_lowercase().is_in(NO_VALUES))):
        return 0.1
    return 1 - 0.3 * share(texts, is_phrase) - 0.1 * share(texts, lambda text: not re.search(r"\d", text))


def _are_measures(texts: pl.Series) -> bool:
    """Codes such as 4711.01 are all equally long, and longer than most prices. Those such as 7.205 end alike."""
    lengths = texts.str.len_chars()
    if share(texts, _PRICE.fullmatch) > 0.5:
        return not (lengths.n_unique() == 1 and lengths[0] > 6)
    decimals = texts.str.extract(r"^-?\d+[.,](\d+)$").str.len_chars()
    return decimals.count() > 0.9 * len(texts) and decimals.n_unique() > 2


def is_line_number(texts: pl.Series, orders: pl.Series | None) -> bool:
    """1, 2, 3 or 10, 20, 30 within each order, in any order of the rows."""
    if orders is None:
        return False
    lines = pl.DataFrame({"order": orders, "number": texts.cast(pl.Int64, strict=False)}).filter(texts.is_not_null())
    number = pl.col("number")
    in_turn = number.rank("ordinal").over("order") * number.min()
    return bool(lines.select((number == in_turn).fill_null(False).mean() > 0.7).item())
