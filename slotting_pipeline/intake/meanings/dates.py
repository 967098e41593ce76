"""A column of dates, in the one order of day, month and year that suits them all."""

import polars as pl

from slotting_pipeline.demand.periods import EARLIEST_DATE, LATEST_DATE
from slotting_pipeline.errors import InputError, Question
from slotting_pipeline.intake.forms import spellings
from slotting_pipeline.intake.meanings.sheet import Sheet


def read_dates(sheet: Sheet, column: str) -> pl.Series:
    texts = sheet.texts(column)
    orders = [sheet.options.date_order] if sheet.options.date_order else ["dmy", "mdy"]
    readings = [{text: spellings.parse_date(text, order) for text in texts} for order in orders]
    readings.sort(key=lambda reading: sum(day is None for day in reading.values()))
    best = readings[0]
    _require_one_reading(sheet, column, best, readings[-1])
    days = sheet.translated(column, best, pl.Date, "Write a date such as 2024-01-15, or set input.date_order.")
    span = f"Give a date from {EARLIEST_DATE} to {LATEST_DATE}."
    sheet.reject((days < EARLIEST_DATE) | (days > LATEST_DATE), column, span)
    return days


def _require_one_reading(sheet: Sheet, column: str, best: spellings.Days, other: spellings.Days) -> None:
    if best != other and all(other[text] for text in best if best[text]):
        raise _question(sheet, column, next(text for text in best if best[text] != other[text]), ("dmy", "mdy"))
    if not sheet.options.date_order and (example := spellings.likely_year_first(best)):
        raise _question(sheet, column, example, ("ymd", "dmy", "mdy"))
    if sheet.delimiter is None and (example := spellings.likely_swapped(best)):
        raise InputError(
            f"{sheet.place(column, example)} may have day and month swapped: only days up to 12 are date cells, "
            "and later days are text. A spreadsheet does that to foreign dates. Use the export as it came."
        )


def _question(sheet: Sheet, column: str, text: str, orders: tuple[str, ...]) -> Question:
    days = {order: day for order in orders if (day := spellings.parse_date(text, order))}
    either = " or ".join(map(str, sorted(set(days.values()))))
    problem = f"{sheet.place(column, text)} could be {either}, and no date in the file settles it."
    return Question.about("input.date_order", problem, {order: f"{text} is {day}" for order, day in days.items()})
