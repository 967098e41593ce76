"""What the report's charts show."""

import numpy as np
import polars as pl

from slotting_pipeline.demand.months import DAYS_IN_A_MONTH
from slotting_pipeline.errors import counted
from slotting_pipeline.outputs.floor_plan import COLOURS, family_colours
from slotting_pipeline.outputs.line_chart import Axis, Line, LineChart, chart_of_numbers, number_axis
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.planning.verdict import Verdict

MOST_FAMILY_LINES = 8
MOST_MONTHS = 36
MOST_MONTH_TICKS = 6
MOST_POINTS = 200
"""Of one class in the ABC curve. More would not be seen."""


def report_charts(plan: PlannedPeriod) -> dict[str, LineChart]:
    charts = {"abc": _abc(plan), "seasons": _seasons(plan)}
    if plan.tables["plan_stages"]["hours_saved"].count() or plan.tables["plan_options"].height > 1:
        charts["moves"] = _moves(plan)
    if plan.verdict.work_weeks and plan.verdict.payback_days:
        charts["payback"] = _payback(plan.verdict, plan.verdict.payback_days)
    return charts


def _abc(plan: PlannedPeriod) -> LineChart:
    skus = plan.tables["abc_classification"].join(plan.tables["period_demand"], on="sku")
    cases = np.sort(skus["cases_per_day"].to_numpy())[::-1]
    share = np.r_[0, np.cumsum(cases) / (cases.sum() or 1)]
    lines = []
    start = 0
    for name, colour in zip("ABC", COLOURS, strict=False):
        end = start + skus.filter(abc=pl.lit(name)).height
        ranks = [*range(start, end, (end - start) // MOST_POINTS + 1), end]
        label = f"{name}: {counted(end - start, 'SKU')}"
        lines.append(Line([(rank, share[rank]) for rank in ranks], colour, label, "area"))
        start = end
    shares = Axis(f"Share of {plan.site.case_word}s", 0, 1, {fifth / 5: f"{fifth / 5:.0%}" for fifth in range(6)})
    return LineChart(number_axis("SKUs, the busiest first", [start], least_step=1), shares, lines)


def _seasons(plan: PlannedPeriod) -> LineChart:
    """Months are numbered from the year 0, and each has its point in its middle."""
    number = pl.col("month").dt.year() * 12 + pl.col("month").dt.month() - 1
    start, end = (day.year * 12 + day.month - 1 for day in (plan.period.start, plan.period.end))
    demand = plan.tables["monthly_demand"].join(plan.site.skus, on="sku")
    rates = (
        demand.group_by("family", number=number)
        .agg(rate=pl.sum("cases") / pl.max("working_days"))
        .filter(pl.col("number").is_between(start - MOST_MONTHS, end + 12))
        .sort("number")
    )
    families = demand.group_by("family").agg(pl.sum("cases")).sort(-pl.col("cases"), "family")["family"]
    colours = family_colours(plan.site)
    lines = []
    for family in families.head(MOST_FAMILY_LINES):
        points = rates.filter(family=pl.lit(family)).select(pl.col("number") + 0.5, "rate").rows()
        lines.append(Line(points, colours[family], family if len(colours) > 1 else None))
    first = min([start, *rates["number"]])
    last = max([end - 1, *rates["number"]]) + 1
    starts = [month for month in range(first, last + 1) if month % 12 + 1 in plan.site.settings.periods.start_months]
    ticks: dict[float, str] = dict.fromkeys(starts, "")
    for month in starts[:: len(starts) // MOST_MONTH_TICKS + 1]:
        ticks[month] = f"{month // 12}-{month % 12 + 1:02}"
    cases = number_axis(f"{plan.site.case_word.capitalize()}s a working day", rates["rate"])
    return LineChart(Axis("", first, last, ticks), cases, lines, shaded=(start, end))


def _moves(plan: PlannedPeriod) -> LineChart:
    saved = pl.col("hours_saved") / plan.verdict.months
    options = plan.tables["plan_options"].select("crew_hours", saved)
    stages = plan.tables["plan_stages"].select(pl.col("crew_hours").cum_sum(), saved)
    lines = [Line([(0, 0), *stages.drop_nulls().rows()], COLOURS[0], "This plan, after each stage")]
    if options.height > 1:
        label = "The options, each a plan of its own"
        lines.append(Line([(0, 0), *options.drop_nulls().rows()], COLOURS[5], label, "dashed"))
    elif plan.verdict.gap_to_routed_hours is not None and plan.way_to_routed:
        whole = (plan.verdict.saved_hours + plan.verdict.gap_to_routed_hours) / plan.verdict.months
        lines.append(Line([(plan.way_to_routed[1], whole)], COLOURS[2], "All slotted anew"))
    return chart_of_numbers("Crew hours of moving", "Labour hours saved a month", lines)


def _payback(verdict: Verdict, payback_days: float) -> LineChart:
    days, saved_hours = verdict.saved_by_day()
    end = 1.25 * max(days[-1], payback_days)
    a_day = (verdict.saved_hours - verdict.levels_saved_hours) / (verdict.months * DAYS_IN_A_MONTH)
    saved = [*zip(days / 7, saved_hours, strict=True)][:: len(days) // MOST_POINTS]
    saved += [(days[-1] / 7, saved_hours[-1]), (end / 7, saved_hours[-1] + a_day * (end - days[-1]))]
    spent = [(0, 0), (days[-1] / 7, verdict.work_hours), (end / 7, verdict.work_hours)]
    lines = [Line(saved, COLOURS[0], "Labour saved so far"), Line(spent, COLOURS[5], "Crew hours spent", "dashed")]
    return chart_of_numbers("Weeks from the first step", "Hours", lines)
