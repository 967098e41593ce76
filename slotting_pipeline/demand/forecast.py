"""Each SKU's demand in the period, and whether it gets a position."""

from collections.abc import Collection
from datetime import timedelta

import polars as pl

from slotting_pipeline.demand.adjustments import KINDS
from slotting_pipeline.demand.history import History
from slotting_pipeline.demand.periods import Period, add_months
from slotting_pipeline.demand.season_factors import season_factors, warn_of_another_season
from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.plans import PeriodDemand
from slotting_pipeline.warehouse.site import Site

IS_WANTED = pl.col("status").is_in(["ordered", "new"])
THIN_HISTORY_SHARE = 1 / 3
OLD_HISTORY_DAYS = 62
STEADY_SHARE_OF_DAYS = 0.5
NOTABLE_SHARE_OF_LINES = 0.02


def forecast_demand(
    site: Site,
    period: Period,
    history: History,
    monthly: pl.DataFrame,
    journal: Journal,
    selling_through: Collection[str] = (),
) -> pl.DataFrame:
    """Returns the table `period_demand`. The SKUs that are `selling_through` get a position, though not active."""
    _note_basis(site, period, history, journal)
    known = monthly.filter(pl.col("month") < history.window.end)
    reasons = pl.DataFrame(history.adjusted.reasons, dict.fromkeys(["sku", "kind", "text"], pl.String), orient="row")
    demand = (
        daily_rates(site.skus, period, history, journal)
        .join(known.group_by("sku").agg(last_month=pl.col("month").max()), on="sku", how="left")
        .join(reasons.group_by("sku").agg(adjustment=pl.col("text").str.join(" ")), on="sku", how="left")
        .sort("sku")
    )
    # Counted back from the newest orders, so that an old export does not make every SKU dormant.
    a_year_ago = add_months(min(period.start, history.window.end), -12)
    demand = demand.with_columns(
        status=pl.when(pl.col("sku").is_in(list(selling_through)))
        .then(pl.lit("ordered"))
        .when(~pl.col("active"))
        .then(pl.lit("inactive"))
        .when(pl.col("cases_per_day") > 0)
        .then(pl.lit("ordered"))
        .when(pl.col("last_month").is_null())
        .then(pl.lit("new"))
        .when((pl.col("last_month") < a_year_ago) & pl.col("pinned_location").is_null())
        .then(pl.lit("dormant"))
        .otherwise(pl.lit("ordered"))
    )
    for status, meaning in {
        "inactive": "Inactive or in input.exclude_skus, and so without a position",
        "dormant": "Last ordered over a year ago, and so without a position",
        "new": "Never ordered before, and slotted as class C",
    }.items():
        if len(skus := demand.filter(status=status)["sku"]):
            journal.note(f"{meaning} ({counted(len(skus), 'SKU')}): {listed(skus)}.")
    if len(selling_through):
        journal.note(f"Not active, but still ordered, and so with a position for now: {listed(selling_through)}.")
    for kind, meaning in KINDS.items():
        adjusted = demand.join(reasons.filter(kind=pl.lit(kind)), on="sku", how="semi")
        if len(skus := adjusted.sort(-pl.col("cases_per_day"), "sku")["sku"]):
            journal.note(f"{meaning} ({counted(len(skus), 'SKU')}): {listed(skus)}.")
    _warn_of_doubtful_skus(demand, history, journal)
    _warn_of_long_stock_outs(demand, history, journal)
    return PeriodDemand.conform(demand)


def daily_rates(skus: pl.DataFrame, period: Period, history: History, journal: Journal) -> pl.DataFrame:
    """Returns `skus` with the forecast `cases_per_day` and `visits_per_day`."""
    cases = pl.col("cases_per_day")
    expected = pl.col("expected_cases_per_day")
    rates = rates_in(history.planning_orders, len(history.working_days(history.window)))
    demand = skus.join(rates, on="sku", how="left", maintain_order="left")
    demand = demand.with_columns(pl.col("cases_per_day", "visits_per_day").fill_null(0))
    if not history.is_hindsight:
        factors = season_factors(skus, period, history)
        if factors is None:
            warn_of_another_season(period, history, journal)
        else:
            journal.note("Demand is adjusted by how the same months changed a year before.")
            factor = pl.when(expected.is_null()).then(factors).otherwise(1)
            demand = demand.with_columns(pl.col("cases_per_day", "visits_per_day") * factor)
    return demand.with_columns(cases_per_day=pl.coalesce(expected, cases))


