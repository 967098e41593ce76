"""The report's line charts, as SVG."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib as mpl
import numpy as np
import polars as pl
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from slotting_pipeline.errors import counted
from slotting_pipeline.outputs.floor_plan import COLOURS, family_colours
from slotting_pipeline.outputs.plan import PlannedPeriod

MOST_FAMILY_LINES = 8
MOST_MONTHS = 36
GREY = "#59636e"
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "slotting",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.limits": (-4, 9),
    "legend.frameon": False,
}


@contextmanager
def _chart(into: dict[str, Markup], name: str, x_label: str, y_label: str) -> Iterator[Axes]:
    figure = Figure(figsize=(5.4, 3.1))
    figure.subplots_adjust(0.14, 0.16, 0.97, 0.97)
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    yield axes
    figure.savefig(svg := io.StringIO(), format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    # Safe as markup, since no chart holds users' text: their legends are in the page.
    into[name] = Markup(svg.getvalue()[svg.getvalue().index("<svg") :])


def report_charts(plan: PlannedPeriod) -> dict[str, Markup]:
    charts: dict[str, Markup] = {}
    with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
        with _chart(charts, "abc", "SKUs, the busiest first", f"Share of {plan.site.case_word}s") as axes:
            _abc(axes, plan.tables["abc_classification"].join(plan.tables["period_demand"], on="sku"))
        with _chart(charts, "seasons", "", f"{plan.site.case_word.capitalize()}s a working day") as axes:
            _seasons(axes, plan)
        if plan.tables["plan_stages"]["hours_saved"].count() or plan.tables["plan_options"].height > 1:
            with _chart(charts, "moves", "Crew hours of moving", "Labour hours saved") as axes:
                _moves(axes, plan)
    return charts


def busiest_families(plan: PlannedPeriod) -> list[str]:
    cases = plan.tables["monthly_demand"].join(plan.site.skus, on="sku").group_by("family").agg(pl.sum("cases"))
    return cases.sort(-pl.col("cases"), "family")["family"].head(MOST_FAMILY_LINES).to_list()


def _abc(axes: Axes, skus: pl.DataFrame) -> None:
    cases = np.sort(skus["cases_per_day"].to_numpy())[::-1]
    share = np.r_[0, np.cumsum(cases) / (cases.sum() or 1)]
    start = 0
    for name, colour in zip("ABC", COLOURS, strict=False):
        end = start + skus.filter(abc=pl.lit(name)).height
        axes.fill_between(
            range(start, end + 1), share[start : end + 1], color=colour, label=f"{name}: {counted(end - start, 'SKU')}"
        )
        start = end
    axes.set(xlim=(0, max(start, 1)), ylim=(0, 1.02))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="lower right", frameon=True, framealpha=1)


def _seasons(axes: Axes, plan: PlannedPeriod) -> None:
    number = pl.col("month").dt.year() * 12 + pl.col("month").dt.month() - 1
    start, end = (day.year * 12 + day.month - 1 for day in (plan.period.start, plan.period.end))
    rates = (
        plan.tables["monthly_demand"]
        .join(plan.site.skus, on="sku")
        .group_by("family", number=number)
        .agg(rate=pl.sum("cases") / pl.max("working_days"))
        .filter(pl.col("number").is_between(start - MOST_MONTHS, end + 12))
        .sort("number")
    )
    for family in busiest_families(plan):
        line = rates.filter(family=pl.lit(family))
        axes.plot(line["number"] + 0.5, line["rate"], color=family_colours(plan.site)[family], marker=".")
    months = range(min([start, *rates["number"]]), max([end - 1, *rates["number"]]) + 2)
    starts = [month for month in months if month % 12 + 1 in plan.site.settings.periods.start_months]
    for month in starts:
        axes.axvline(month, color="#d0d7de", linewidth=0.8, zorder=0)
    axes.axvspan(start, end, color="#eaeef2", zorder=-1)
    ticks = starts[:: len(starts) // 6 + 1]
    axes.set_xticks(ticks, [f"{month // 12}-{month % 12 + 1:02}" for month in ticks])
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])


def _moves(axes: Axes, plan: PlannedPeriod) -> None:
    options = plan.tables["plan_options"]
    stages = plan.tables["plan_stages"]
    axes.axhline(0, color="#d0d7de", linewidth=0.8, zorder=0)
    work = np.r_[0, stages["crew_hours"].cum_sum()]
    saved = np.r_[0, stages["hours_saved"]]
    axes.plot(work, saved, color=COLOURS[0], marker=".", markersize=5, label="This plan, after each stage")
    if options.height > 1:
        work = np.r_[0, options["crew_hours"]]
        saved = np.r_[0, options["hours_saved"]]
        style = {"color": COLOURS[5], "markevery": slice(1, None), "label": "The options, each a plan of its own"}
        axes.plot(work, saved, "D--", linewidth=1, **style)  # type: ignore[arg-type]
    elif plan.verdict.gap_to_routed_hours is not None and plan.way_to_routed:
        whole = plan.verdict.saved_hours + plan.verdict.gap_to_routed_hours
        axes.plot(plan.way_to_routed[1], whole, "s", color=COLOURS[2], label="All slotted anew")
    axes.legend(loc="best")
