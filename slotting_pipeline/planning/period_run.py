"""What the steps of one period share. Each part is loaded when a step first asks for it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Protocol

import polars as pl

from slotting_pipeline.demand.history import History, history_for, orders_needed, planning_window, with_users_forecasts
from slotting_pipeline.demand.periods import DAY, Period, today
from slotting_pipeline.demand.working_days import newest_order_day, reaches_the_end
from slotting_pipeline.errors import InputError
from slotting_pipeline.floor.issued_plan import IssuedPlan, plan_in
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.floor.start import Start, choose_start
from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.schemas.plans import Provenance
from slotting_pipeline.search.needs import Needs
from slotting_pipeline.search.parameters import DEFAULTS, Parameters
from slotting_pipeline.search.workload import Workload, make_workload
from slotting_pipeline.settings import Settings
from slotting_pipeline.travel.loads import Loads, make_loads
from slotting_pipeline.updating.promotions import Promotion, promotions_in
from slotting_pipeline.version import __version__
from slotting_pipeline.warehouse.site import Site


# Dagster's configuration takes a member's name, so the names are the words that users write.
class Purpose(StrEnum):
    plan = "plan"
    amendment = "amendment"
    """Adds moves to the period's plan, and learns from the period's orders so far too."""
    update = "update"
    """Fits the period's plan to the record and the files, with the planning orders that it had."""
    evaluation = "evaluation"
    """Leaves the period's plan as it is."""


class Sources(Protocol):
    """A site's inputs, stored or in memory."""

    def input(self, name: str) -> pl.DataFrame: ...

    def orders(self, span: Period) -> pl.DataFrame: ...


