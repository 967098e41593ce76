"""The habits of an order export that need a setting, such as cancelled lines or picks with a minus sign."""

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.value_meanings import says_picked
from slotting_pipeline.intake.tables.orders.unused_columns import cancelling_values, values_saying
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.intake.words.matching import places_of, words_of
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.starter.choosing import Reading
from slotting_pipeline.starter.samples import Sample


def set_habits(sample: Sample, found: Reading, settings: SettingsFile, journal: Journal) -> None:
    def adopt(key: str, value: object, why: str, name: str | None = None) -> None:
        if settings.set(key, value, why, name):
            journal.note(f"{why} ({key} in site.toml).")

    own = {name: sample.grid.texts(found[name][:1]) for name in ("order_id", "date", "sku", "cases") if name in found}
    sku = own["sku"]
    is_negative = own.get("cases", sku.clear(len(sku))).str.contains(r"^[-−(]|-$").fill_null(False)
    is_ledger = "cases" in own and is_negative.sum() > 0.8 * own["cases"].count()
    sparse = [own[name] for name in ("order_id", "date") if name in own]
    answered = [*settings.options.only, *settings.options.without]
    passed_over = {place for places in found.values() for place in places}
    passed_over |= {place for name in answered for place in places_of(name, sample.header)}
    for place, header in enumerate(sample.header):
        if place in passed_over or not header:
            continue
        texts = sample.grid.texts([place])
        unused = FileColumn(header, texts).among(is_negative == is_ledger)
        sparse += [texts] * bool(cancelling_values(unused))
        if values := _plainly_no_picks(unused):
            which = "any value" if values == ["*"] else " or ".join(values)
            adopt("input.exclude", values, f"Lines with {which} in {header!r} are left out", header)
            _assume_the_rest_are_picks(unused, values, settings)
    if "order_id" in own and "date" in own:
        is_later_line = ~own["order_id"].forward_fill().is_first_distinct() & sku.is_not_null()
        if is_later_line.any() and any(_is_on_first_lines(texts, is_later_line) for texts in sparse):
            adopt("input.fill_down", True, "What only an order's first line says holds for all its lines")
    if len(found["sku"]) == 1 and sku.null_count() > 0.05 * len(sku):
        header = sample.header[found["sku"][0]]
        adopt("input.exclude", [""], f"Lines without {header!r}, such as an order's own row, are left out", header)
    if is_ledger:
        why = "Most quantities are negative, as in a stock ledger: those are the picks"
        adopt("input.picks_are_negative", True, why)


def _assume_the_rest_are_picks(column: FileColumn, left_out: list[str], settings: SettingsFile) -> None:
    """The reader takes a filter for the user's answer, so it would not doubt the values that this one leaves."""
    rest = [value for value in column.values if value not in left_out]
    is_status = column.is_about("status")
    unknown = [value for value in rest if not says_picked(value, is_status)]
    if len(rest) > 1 and unknown and left_out != ["*"] and not column.is_flag:
        settings.assume(f"the lines with {listed(map(repr, unknown))} in {column.header!r} are picks")


def _is_on_first_lines(texts: pl.Series, is_later_line: pl.Series) -> bool:
    """A mark for cancelled lines is mostly blank too, but it is as often on a later line as on a first."""
    later = texts.filter(is_later_line)
    return later.count() < 0.1 * len(later) and later.count() <= 0.1 * texts.filter(~is_later_line).count()


def _plainly_no_picks(column: FileColumn) -> list[str]:
    """Cancelled lines, returns and fees. Where there are receipts or transfers too, the reader asks instead."""
    if "type" in words_of(column.header):
        fees = [value for value in column.values if value in value_words("no_goods")]
    else:
        fees = []
    is_status = column.is_about("status")
    returns = [] if is_status else values_saying(column, value_words("returned", "refunded"))
    values = sorted({*fees, *returns, *cancelling_values(column)})
    others = set(values_saying(column, value_words("received", "moved"))) - set(values)
    return [] if (others and not is_status) or set(values) >= column.counts.keys() > set() else values
