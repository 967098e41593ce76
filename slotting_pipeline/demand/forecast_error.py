"""How far a forecast was from the orders that came."""

import polars as pl

from slotting_pipeline.demand.forecast import daily_rates, rates_in
from slotting_pipeline.demand.history import history_for, planning_window
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.demand.working_days import order_days, working_days
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.plans import ForecastErrors
from slotting_pipeline.warehouse.site import Site


def forecast_error(forecast: pl.DataFrame, unseen: pl.DataFrame, is_backtest: bool) -> pl.DataFrame:
    """Returns the table `forecast_errors`, for a table of `cases_per_day` and orders that it was not made from."""
    days = working_days(order_days(unseen))
    actual = rates_in(unseen, len(days)).select("sku", actual="cases_per_day")
    both = forecast.select("sku", "cases_per_day").join(actual, on="sku", how="full").sort("sku", "sku_right")
    miss = pl.col("cases_per_day").fill_null(0) - pl.col("actual").fill_null(0)
    shares = both.select(error_pct=miss.abs().sum(), bias_pct=miss.sum()) * (100 / float(both["actual"].sum()))
    return ForecastErrors.from_rows([(days[0], days[-1], is_backtest, *(round(share, 6) for share in shares.row(0)))])


def backtest_error(site: Site, orders: pl.DataFrame, window: Period) -> pl.DataFrame:
    """Returns the error of forecasting the planning window from the orders before it; no row if there are none."""
    days = order_days(orders.filter(pl.col("date") < window.start))
    if days.is_empty():
        return ForecastErrors.from_rows([])
    # Today's expectations say nothing about that time.
    skus = site.skus.with_columns(expected_cases_per_day=pl.lit(None, pl.Float64), replaces=pl.lit(None, pl.String))
    history = history_for(skus, orders, planning_window(site.settings, days, window), window)
    return forecast_error(daily_rates(skus, window, history, Journal()), window.orders(orders), is_backtest=True)