def rates_in(orders: pl.DataFrame, working_days: int) -> pl.DataFrame:
    """Returns each ordered SKU's `cases_per_day` and `visits_per_day`."""
    visits = pl.struct("date", "order_id").n_unique()
    return orders.group_by("sku").agg(
        cases_per_day=pl.sum("cases") / working_days, visits_per_day=visits / working_days
    )


def _note_basis(site: Site, period: Period, history: History, journal: Journal) -> None:
    asked_hindsight = site.settings.demand.basis == "hindsight"
    days = history.working_days(history.window)
    if history.is_hindsight and not asked_hindsight:
        journal.warn(f"No orders come before {period.start}, so the plan uses the period's own orders (hindsight).")
    elif asked_hindsight and not history.is_hindsight:
        journal.warn(f"{period} has too few orders yet, so the plan uses history instead of hindsight.")
    journal.note(f"The planning orders are those of {counted(len(days), 'working day')}, {days[0]} to {days[-1]}.")
    weeks_with_orders = days.dt.truncate("1w").n_unique()
    if 7 * weeks_with_orders < THIN_HISTORY_SHARE * history.window.days:
        journal.caution(
            f"The history is thin: the plan rests on the orders of only {counted(len(days), 'working day')}, {days[0]} "
            f"to {days[-1]}. Add a whole period of orders before you move stock."
        )
    if (age_days := (period.start - days[-1]).days) > OLD_HISTORY_DAYS:
        journal.caution(
            f"The history is old: the newest planning order, of {days[-1]}, comes {round(age_days / 30.4)} months "
            "before the period. Add newer orders before you move stock."
        )


def _warn_of_doubtful_skus(demand: pl.DataFrame, history: History, journal: Journal) -> None:
    busiest_first = demand.filter(pl.col("cases_per_day") > 0).sort(-pl.col("cases_per_day"), "sku")
    last_weeks = history.working_days(history.window).tail(10)
    lately = history.planning_orders.filter(pl.col("date") >= last_weeks[0])
    if len(skus := busiest_first.filter(status="inactive").join(lately, on="sku", how="semi", maintain_order="left")):
        journal.warn(
            f"{counted(len(skus), 'inactive SKU')} {verb(len(skus), 'are')} still ordered, and "
            f"{verb(len(skus), 'get')} no position: {listed(skus['sku'])}. Mark them as active if they are still "
            "picked."
        )
    silent = history.adjusted.absences.filter(kind="silence")
    unexplained = busiest_first.filter(IS_WANTED, pl.col("expected_cases_per_day").is_null())
    if len(skus := unexplained.join(silent, on="sku", how="semi", maintain_order="left")):
        journal.warn(
            f"{counted(len(skus), 'SKU')} sold steadily and then stopped: {listed(skus['sku'])}. The plan takes that "
            "for a gap in supply. If a SKU will not return, mark it as not active, or name it in its successor's "
            "`replaces`."
        )


def _warn_of_long_stock_outs(demand: pl.DataFrame, history: History, journal: Journal) -> None:
    """Steady sellers of the span before the planning orders that have none of those, and so are forecast at 0."""
    window = history.window
    before = Period(window.start - timedelta(window.days), window.start)
    lines = before.orders(history.adjusted.lines)
    unsold = demand.filter(IS_WANTED, pl.col("cases_per_day") == 0, pl.col("expected_cases_per_day").is_null())
    days = history.working_days(before)
    steady = (
        lines.join(unsold, on="sku", how="semi")
        .group_by("sku")
        .agg(pl.len(), pl.sum("cases"), order_days=pl.n_unique("date"))
        .filter(pl.col("order_days") >= max(STEADY_SHARE_OF_DAYS * len(days), 10))
        .sort("len", "sku", descending=[True, False])
    )
    if steady.is_empty():
        return
    rates = listed(f"{sku} (it sold {cases / len(days):,.1f} a day)" for sku, cases in steady["sku", "cases"].rows())
    tell = journal.caution if steady["len"].sum() >= NOTABLE_SHARE_OF_LINES * lines.height else journal.warn
    tell(
        f"{counted(steady.height, 'SKU')} sold steadily before {window.start}, {verb(steady.height, 'have')} no orders "
        f"since, and {verb(steady.height, 'are')} forecast at 0: {rates}. If one was out of stock and returns, "
        "give it an expected_cases_per_day in the SKU list. If not, mark it as not active, or name it in its "
        "successor's `replaces`."
    )
