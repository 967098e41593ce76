"""Layouts side by side on one set of orders."""

from dataclasses import asdict, replace
from typing import Any, get_args

import numpy as np
import polars as pl

from slotting_pipeline.demand.months import calendar_months
from slotting_pipeline.demand.working_days import order_days, working_days
from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.plans import Evaluations, LabourByCause, PolicySavings
from slotting_pipeline.settings import Batching, Cost, RefillPolicy, Routing
from slotting_pipeline.travel import cost
from slotting_pipeline.travel.batching import QUICK, THOROUGH, Effort
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import Replay, Travel
from slotting_pipeline.warehouse.layouts import Slots, to_slots
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline.work_model import CAUSES, WorkModel

BASELINES = ("e1", "e2", "frequency")
HIGH_CRUSH_RISK = 0.05


class _Window:
    """One set of orders, replayed over any of the layouts."""

    def __init__(self, site: Site, layouts: dict[str, Slots], orders: pl.DataFrame, effort: Effort) -> None:
        """`effort` is for the carts of the site's own way of working. Other ways get quick ones."""
        self.site = site
        self.effort = effort
        self.layouts = layouts
        self.loads = make_loads(site, orders)
        self.days = order_days(orders)
        self.working_days = len(working_days(self.days))
        self._serves = {name: np.isin(self.loads.sku, slots.sku) for name, slots in layouts.items()}
        self._replays: dict[tuple[str, str | None, WorkModel], Replay] = {}

    def travel(
        self, scenario: str, routing: Routing, beside: str | None = None, work: WorkModel | None = None
    ) -> Travel:
        """Returns the work on all lines, or on those that the layout `beside` can serve too."""
        work = work or self.site.work
        if beside and (self.site.work.from_reserve or not (self._serves[scenario] & ~self._serves[beside]).any()):
            beside = None
        if (scenario, beside, work) not in self._replays:
            slots = self.layouts[scenario].only(self.layouts[beside or scenario].sku)
            effort = self.effort if work == self.site.work else QUICK
            self._replays[scenario, beside, work] = Replay(self.site, slots, self.loads, work, effort)
        return self._replays[scenario, beside, work].travel(routing)

    def pair(self, scenario: str, base: str, routing: Routing, work: WorkModel | None = None) -> tuple[Travel, Travel]:
        """Returns the work of both on the lines that both can serve."""
        return self.travel(scenario, routing, base, work), self.travel(base, routing, scenario, work)

    def base(self, routing: Routing) -> str | None:
        """Returns the layout that savings are against: the current one, or else the baseline with the least labour."""
        if "current" in self.layouts:
            return "current"
        baselines = [name for name in BASELINES if name in self.layouts]
        return min(baselines, key=lambda name: self.travel(name, routing).labour_hours, default=None)


class Evaluation:
    """Each method returns a table. They share their replays."""

    def __init__(self, site: Site, layouts: dict[str, pl.DataFrame], orders: pl.DataFrame) -> None:
        peak_day = orders.group_by("date").agg(pl.sum("cases")).sort(-pl.col("cases"), "date")["date"][0]
        self._site = site = site.sharing(*layouts.values())
        slots = {scenario: to_slots(site, layout) for scenario, layout in layouts.items()}
        self._period = _Window(site, slots, orders, THOROUGH)
        self._peak_day = _Window(site, slots, orders.filter(date=peak_day), QUICK)
        self.loads = self._period.loads

    def figures(self, basis: str, routings: list[Routing]) -> pl.DataFrame:
        """Returns a row for each layout, routing and window. The busiest day has the most cases, and starts full."""
        days_a_month = self._period.working_days / months_of(self._period.days, self._site.settings.cost)
        rows = [
            {"scenario": scenario, "routing": routing, "window": name, "basis": basis}
            | _figures(window, self._peak_day, scenario, routing, days_a_month)
            | _comparison(window, self._peak_day, scenario, routing)
            for scenario in self._period.layouts
            for routing in routings
            for name, window in {"period": self._period, "peak_day": self._peak_day}.items()
        ]
        return _rounded(pl.DataFrame(rows, schema=Evaluations.dtypes()))

    def labour_by_cause(self) -> pl.DataFrame:
        routing = self._site.settings.travel.routing
        base = self._period.base(routing)
        rows = []
        for scenario in self._period.layouts:
            hours = self._period.travel(scenario, routing).hours
            own, other = self._period.pair(scenario, base or scenario, routing)
            for cause in CAUSES:
                rows.append((scenario, cause, hours[cause], other.hours[cause] - own.hours[cause] if base else None))
        return _rounded(LabourByCause.from_rows(rows))

    def batching_savings(self) -> dict[str, float]:
        """Returns the hours that carts of near orders save against carts in turn, before and after the plan."""
        routing = self._site.settings.travel.routing
        saved = {}
        for scenario in sorted({"current", "plan"} & self._period.layouts.keys()):
            in_turn, nearest = (
                self._period.travel(scenario, routing, work=replace(self._site.work, batching=batching))
                for batching in get_args(Batching)
            )
            saved[scenario] = in_turn.labour_hours - nearest.labour_hours
        return saved

    def policy_savings(self) -> pl.DataFrame:
        """Returns the plan's saving under each refill policy. A site without picks from the reserve gets both kinds."""
        routing = self._site.settings.travel.routing
        work = self._site.work
        base = self._period.base(routing)
        rows = []
        for from_reserve in sorted({work.from_reserve, True}) if base else ():
            for policy in get_args(RefillPolicy):
                other_work = replace(work, refill_policy=policy, from_reserve=from_reserve)
                own, other = self._period.pair("plan", str(base), routing, other_work)
                rows.append((policy, from_reserve, other.labour_hours, own.labour_hours))
        return _rounded(PolicySavings.from_rows(rows))


