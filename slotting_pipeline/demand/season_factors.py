"""How last year's demand changed from the planning months to the period's months."""

import polars as pl

from slotting_pipeline.demand.history import History
from slotting_pipeline.demand.periods import Period, add_months
from slotting_pipeline.journal import Journal

PRIOR_CASES_PER_DAY = 1.0
BOUNDS = (1 / 3, 3.0)
MOST_ABSENT_SHARE = 0.25
OTHER_SEASON_FACTOR = 1.5
FEWEST_DAYS_OF_A_SEASON = 20


def season_factors(skus: pl.DataFrame, period: Period, history: History) -> pl.Series | None:
    """Returns a factor for each row of `skus`, or None where the history is too short.

    Slow SKUs lean on their family's factor. One that was launched, dropped or long out of stock then takes it whole.
    """
    spans = {"before": _a_year_earlier(history.window), "after": _a_year_earlier(period)}
    rates = skus.select("sku", "family")
    absent = set[str]()
    for name, span in spans.items():
        days = history.working_days(span)
        if days.is_empty() or add_months(span.start, days.dt.month_start().n_unique()) < span.end:
            return None
        cases = span.orders(history.adjusted.lines).group_by("sku").agg((pl.sum("cases") / len(days)).alias(name))
        rates = rates.join(cases, on="sku", how="left", maintain_order="left").fill_null(0)
        first = history.adjusted.working_days.search_sorted(days[0])
        overlap = pl.col("end").clip(first, first + len(days)) - pl.col("first").clip(first, first + len(days))
        missed = history.adjusted.absences.group_by("sku").agg(days=overlap.sum())
        absent |= set(missed.filter(pl.col("days") > MOST_ABSENT_SHARE * len(days))["sku"])
    is_present = ~pl.col("sku").is_in(list(absent))
    prior = PRIOR_CASES_PER_DAY
    before = pl.col("before")
    after = pl.col("after")
    family = (((after * is_present).sum() + prior) / ((before * is_present).sum() + prior)).over("family")
    own = (after + prior * family) / (before + prior)
    factor = pl.when(is_present & (before > 0) & (after > 0)).then(own).otherwise(family)
    return rates.select(factor.clip(*BOUNDS)).to_series()


def warn_of_another_season(period: Period, history: History, journal: Journal) -> None:
    """For a history that is too short for factors, but has the period's months of a year before."""
    spans = _a_year_earlier(period), history.window
    days = [len(history.working_days(span)) for span in spans]
    if min(days) < FEWEST_DAYS_OF_A_SEASON:
        return
    then, lately = (
        float(span.orders(history.adjusted.lines)["cases"].sum()) / count
        for span, count in zip(spans, days, strict=True)
    )
    if max(then, lately) > OTHER_SEASON_FACTOR * min(then, lately) > 0:
        journal.caution(
            f"The plan may be for the wrong season: it rests on orders with {lately / then:.1f} times the daily demand "
            "of the same months a year before. To adjust it for the seasons, add the orders from "
            f"{_a_year_earlier(history.window).start} on, or give seasonal SKUs an expected_cases_per_day."
        )


def _a_year_earlier(span: Period) -> Period:
    """In whole months, and at least one."""
    start = add_months(span.start, -12)
    return Period(start, max(add_months(span.end, -12), add_months(start, 1)))