@dataclass(frozen=True)
class PeriodRun:
    settings: Settings
    period: Period
    sources: Sources
    load_record: Callable[[], FloorRecord]
    purpose: Purpose = Purpose.plan
    parameters: Parameters = DEFAULTS
    stages_done: int | None = None
    """Of the plan that it starts from, where the user has said so."""

    @cached_property
    def site(self) -> Site:
        return Site(
            self.settings, self.sources.input("skus"), self.sources.input("locations"), self.sources.input("paths")
        )

    @cached_property
    def order_days(self) -> pl.DataFrame:
        return self.sources.input("order_days")

    @cached_property
    def scans(self) -> pl.DataFrame:
        """Those up to the period's end. If all are later, the first weeks of them still show the site's pace."""
        scans = self.sources.input("scans")
        earlier = scans.filter(pl.col("time") < self.period.end)
        return earlier if earlier.height else scans.filter(pl.col("time") < pl.min("time") + 28 * DAY)

    @cached_property
    def record(self) -> FloorRecord:
        return self.load_record()

    @property
    def is_amendment(self) -> bool:
        return self.purpose == Purpose.amendment

    @property
    def issued_plan(self) -> IssuedPlan:
        if self.period.start not in self.record.plans:
            raise InputError(f"{self.period} has no plan. Make it first: slotting run --period {self.period.start}")
        return self.record.plans[self.period.start]

    def own_plan(self, tables: dict[str, pl.DataFrame]) -> IssuedPlan:
        """Returns the plan that the run makes of these tables, or that it keeps."""
        is_kept = self.purpose == Purpose.evaluation
        return self.issued_plan if is_kept else plan_in(tables.__getitem__, self.period.start)

    @cached_property
    def days_left(self) -> Period:
        """Of the period, after the newest order. Once its orders are all in, it is taken as a whole."""
        if reaches_the_end(self.order_days, self.period):
            return self.period
        return Period(max(self.period.start, newest_order_day(self.order_days) + DAY), self.period.end)

    @cached_property
    def span_to_plan(self) -> Period:
        """The period or, for an amendment, what is left of it. An update keeps that of its plan."""
        if window := self._kept_window:
            is_hindsight = window.end >= self.period.end
            return window if is_hindsight else Period(max(self.period.start, window.end), self.period.end)
        return self.period if self.purpose in (Purpose.plan, Purpose.evaluation) else self.days_left

    @cached_property
    def window(self) -> Period:
        return self._kept_window or planning_window(self.settings, self.order_days, self.span_to_plan)

    @cached_property
    def _kept_window(self) -> Period | None:
        """Users drop old order files, and an update must then learn from newer ones."""
        if self.purpose != Purpose.update or self.issued_plan.window.orders(self.order_days).is_empty():
            return None
        return self.issued_plan.window

    @cached_property
    def history(self) -> History:
        orders = self.sources.orders(orders_needed(self.window, self.span_to_plan))
        return history_for(self.site.skus, orders, self.window, self.span_to_plan, self.sources.input("promotions"))

    def orders_as_forecast(self, window: Period) -> pl.DataFrame:
        """Returns past orders, with all that the user has said of the demand to come."""
        orders = self.sources.orders(window)
        return with_users_forecasts(orders, self.site.skus, self.sources.input("promotions"), window)

    @cached_property
    def coming_promotions(self) -> list[Promotion]:
        return promotions_in(self.sources.input("promotions"), self.days_left)

    @cached_property
    def selling_through(self) -> pl.Series:
        """The SKUs that are not active, but were ordered within the last reslot.sell_through_days."""
        inactive = self.site.skus.filter(~pl.col("active"))["sku"]
        if not (days := self.settings.reslot.sell_through_days):
            return inactive.clear()
        is_new_plan = self.purpose in (Purpose.plan, Purpose.amendment)
        end = min(newest_order_day(self.order_days) + DAY, self.window.end if is_new_plan else self.period.end)
        return inactive.filter(inactive.is_in(self.sources.orders(Period(end - days * DAY, end))["sku"].implode()))

    def task(self, floor: pl.DataFrame, demand: pl.DataFrame, needs: Needs) -> Task:
        days = self.period.days, self.history.forecast_days(self.period)
        return Task(self.site.sharing(floor), floor, demand, needs, *days, self.parameters)

    @cached_property
    def planning_loads(self) -> Loads:
        return make_loads(self.site, self.history.planning_orders)

    def workload(self, demand: pl.DataFrame) -> Workload:
        """Returns the work for the period's forecast. It is made once, since two steps need it."""
        if not self._workloads or not self._workloads[0][0].equals(demand):
            self._workloads[:] = [
                (demand, make_workload(self.site, self.period, self.history, demand, self.parameters))
            ]
        return self._workloads[0][1]

    @cached_property
    def _workloads(self) -> list[tuple[pl.DataFrame, Workload]]:
        return []

    @property
    def is_live(self) -> bool:
        """Whether the period is not over, by the calendar or by the orders. A crew may then work from its plan."""
        return today(self.settings.periods) < self.period.end or not reaches_the_end(self.order_days, self.period)

    def start(self, journal: Journal) -> Start:
        """Returns the layout that the period starts from, and says why."""
        start, said = self._start
        journal.notices += said.notices
        journal.beside_headline |= said.beside_headline
        return start

    @cached_property
    def _start(self) -> tuple[Start, Journal]:
        journal = Journal()
        newest = newest_order_day(self.order_days)
        start = choose_start(self.record, self.site, self.period, self.is_amendment, journal, self.stages_done, newest)
        before = self.record.plan_before(self.period.start)
        is_assumed = before is not None and start.source == str(before.period.start) and start.stages_done is None
        if self.is_live and before and not before.is_live and is_assumed:
            journal.caution(
                f"The plan of {before.period.start} was made after its period was over. If it was never carried out, "
                "export the layout again or set reslot.current_layout_date, and plan again."
            )
        return start, journal

    @property
    def input_files_json(self) -> str:
        return json.dumps(dict(sorted(self.sources.input("input_files")["file", "sha256"].rows())))

    def provenance(self) -> pl.DataFrame:
        start = self.start(Journal())
        own = self.record.plans.get(self.period.start)
        sizing = "labour" if self.settings.space.is_sized_by_labour else "cover"
        row = {
            "product_version": __version__,
            "seed": self.settings.search.seed,
            "settings_json": self.settings.changed({"space.sizing": sizing}).model_dump_json(),
            "input_files_json": self.input_files_json,
            "period_end": self.period.end,
            "start_source": start.source,
            "start_sha256": start.sha256,
            "planned_from": self.window.start,
            "planned_to": self.window.end,
            "start_export": start.export,
            "is_live": self.is_live or bool(self.is_amendment and own and own.is_live),
            "newest_order": newest_order_day(self.order_days),
            "is_amendment": self.is_amendment,
            "start_stages": start.stages_done,
        }
        return Provenance.from_dicts([row])
