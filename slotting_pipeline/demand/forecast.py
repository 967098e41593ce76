"""Each SKU's demand in the period, and whether it gets a position."""

import polars as pl

from slotting_pipeline.demand.history import History
from slotting_pipeline.demand.periods import Period, add_months
from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.plans import PeriodDemand
from slotting_pipeline.warehouse.site import Site

SEASON_PRIOR_CASES_PER_DAY = 1.0
SEASON_FACTOR_BOUNDS = (1 / 3, 3.0)
IS_WANTED = pl.col("status").is_in(["ordered", "new"])


def forecast_demand(
    site: Site, period: Period, history: History, monthly: pl.DataFrame, journal: Journal
) -> pl.DataFrame:
    orders = history.planning_orders
    days = orders["date"].n_unique()
    rates = orders.group_by("sku").agg(
        cases_per_day=pl.col("cases").sum() / days, visits_per_day=pl.struct("date", "order_id").n_unique() / days
    )
    known = monthly.filter(pl.col("month") < (period.end if history.is_hindsight else period.start))
    demand = (
        site.skus.join(rates, on="sku", how="left")
        .join(known.group_by("sku").agg(last_month=pl.col("month").max()), on="sku", how="left")
        .with_columns(pl.col("cases_per_day", "visits_per_day").fill_null(0))
        .sort("sku")
    )
    _note_basis(site, period, history, journal)
    if not history.is_hindsight and (factor := _season_factor(site, known, period, history.window)) is not None:
        journal.note("Demand is adjusted by how the same months changed a year before.")
        demand = demand.with_columns(pl.col("cases_per_day", "visits_per_day") * factor)
    # Counted back from the newest orders, so that an old export does not make every SKU dormant.
    a_year_ago = add_months(min(period.start, history.window.end), -12)
    is_dormant = (pl.col("last_month") < a_year_ago) & (pl.col("cases_per_day") == 0)
    demand = demand.with_columns(
        status=pl.when(~pl.col("active"))
        .then(pl.lit("inactive"))
        .when(pl.col("last_month").is_null())
        .then(pl.lit("new"))
        .when(is_dormant & pl.col("pinned_location").is_null())
        .then(pl.lit("dormant"))
        .otherwise(pl.lit("ordered"))
    )
    for status, meaning in {
        "inactive": "are inactive and get no position",
        "dormant": "were last ordered over a year ago and get no position",
        "new": "were never ordered before, and are slotted as class C",
    }.items():
        if len(skus := demand.filter(status=status)["sku"]):
            journal.note(f"{len(skus):,} SKUs {meaning}: {listed(skus)}.")
    return PeriodDemand.conform(demand)


def _note_basis(site: Site, period: Period, history: History, journal: Journal) -> None:
    asked_hindsight = site.settings.demand.basis == "hindsight"
    if history.is_hindsight and not asked_hindsight:
        journal.warn(f"No orders come before {period.start}, so the plan uses the period's own orders (hindsight).")
    elif asked_hindsight and not history.is_hindsight:
        journal.warn(f"{period} has no orders yet, so the plan uses history instead of hindsight.")
    journal.note(f"The planning orders are those of {history.window}.")


def _season_factor(site: Site, monthly: pl.DataFrame, period: Period, window: Period) -> pl.Series | None:
    """Last year's step from the planning months to the period's months. Slow SKUs lean on their family's step."""
    before = Period(add_months(window.start, -12), add_months(window.end, -12))
    rates = {}
    for name, span in {"before": before, "after": period.months_earlier(12)}.items():
        rows = monthly.filter(pl.col("month").is_between(span.start, span.end, closed="left"))
        months = rows.unique("month")
        if months.is_empty() or add_months(span.start, months.height) < span.end:
            return None
        rates[name] = (
            site.by_sku(rows.group_by("sku").agg(pl.col("cases").sum()), "cases") / months["working_days"].sum()
        )
    prior = SEASON_PRIOR_CASES_PER_DAY
    family = ((pl.col("after").sum() + prior) / (pl.col("before").sum() + prior)).over("family")
    own = (pl.col("after") + prior * family) / (pl.col("before") + prior)
    # A SKU launched or dropped then shows no season of its own.
    factor = pl.when((pl.col("before") > 0) & (pl.col("after") > 0)).then(own).otherwise(family)
    return site.skus.with_columns(**rates).select(factor.clip(*SEASON_FACTOR_BOUNDS)).to_series()
