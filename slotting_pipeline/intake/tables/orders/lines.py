"""The order lines of one file, in cases."""

from datetime import date

import polars as pl

from slotting_pipeline.demand.successors import successors
from slotting_pipeline.errors import Answer, set_command
from slotting_pipeline.intake.forms.measures import split_cell, split_header
from slotting_pipeline.intake.forms.quantity_units import CASE, EACH, quantity_unit
from slotting_pipeline.intake.meanings.columns import is_header_of_pieces
from slotting_pipeline.intake.meanings.dates import read_dates
from slotting_pipeline.intake.meanings.numbers import read_numbers
from slotting_pipeline.intake.meanings.quantities import Units, in_cases
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.times import local_times
from slotting_pipeline.intake.plausibility import check_quantities
from slotting_pipeline.intake.tables.orders.unused_columns import judge_order_columns
from slotting_pipeline.intake.tables.skus.codes import sku_codes
from slotting_pipeline.journal import COLUMNS_CHECK
from slotting_pipeline.settings import Periods

_ANY_QUARTER = Periods(first=date(2000, 1, 1), start_months=(1, 4, 7, 10))


def read_lines(sheet: Sheet, skus: pl.DataFrame | None, periods: Periods | None = None) -> pl.DataFrame:
    """All lines of a file in cases, unusable ones too. Units stay as they are where `skus` could not be read.

    `seconds` is the time of day, where the file has one.
    """
    quantity = _quantities(sheet)
    codes = sku_codes(sheet, skus)
    order_ids = _order_ids(sheet)
    if "date" in sheet.headers:
        days, seconds = local_times(sheet, read_dates(sheet, "date"), periods.given_timezone if periods else None)
    else:
        days = _days_for_undated(sheet, order_ids, periods or _ANY_QUARTER)
        seconds = pl.repeat(None, len(days), dtype=pl.Int32, eager=True).alias("seconds")
    lines = pl.DataFrame([days, order_ids, codes])
    judge_order_columns(sheet, lines.with_columns(quantity=quantity))
    cases = _in_cases(sheet, quantity, codes, skus)
    sheet.problems.raise_if_any()
    _caution_of_waves_as_tours(sheet)
    _caution_of_dozens(sheet)
    sheet.tell_how_it_was_read()
    return lines.with_columns(cases.alias("cases"), sheet.text("tour_id"), sheet.text("wave_id"), seconds)


def line_units(sheet: Sheet) -> Units:
    """Returns each unit in use, and whether each line has it: by its cell, its unit column, a setting or the header."""
    mapped = sheet.options.units
    declared = sheet.options.quantity_unit
    header = sheet.headers.get("cases")
    by_header = EACH if header is None or is_header_of_pieces(header) else quantity_unit(split_header(header)[1], {})
    default = {"cases": CASE, "eaches": EACH}[declared] if declared else by_header or CASE
    in_cells = {text: word for text in sheet.texts("cases") if (word := split_cell(text)[1])}
    if not sheet.has("unit") and not in_cells:
        return {default: pl.repeat(True, sheet.cells.height, eager=True)}
    meanings = {text: quantity_unit(text, mapped) for text in {*sheet.texts("unit"), *in_cells.values()}}
    units = sorted({default, *filter(None, meanings.values())})
    numbers = {text: units.index(unit) for text, unit in meanings.items() if unit}
    why = (
        "That unit is unknown. Write case or each; or say that it is a case, each, layer, pallet or a number of "
        f"eaches, as with `{set_command('input.units', 'Sleeve', 6)}`."
    )
    of_cells = {text: numbers.get(word) for text, word in in_cells.items()}
    number = sheet.text("cases").replace_strict(of_cells, default=None, return_dtype=pl.Int64)
    if sheet.has("unit") and not declared:
        is_unstated = sheet.is_blank("unit") & ~sheet.is_blank("cases") & number.is_null()
        sheet.reject(is_unstated, "unit", "Fill it in, or set input.quantity_unit.")
    number = number.fill_null(sheet.choice("unit", numbers.get, pl.Int64, why)).fill_null(units.index(default))
    return {unit: has_it for i, unit in enumerate(units) if (has_it := number == i).any()}


