"""The calendar of periods."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.settings import Periods

EARLIEST_DATE = date(1990, 1, 1)
LATEST_DATE = date(2099, 12, 31)
DAY = timedelta(1)


@dataclass(frozen=True, order=True)
class Period:
    start: date
    end: date
    """The first day after it."""

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    def orders(self, orders: pl.DataFrame) -> pl.DataFrame:
        return orders.filter(pl.col("date").is_between(self.start, self.end, closed="left"))

    def months_earlier(self, months: int) -> "Period":
        return Period(add_months(self.start, -months), add_months(self.end, -months))

    def __str__(self) -> str:
        return f"{self.start} to {self.end - DAY}"


def today(calendar: Periods) -> date:
    return datetime.now(ZoneInfo(calendar.timezone)).date()


def add_months(day: date, months: int) -> date:
    """The first day of the month that lies so many months on."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def period_around(calendar: Periods, day: date) -> Period:
    """Also for days before the first period: history reaches back there."""
    if not add_months(EARLIEST_DATE, -24) <= day <= add_months(LATEST_DATE, 24):
        raise InputError(f"{day} is out of range. Give a date from {EARLIEST_DATE} to {LATEST_DATE}.")
    starts = [date(day.year + years, month, 1) for years in (-1, 0, 1) for month in calendar.start_months]
    return Period(max(start for start in starts if start <= day), min(start for start in starts if start > day))


def period_holding(calendar: Periods, day: date) -> Period:
    if day < calendar.first:
        raise InputError(f"{day} is before periods.first = {calendar.first}. Give a later date, or change site.toml.")
    return period_around(calendar, day)


def periods_between(calendar: Periods, first_day: date, last_day: date) -> list[Period]:
    periods = []
    day = max(first_day, calendar.first)
    while day <= last_day:
        periods.append(period_around(calendar, day))
        day = periods[-1].end
    return periods
