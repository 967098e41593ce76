"""A column of a user's file whose meaning is not known, and what its values look like."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.words import header_words
from slotting_pipeline.intake.words.matching import words_of

MOST_VALUES = 40
"""A column with more different values names things, and does not sort rows into kinds."""
FEWEST_REPEATS = 4
_FIRST_ROWS = 2000


@dataclass(frozen=True)
class FileColumn:
    header: str
    texts: pl.Series
    """One for each row of its sheet, with null for a blank."""
    is_filtered: bool = False
    """Whether site.toml already leaves out some of its values."""

    def is_about(self, *topics: str) -> bool:
        """Returns whether its header has a word of those topics of words/headers.toml."""
        return self.header in header_words(*topics)

    @property
    def names_pickers(self) -> bool:
        return self.is_about("picker") and all(
            word in header_words("picker", "neutral", "name") for word in words_of(self.header)
        )

    def among(self, rows: pl.Series) -> "FileColumn":
        return FileColumn(self.header, self.texts.filter(rows), self.is_filtered)

    @cached_property
    def counts(self) -> dict[str, int]:
        """The rows of each value, the most common first, with "" for a blank. Empty if there are many values."""
        if self.texts.head(_FIRST_ROWS).n_unique() > MOST_VALUES:
            return {}
        counts = self.texts.fill_null("").alias("value").value_counts()
        if counts.height > MOST_VALUES:
            return {}
        return dict(counts.sort("count", "value", descending=[True, False]).rows())

    @property
    def values(self) -> list[str]:
        """The keys of `counts` that are not blank."""
        return [value for value in self.counts if value]

    @property
    def splits_the_rows(self) -> bool:
        return len(self.counts) > 1

    @property
    def is_flag(self) -> bool:
        return bool(self.values) and all(flag_value(value) is not None for value in self.values)

    @cached_property
    def numbers(self) -> pl.Series | None:
        """None unless nearly all its values are numbers."""
        first = self.texts.drop_nulls().head(_FIRST_ROWS)
        if first.is_empty() or as_numbers(first).null_count() > 0.05 * len(first):
            return None
        return as_numbers(self.texts)

    def follows_from(self, keys: pl.Series) -> bool:
        """Returns whether each key has one value, as a SKU has one colour, among keys that repeat."""
        pairs = pl.DataFrame({"key": keys, "value": self.texts})
        distinct_keys = keys.n_unique()
        if pairs.height == distinct_keys or pairs.n_unique() > 1.02 * distinct_keys:
            return False
        # A rare value may gather on one key that has the usual value too.
        rows = pairs.group_by("key", "value").len()
        exceptions = pairs.height - rows.group_by("key").agg(pl.max("len"))["len"].sum()
        unusual = pairs.height - rows.group_by("value").agg(pl.sum("len")).select(pl.max("len")).item()
        return exceptions <= 0.05 * unusual

    def repeats_rows(self, keys: pl.Series) -> bool:
        """Returns whether the rows of its second value have the keys of those of its first, and as often."""
        if not self.splits_the_rows:
            return False
        rows = pl.DataFrame({"key": keys, "value": self.texts.fill_null("")})
        first, second = (rows.filter(value=pl.lit(value)).group_by("key").len() for value in list(self.counts)[:2])
        first_rows, second_rows, *_ = self.counts.values()
        repeated = first.join(second, on=["key", "len"])["len"].sum()
        # Where a key usually has two rows, as a spot has two sides, any rare value tells some of them apart.
        is_even = first_rows / first.height <= 1.3 * second_rows / second.height
        return is_even and repeated >= max(0.85 * second_rows, FEWEST_REPEATS)

    def described(self) -> str:
        """Returns its values with their numbers of rows, for a message."""
        if self.names_pickers:
            return f"the work of {len(self.counts)} people"
        return listed(f"{repr(value[:40]) if value else 'blank'} ({rows:,})" for value, rows in self.counts.items())


def as_numbers(texts: pl.Series) -> pl.Series:
    """Good enough to compare columns by: either mark is a decimal one, and a unit after the number is dropped."""
    digits = texts.str.extract(r"^([+-]?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-][0-9]+)?)(?: ?\pL{1,6}\.?)?$")
    return digits.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