def _quantities(sheet: Sheet) -> pl.Series:
    if "cases" not in sheet.headers:
        unit = "case" if sheet.options.quantity_unit == "cases" else "piece"
        sheet.journal.note(f"{sheet.file} has no quantities, so each row counts as one {unit}.", beside_headline=True)
        return pl.repeat(1.0, sheet.cells.height, eager=True)
    quantity = read_numbers(sheet, "cases")
    check_quantities(sheet, quantity)
    return -quantity if sheet.options.picks_are_negative else quantity


def _order_ids(sheet: Sheet) -> pl.Series:
    if "order_id" in sheet.headers:
        return sheet.text("order_id")
    sheet.journal.caution(
        f"{sheet.file} has no order numbers, so each row is picked as an order by itself. If rows are picked together, "
        "the travel is too high. Export the order numbers, and name their column with "
        f"`{set_command('input.columns.orders', 'order_id', 'HEADER')}`."
    )
    return sheet.cells.select(order_id=pl.lit(f"{sheet.file}:") + pl.col("row").cast(pl.String)).to_series()


def _days_for_undated(sheet: Sheet, order_ids: pl.Series, periods: Periods) -> pl.Series:
    """The orders are spread evenly over the weekdays of the first period, in the order of the file."""
    months = pl.date_range(periods.first, periods.first.replace(year=periods.first.year + 1), "1mo", eager=True)
    end = months.filter(months.dt.month().is_in(periods.start_months))[1]
    days = pl.date_range(periods.first, end, closed="left", eager=True)
    weekdays = days.filter(days.dt.weekday() <= 5)
    sheet.journal.caution(
        f"{sheet.file} has no dates, so the plan is made in hindsight, which flatters it. Its orders are taken to fill "
        f"the one period from {periods.first}. Monthly figures and paybacks hold only if the file covers about that "
        "long. Export the dates to end this."
    )
    distinct = order_ids.drop_nulls().unique(maintain_order=True)
    weekdays = weekdays.head(len(distinct))
    own_days = weekdays.gather(pl.int_range(len(distinct), eager=True) * len(weekdays) // max(len(distinct), 1))
    return order_ids.replace_strict(distinct, own_days, default=None, return_dtype=pl.Date).cast(pl.Date).alias("date")


def _in_cases(sheet: Sheet, quantity: pl.Series, codes: pl.Series, skus: pl.DataFrame | None) -> pl.Series:
    units = line_units(sheet)
    if skus is None:
        return quantity
    # The lines of a SKU that has left the master will be its successor's.
    gone = {old: new for old, new in successors(skus).items() if old not in skus["sku"]}
    return in_cases(sheet, quantity, units, codes.replace(gone) if gone else codes, skus, "sku")


def _caution_of_dozens(sheet: Sheet) -> None:
    """In Dutch, "dozen" are boxes. Only a unit in brackets is surely one."""
    header = sheet.headers.get("cases", "")
    is_by_header = not (sheet.options.quantity_unit or sheet.has("unit") or header.endswith((")", "]")))
    if is_by_header and split_header(header)[1] == "dozen" and sheet.options.units.get("dozen") != 12:
        boxes = Answer("they are boxes", "input", "quantity_unit", "cases")
        dozens = Answer("they are dozens", "input.units", "dozen", 12)
        text = f"{sheet.file}: the quantities in {header!r} are read as dozens. {boxes.as_advice} {dozens.as_advice}"
        sheet.journal.caution(text, COLUMNS_CHECK)


def _caution_of_waves_as_tours(sheet: Sheet) -> None:
    header = sheet.headers.get("tour_id")
    if header and "wave_id" in sheet.table.candidates([header], {}):
        answer = Answer("it is a wave", "input.columns.orders", "wave_id", header)
        sheet.caution(
            f"site.toml maps {header!r} to tour_id, so each of its values is replayed as one tour. "
            f"A wave is usually picked in many tours. {answer.as_advice}",
            COLUMNS_CHECK,
        )
