"""How many calendar months some days of orders stand for."""

import calendar
from datetime import date

import polars as pl

from slotting_pipeline.demand.periods import DAY, add_months
from slotting_pipeline.demand.working_days import LONG_WEEKEND

DAYS_IN_A_MONTH = 365.25 / 12


def calendar_months(working_days: pl.Series) -> float:
    """Returns the months from the first day to the last, with the days off that belong to them."""
    first: date = working_days[0]
    end: date = working_days[-1] + DAY
    month_start = add_months(first, 0)
    month_end = add_months(end - DAY, 1)
    is_whole_months = first - month_start < LONG_WEEKEND and month_end - end < LONG_WEEKEND
    if is_whole_months:
        return _months_since_year_0(month_end) - _months_since_year_0(month_start)
    # Monday to Friday stand for a whole week.
    worked = {day.weekday() for day in working_days}
    while end.weekday() not in worked:
        end += DAY
    return _months_since_year_0(end) - _months_since_year_0(first)


def _months_since_year_0(day: date) -> float:
    return 12 * day.year + day.month + (day.day - 1) / calendar.monthrange(day.year, day.month)[1]
