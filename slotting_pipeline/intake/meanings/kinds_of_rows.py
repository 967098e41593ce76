"""An unused column with a few values splits a table's rows into kinds, some of which may not belong."""

from collections.abc import Sequence

import polars as pl

from slotting_pipeline.errors import Answer
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings import questions
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.value_meanings import says_picked, usability
from slotting_pipeline.intake.words import header_words, value_words
from slotting_pipeline.intake.words.matching import plain, words_of

MOST_KINDS = 5
"""Warehouses and kinds of row come in twos and threes. More values are more likely to be carriers, pickers or shops."""
FEWEST_ROWS_TO_DOUBT = 20


def ask_about_warehouses(sheet: Sheet, column: FileColumn, keys: pl.Series | None = None) -> None:
    """A warehouse shows in the column's words, or in rows that repeat the `keys` of other rows."""
    is_repeated = keys is not None and len(column.counts) <= MOST_KINDS and column.repeats_rows(keys)
    if not column.is_filtered and (is_repeated or names_warehouses(column)):
        questions.ask_which_rows(sheet, column, "It seems to name several warehouses, but a site is one building.")


def doubt_if_unexplained(
    sheet: Sheet, column: FileColumn, explaining: Sequence[pl.Series] = (), roles: Sequence[str] = ()
) -> None:
    """What follows from one of `explaining` cannot say which rows belong. `roles` are the columns that it might be."""
    is_ordinary = all(says_picked(value, column.is_about("status")) or usability(value) for value in column.counts)
    is_never_set = column.is_flag and not any(map(flag_value, column.values))
    if not may_sort_rows(column) or is_ordinary or is_never_set or any(map(column.follows_from, explaining)):
        return
    what = f"the column {column.header!r} is not used, but it splits the rows into {column.described()}."
    answers = [Answer("only the first kind belongs", "input.only", column.header, list(column.counts)[:1])]
    answers += [questions.mapping(sheet, column, role, f"it is the column {role}") for role in roles]
    questions.doubt(sheet, column, f"{what} Some may be of another building, cancelled, or out of use.", *answers)


def may_sort_rows(column: FileColumn) -> bool:
    """Returns whether it splits the rows into a few kinds, and neither its header nor its values say what they are."""
    if (
        not column.splits_the_rows
        or len(column.texts) < FEWEST_ROWS_TO_DOUBT
        or column.is_filtered
        or is_harmless(column)
    ):
        return False
    if column.is_about("kind", "status"):
        return not _is_a_region(column)
    # Picks are the bulk of a ledger, however many rare kinds of row it has.
    has_a_usual_value = max(column.counts.values()) >= 0.7 * len(column.texts)
    has_few_values = len(column.counts) <= MOST_KINDS * (2 if has_a_usual_value else 1)
    return has_few_values and not (is_a_remark(column) or is_shared_out(column) or _is_a_measure(column))


def is_a_remark(column: FileColumn) -> bool:
    """Mostly blank, and otherwise sentences. A mark that a row does not count is a word or two."""
    return next(iter(column.counts), None) == "" and all(len(value.split()) > 2 for value in column.values)


def is_shared_out(column: FileColumn) -> bool:
    """Pickers and carriers take about equal shares. Three warehouses or kinds of row hardly ever do."""
    rows = list(column.counts.values())
    is_named = column.is_about("perhaps_warehouse", "kind", "status")
    return len(rows) >= 3 and rows[-1] >= 0.6 * rows[0] and not is_named


def _is_a_measure(column: FileColumn) -> bool:
    """A few whole numbers are more likely codes, unless the header names a measure."""
    if column.numbers is None:
        return False
    return column.is_about("size", "level", "quantity", "pallet") or bool((column.numbers % 1 != 0).any())


def _is_a_region(column: FileColumn) -> bool:
    """The states of a country are many, or are written as two or three capitals."""
    are_codes = all(len(value) <= 3 and value.isalpha() and value.isupper() for value in column.values)
    are_many = len(column.values) > MOST_KINDS
    has_picks = any(value in value_words("picked") for value in column.values)
    if has_picks:  # OK is Oklahoma too.
        return column.is_about("region") and are_codes and are_many
    return column.is_about("region") and (are_codes or are_many)


def is_harmless(column: FileColumn) -> bool:
    """One word proves little: "Shipping method" is harmless, but "Shipping point" is a warehouse."""
    if column.is_about("status"):
        return column.is_about("payment", "party")
    if column.is_about("surely_of_something_else"):
        return True
    if all(word in header_words("harmless", "neutral") or word.isdigit() for word in words_of(column.header)):
        if column.is_about("of_something_else"):
            return not column.is_about("store")
        if column.is_about("money", "weight", "group") and not column.is_about("kind"):
            return True
    # A location that is called Retail or Web is still a location.
    known = sum(value in value_words("harmless") for value in column.values)
    is_mostly_known = 2 * known > len(column.values) or (known > 1 and 2 * known == len(column.values))
    return is_mostly_known and not column.is_about("perhaps_warehouse")


def names_warehouses(column: FileColumn) -> bool:
    """Returns whether it has several values that, by their header or their own words, are warehouses."""
    if len(column.values) < 2 or column.is_filtered or column.is_flag:
        return False
    # "In warehouse" is a count of stock if few rows share each of its numbers.
    if column.numbers is not None and len(column.values) > max(MOST_KINDS, len(column.texts) / 10):
        return False
    if column.is_about("warehouse"):
        # Many languages name a storeman after the store, and pickers take about equal shares.
        are_people = len(column.values) > 3 and is_shared_out(column) and all(map(str.isalpha, column.values))
        words = {plain(column.header), *words_of(column.header)}
        has_the_word_itself = any(plain(entry) in words for entry in header_words("warehouse").entries)
        return not column.is_about("no_warehouse") and (has_the_word_itself or not are_people)
    named = sum(value in header_words("warehouse") and "/" not in value for value in column.values)
    return 2 * named >= len(column.values) and not is_harmless(column) and not column.is_about("kind")
