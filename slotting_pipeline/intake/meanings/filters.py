"""The rows that site.toml leaves out of a table."""

from collections.abc import Callable, Iterable

import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.intake.words.matching import places_of
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input, TableName


def kept_rows(
    file: str,
    table: TableName,
    header: list[str],
    column: Callable[[int], pl.Series],
    cells: pl.DataFrame,
    options: Input,
    journal: Journal,
) -> pl.Series:
    """Returns whether each row of `cells` is kept. `column` gives one by its place."""
    left_out = {}
    if table == "orders":
        for name, patterns in options.exclude.items():
            if not (places := places_of(name, header)):
                raise InputError(
                    f'{file}: input.exclude names the column "{name}"; the headers are {listed(map(repr, header))}. '
                    "Fix either."
                )
            left_out[f"lines by {name}"] = matches(column(places[0]), patterns)
        if options.exclude_skus:
            left_out["lines by input.exclude_skus"] = matches(cells["sku"], options.exclude_skus)
    for name, patterns in options.only.items():
        for place in places_of(name, header)[:1]:
            is_named = matches(column(place), patterns)
            if cells.height and not is_named.any():
                _report_no_match(file, table, name, column(place), journal)
            left_out[f"rows by input.only for {name!r}"] = ~is_named
    for name, patterns in options.without.items():
        for place in places_of(name, header)[: bool(patterns)]:
            left_out[f"rows by input.without for {name!r}"] = matches(column(place), patterns)
    is_kept = pl.repeat(True, cells.height, eager=True)
    for reason, is_left_out in left_out.items():
        journal.note(f"{file}: left out {(is_left_out & is_kept).sum():,} {reason}.")
        is_kept &= ~is_left_out
    return is_kept


def _report_no_match(file: str, table: TableName, name: str, texts: pl.Series, journal: Journal) -> None:
    values = listed(repr(value[:40]) for value in texts.fill_null("").unique().sort())
    text = (
        f"{file}: input.only keeps none of its rows, since {name!r} holds only {values}. Add the value that you mean."
    )
    if table != "orders":
        raise InputError(text)
    # One of several order files may well be another warehouse's.
    journal.caution(text)


def unmatched_filters(options: Input, headers: list[str]) -> list[str]:
    """Returns a problem for each filter that names none of `headers`, which are those of all the files."""
    return [
        f'site.toml: input.{setting} names the column "{name}", which no file in raw/ has. Fix or remove that line.'
        for setting, filters in (("only", options.only), ("without", options.without))
        for name, patterns in filters.items()
        if patterns and not places_of(name, headers)
    ]


def matches(texts: pl.Series, patterns: Iterable[str]) -> pl.Series:
    """Returns whether each text is one of the patterns, in any letter case. `*` is any text, and "" a blank."""
    expressions = [".+" if text == "*" else ".*".join(map(pl.escape_regex, text.split("*"))) for text in patterns]
    if not expressions:
        return pl.repeat(False, len(texts), eager=True)
    texts = texts.fill_null("")
    distinct = texts.unique()
    whole = f"(?is)^(?:{'|'.join(expressions)})$"
    return texts.is_in(distinct.filter(distinct.str.strip_chars().str.contains(whole)).implode())
