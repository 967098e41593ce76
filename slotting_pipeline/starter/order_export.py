"""A user's order files, read before the site has any other table."""

from typing import NamedTuple

import polars as pl

from slotting_pipeline.intake.meanings.columns import ORDERS, Range, TableColumns, mapped_places
from slotting_pipeline.intake.meanings.numbers import read_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.orders.lines import line_units, read_lines
from slotting_pipeline.intake.words import header_words
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input
from slotting_pipeline.starter.samples import Sample

_TEXTS = ("description", "family", "subfamily", "location", "aisle", "coordinates")
_SIGNED = ("x_m", "y_m", "level")


class OrderExport(NamedTuple):
    file: str
    lines: pl.DataFrame
    """The picks: `date`, `order_id`, `sku`, `cases` in the line's own `unit`, and what else the files hold."""
    has_prices: bool
    names_no_unit: bool


def read_export(samples: list[Sample], options: Input, journal: Journal) -> OrderExport | None:
    """Returns None where there are no order lines."""
    sheets = [Sheet(sample.grid, sample.file, ORDERS, options, journal) for sample in samples]
    lines = pl.concat(map(_lines, samples, sheets), how="diagonal").filter(pl.col("cases") > 0)
    lines = lines.drop_nulls(["date", "order_id", "sku"])
    first = sheets[0]
    has_prices = any(header in header_words("shop_price") for header in first.file_headers)
    names_a_unit = first.headers.get("cases", "") in header_words("case") or first.has("unit") or options.quantity_unit
    names_no_unit = (lines["unit"] == "case").all() and not names_a_unit
    return OrderExport(first.file, lines, has_prices, names_no_unit) if lines.height else None


def with_facts(rows: pl.DataFrame, sample: Sample, options: Input) -> pl.DataFrame:
    """Returns the rows with what the file says of their SKUs and locations. A bad value only leaves a blank."""
    chosen = options.columns.get(sample.table.name, {})
    headers = {name: chosen[name] for name in sample.table.facts if chosen.get(name)}
    headers = {name: header for name, header in headers.items() if mapped_places(name, sample.header, headers)}
    if not headers:
        return rows
    unfiltered = options.model_copy(update={"columns": {"skus": headers}, "only": {}, "without": {}})
    sheet = Sheet(sample.grid, sample.file, TableColumns("skus", (), tuple(headers)), unfiltered, Journal())
    # The bounds are wider than a list's own, since an export may give a mean, such as 37.5 cases on a pallet.
    numbers = (
        read_numbers(sheet, name, Range(-1e6 if name in _SIGNED else 1e-6, 1e6))
        for name in headers
        if name not in _TEXTS
    )
    return rows.join(sheet.cells.with_columns(numbers), on="row", how="left", maintain_order="left")


def _lines(sample: Sample, sheet: Sheet) -> pl.DataFrame:
    lines = read_lines(sheet, None).drop("tour_id", "wave_id", "seconds")
    cases = pl.col("cases")
    base = pl.lit("case")
    for unit, has_it in line_units(sheet).items():
        cases = pl.when(has_it).then(pl.col("cases") * unit.multiple).otherwise(cases)
        base = pl.when(has_it).then(pl.lit(unit.base)).otherwise(base)
    return with_facts(lines.with_columns(sheet.cells["row"], cases=cases, unit=base), sample, sheet.options)
