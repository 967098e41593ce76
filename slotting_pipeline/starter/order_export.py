"""A user's order files, understood: their columns and habits go into site.toml."""

from dataclasses import dataclass
from functools import partial

import polars as pl

from slotting_pipeline.errors import InputError, Question, listed
from slotting_pipeline.intake.forms.grid import Grid
from slotting_pipeline.intake.meanings.columns import ORDERS, TableColumns
from slotting_pipeline.intake.meanings.headers import words_of
from slotting_pipeline.intake.meanings.numbers import read_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.orders.lines import line_units, read_lines
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input
from slotting_pipeline.starter.export_habits import set_habits
from slotting_pipeline.starter.line_columns import LineColumns, Reading
from slotting_pipeline.starter.line_facts import with_facts
from slotting_pipeline.starter.samples import Sample
from slotting_pipeline.starter.settings_file import SettingsFile

_TEXTS = ("description", "family", "subfamily", "location", "aisle", "coordinates")
_SIGNED = ("x_m", "y_m", "level")
_SHOP_WORDS = {"price", "cost", "rate", "preis", "precio", "prix", "prezzo", "lineitem"}


@dataclass(frozen=True)
class OrderExport:
    lines: pl.DataFrame
    """The picks: `date`, `order_id`, `sku`, `cases` in the line's own `unit`, and what else the files hold."""
    has_prices: bool
    names_no_unit: bool


def choose_order_columns(
    sample: Sample, known_codes: list[pl.Series], settings: SettingsFile, journal: Journal
) -> tuple[Reading, list[Question]]:
    """Maps in site.toml the columns that are sure. Returns those, and the questions that nobody was there to answer."""
    while True:
        chosen = settings.options.columns.get("orders", {})
        ORDERS.check_mapping(chosen)
        columns = LineColumns(sample, chosen, known_codes)
        if not columns.questions or not settings.ask:
            break
        settings.answer(columns.questions)
    found = {name: own for name, own in columns.found.items() if own}
    if "sku" in found and not columns.questions:
        found = with_facts(sample, found, chosen)
    if other_dates := columns.passed_over_dates():
        chosen_date = sample.header[found["date"][0]]
        others = " or ".join(map(repr, other_dates))
        settings.assume(f"lines were picked on their {chosen_date!r}, and not on their {others}")
    for name in ("date", "cases"):
        if columns.found.get(name) == ():
            settings.set(f"input.columns.orders.{name}", "", "the file has none")
    journal.note(f"These columns were found in {sample.file}.")
    obvious = ORDERS.candidates(sample.header, {})
    for name, own in sorted(found.items(), key=lambda item: item[1]):
        headers = [sample.header[place] for place in own]
        example = f"such as {sample.examples(own, 1)}"
        journal.note(f"  {name:<17}{' + '.join(map(repr, headers))}, {example}")
        if name in ORDERS.synonyms and (headers != [name] or obvious.get(name) != list(own)):
            settings.set(f"input.columns.orders.{name}", headers[0], example)
    journal.note("To read another column, edit [input.columns.orders] in site.toml.")
    if for_other_files := [
        repr(sample.header[at]) for name in found if name not in ORDERS.synonyms for at in found[name]
    ]:
        journal.note(
            f"These columns are used just once, to write the files that raw/ lacks: {listed(for_other_files)}. Later "
            "commands read those files instead, and list these columns as not used."
        )
    return found, columns.questions


def understand_orders(
    samples: list[Sample], found: Reading, settings: SettingsFile, journal: Journal
) -> OrderExport | None:
    """Returns None where there are no order lines. `found` is the reading of the first file, which serves for all."""
    grid = samples[0].grid
    headers = {column: tuple(grid.header[place] for place in own) for column, own in found.items()}
    ORDERS.locate(samples[0].file, grid.header, settings.options.columns.get("orders", {}))
    if "sku" not in found:
        raise InputError(f"{samples[0].file} needs a column of SKUs. Map it as sku under [input.columns.orders].")
    set_habits(samples[0], found, settings, journal)
    read = [settings.settled(partial(_lines, sample.file, sample.grid, headers, settings)) for sample in samples]
    lines = pl.concat((lines for lines, _ in read), how="diagonal").filter(pl.col("cases") > 0)
    lines = lines.drop_nulls(["date", "order_id", "sku"])
    if "order_id" in found and lines.height >= 20 and lines["order_id"].n_unique() == lines.height:
        journal.warn(
            f"Every order has one line by {headers['order_id'][0]!r}. If a customer's lines of a day go out together, "
            "map order_id to the customer."
        )
    has_prices = any(_SHOP_WORDS.intersection(words_of(header)) for header in grid.header)
    return OrderExport(lines, has_prices, read[0][1]) if lines.height else None


def _lines(
    file: str, grid: Grid, headers: dict[str, tuple[str, ...]], settings: SettingsFile, journal: Journal
) -> tuple[pl.DataFrame, bool]:
    """And whether nothing names their unit."""
    options = settings.options
    sheet = Sheet(grid, file, ORDERS, options, journal)
    lines = read_lines(sheet, None).drop("tour_id", "wave_id", "seconds")
    cases = pl.col("cases")
    base = pl.lit("case")
    for unit, has_it in line_units(sheet).items():
        cases = pl.when(has_it).then(pl.col("cases") * unit.multiple).otherwise(cases)
        base = pl.when(has_it).then(pl.lit(unit.base)).otherwise(base)
    lines = lines.with_columns(sheet.cells["row"], cases=cases, unit=base)
    if extra := {
        name: own[0] for name, own in headers.items() if name not in ORDERS.synonyms and own[0] in grid.header
    }:
        lines = lines.join(_facts(file, grid, extra, options), on="row", how="left", maintain_order="left")
    says_cases = {"case", "cases", "boxes", "cartons", "cajas", "cs"}.intersection(
        words_of(sheet.headers.get("cases", ""))
    )
    is_all_cases = (lines["unit"] == "case").all()
    return lines, is_all_cases and not (says_cases or sheet.has("unit") or options.quantity_unit)


def _facts(file: str, grid: Grid, headers: dict[str, str], options: Input) -> pl.DataFrame:
    """What the lines say of their SKUs and locations, by `row`. A bad value only leaves its line without that fact."""
    table = TableColumns("skus", (), dict.fromkeys(headers, frozenset()))
    sheet = Sheet(
        grid,
        file,
        table,
        options.model_copy(update={"columns": {"skus": headers}, "only": {}, "without": {}}),
        Journal(),
    )
    return sheet.cells.with_columns(
        read_numbers(sheet, name, -1e6 if name in _SIGNED else 1e-6, 1e6) for name in headers if name not in _TEXTS
    )
