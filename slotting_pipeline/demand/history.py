"""Which orders a plan may learn from, and how much each counts."""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from slotting_pipeline.demand.periods import DAY, Period, add_months, period_around
from slotting_pipeline.errors import InputError
from slotting_pipeline.schemas.inputs import MonthlyDemand
from slotting_pipeline.settings import Settings

HISTORY_MONTHS = 13
NEARLY_COMPLETE = timedelta(7)
HALF_LIFE_DAYS = 60
SAME_SEASON_WEIGHT = 0.2


@dataclass(frozen=True)
class History:
    """With `basis = "history"`, nothing here is dated in or after the period."""

    window: Period
    is_hindsight: bool
    planning_orders: pl.DataFrame
    """The lines of `window`: the latest period, or in hindsight the period itself."""
    weighted_orders: pl.DataFrame
    """About a year of lines, with a `weight` for their age and season."""


def monthly_demand(orders: pl.DataFrame) -> pl.DataFrame:
    """Small enough to keep all history at hand, so that a period loads only the order lines near it."""
    month = pl.col("date").dt.month_start().alias("month")
    days = orders.select(pl.col("date").unique()).group_by(month).agg(working_days=pl.len())
    cases = orders.group_by(month, "sku").agg(pl.col("cases").sum())
    return MonthlyDemand.conform(cases.join(days, on="month")).sort("month", "sku")


def orders_needed(monthly: pl.DataFrame, period: Period) -> Period:
    """The span of order lines that planning and evaluating `period` can use."""
    earlier = monthly["month"].filter(monthly["month"] < period.start).to_list()
    return Period(add_months(max(earlier), 1 - HISTORY_MONTHS) if earlier else period.start, period.end)


def history_for(settings: Settings, orders: pl.DataFrame, period: Period) -> History:
    earlier, own = orders.filter(pl.col("date") < period.start), period.orders(orders)
    if earlier.is_empty() or (settings.demand.basis == "hindsight" and not own.is_empty()):
        if own.is_empty():
            raise InputError(f"There are no orders in or before {period}. Plan a later period, or add orders.")
        return History(period, True, own, own.with_columns(weight=pl.lit(1.0)))
    newest: date = earlier.select(pl.col("date").max()).item()
    window = period_around(settings.periods, period.start - DAY)
    if not max(window.start, window.end - NEARLY_COMPLETE) <= newest:
        # The latest period is only partly there: take as many days, up to the newest order.
        window = Period(newest + DAY - (window.end - window.start), newest + DAY)
    last_year = period.months_earlier(12)
    age_days = (pl.lit(newest) - pl.col("date")).dt.total_days()
    in_season = pl.col("date").is_between(last_year.start, last_year.end, closed="left")
    weighted = earlier.filter(pl.col("date") >= add_months(newest, 1 - HISTORY_MONTHS)).with_columns(
        weight=0.5 ** (age_days / HALF_LIFE_DAYS) + SAME_SEASON_WEIGHT * in_season
    )
    return History(window, False, window.orders(earlier), weighted)