def evaluate_layouts(
    site: Site, layouts: dict[str, pl.DataFrame], orders: pl.DataFrame, basis: str, routings: list[Routing]
) -> pl.DataFrame:
    return Evaluation(site, layouts, orders).figures(basis, routings)


def _rounded(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(pl.col(pl.Float64).round(6))


def months_of(days: pl.DataFrame, rates: Cost) -> float:
    """Returns the months that a table from `order_days` stands for: calendar months, unless the site sets its own."""
    worked = working_days(days)
    if "shifts_per_month" in rates.model_fields_set:
        return len(worked) / rates.shifts_per_month
    return calendar_months(worked)


def headline(evaluations: pl.DataFrame, routing: str | None = None) -> dict[str, dict[str, Any]]:
    """Returns each scenario's row for the whole period. The site's own routing comes first in an evaluation."""
    rows = evaluations.filter(window="period", routing=pl.lit(routing or evaluations["routing"][0]))
    return {row["scenario"]: row for row in rows.iter_rows(named=True)}


def warn_of_unserved_lines(site: Site, plan: pl.DataFrame, orders: pl.DataFrame, journal: Journal) -> None:
    if site.work.from_reserve:
        return
    unserved = orders.join(plan, on="sku", how="anti").unique(["date", "order_id", "sku"])
    skus = unserved.group_by("sku").len().join(site.skus, on="sku").sort(-pl.col("len").cast(pl.Int64), "sku")
    for is_active, what in {False: "inactive SKUs that are still ordered", True: "SKUs with no position"}.items():
        if (some := skus.filter(active=is_active)).height:
            lines = some["len"].sum()
            journal.warn(
                f"{counted(lines, 'order line')} {verb(lines, 'are')} of {what}: {listed(some['sku'])}. The plan "
                "cannot serve such lines, and they count in no saving."
            )


def warn_of_crush_risk(site: Site, crush_risk: float | None, journal: Journal) -> None:
    """Cases on a cart stand side by side, so it is only for pallets."""
    settings = site.settings
    if (crush_risk or 0) > HIGH_CRUSH_RISK and settings.picking.method == "pallet" and not settings.rules.heavy_first:
        journal.caution(
            f"In the plan, {crush_risk:.0%} of the picks put a clearly heavier case on a lighter one. "
            "rules.heavy_first prevents that, and `slotting compare --rules` shows what it would cost."
        )


def _figures(
    window: _Window, peak_day: _Window, scenario: str, routing: Routing, days_a_month: float
) -> dict[str, Any]:
    rates = window.site.settings.cost
    travel = window.travel(scenario, routing)
    days = window.working_days
    crew = cost.operators(peak_day.travel(scenario, routing), rates)
    hours = cost.hours(travel.total_m, rates)
    months = days / days_a_month
    monthly_hours = hours / months
    return asdict(travel) | {
        "refills": int(travel.amounts["refill"]),
        "urgent_refills": int(travel.amounts["urgent"]),
        "reserve_picks": int(travel.amounts["reserve"]),
        "operators_needed": cost.operators_needed(peak_day.travel(scenario, routing), rates),
        "labour_hours": travel.labour_hours,
        **{f"{cause}_hours": travel.hours[cause] for cause in ("reach", "waiting", "opening")},
        "total_m": travel.total_m,
        "locations_used": len(np.unique(window.site.positions.location[window.layouts[scenario].held()])),
        "first_date": window.days["date"][0],
        "last_date": window.days["date"][-1],
        "working_days": days,
        "hours": hours,
        "operators": crew,
        "cranes": crew,
        "monthly_cost_usd": crew * cost.monthly_usd_per_operator(rates),
        "monthly_hours": monthly_hours,
        "monthly_hours_cost_usd": monthly_hours * cost.hourly_usd(rates),
        "monthly_labour_cost_usd": travel.labour_hours / months * cost.hourly_usd(rates),
        "months": months,
    }


def _comparison(window: _Window, peak_day: _Window, scenario: str, routing: Routing) -> dict[str, Any]:
    names = window.layouts.keys()
    rates = window.site.settings.cost
    row = dict[str, Any]()
    baselines = [name for name in BASELINES if name in names]
    if best := min(baselines, key=lambda name: window.travel(name, routing).total_m, default=None):
        own, other = window.pair(scenario, best, routing)
        row |= {"best_baseline": best, "saving_pct": cost.saving_pct(own.total_m, other.total_m)}
    if best := min(baselines, key=lambda name: window.travel(name, routing).labour_hours, default=None):
        own, other = window.pair(scenario, best, routing)
        row["labour_saving_pct"] = cost.saving_pct(own.labour_hours, other.labour_hours)
    if base := next((name for name in ("current", "e2") if name in names), None):
        own, other = window.pair(scenario, base, routing)
        crews = [
            cost.operators(day, rates) * cost.monthly_usd_per_operator(rates)
            for day in peak_day.pair(scenario, base, routing)
        ]
        row |= {"rubric_base": base, "rubric_score": cost.rubric_score(own.total_m, other.total_m, *crews)}
    if compared_with := window.base(routing):
        own, other = window.pair(scenario, compared_with, routing)
        row |= {
            "compared_with": compared_with,
            "compared_m": own.total_m,
            "compared_base_m": other.total_m,
            "compared_hours": own.labour_hours,
            "compared_base_hours": other.labour_hours,
            "uncompared_lines": own.unslotted_lines,
        }
        row |= {f"saved_{cause}_hours": other.hours[cause] - own.hours[cause] for cause in own.hours}
    return row
