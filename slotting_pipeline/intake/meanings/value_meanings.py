"""What a value says, whatever its column's header."""

import polars as pl

from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.intake.words.matching import words_of


def says_picked(text: str, is_status: bool) -> bool:
    """Returns whether it plainly names a pick. "Work order" and "Order lapsed" do not, although "Order" does."""
    usual = ("picked", "received", "refunded") if is_status else ("picked",)
    words = [word for word in words_of(text) if word not in value_words("fillers")]
    return says(text, *usual) and all(word in value_words(*usual, "harmless") for word in words)


def says(text: str, *topics: str) -> bool:
    """Returns whether it has a word of those topics, and no "not"."""
    return text in value_words(*topics) and text not in value_words("negation")


def usability(text: str) -> bool | None:
    """Returns whether the words say that a thing can be used, or None if they say neither."""
    for topic, is_usable in (("unusable", False), ("usable", True)):
        if text in value_words(topic):
            return is_usable != (text in value_words("negation"))
    return None


def unusable_rows(column: FileColumn) -> pl.Series | None:
    """Returns the rows that it marks as out of use, or None if it is no such column."""
    by_header = usability(column.header)
    if column.is_flag and by_header is not None:
        # A flag is either written out in every row, or ticked where it holds.
        is_ticked = all(map(flag_value, column.values))
        values = [value for value in column.values if flag_value(value) != by_header]
        values += [""] * (is_ticked and by_header)
    elif column.is_about("harmless") or column.is_about("kind"):
        return None
    else:
        values = [value for value in column.values if usability(value) is False]
        has_opposite = any(usability(value) for value in column.values)
        if not values or not (has_opposite or column.is_about("status") or by_header is not None):
            return None
    return column.texts.fill_null("").is_in(values)
