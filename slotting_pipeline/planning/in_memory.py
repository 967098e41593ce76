"""A period planned without storing anything."""

from dataclasses import dataclass

import polars as pl

from slotting_pipeline.demand.history import monthly_demand
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.demand.working_days import order_days
from slotting_pipeline.floor.record import FloorRecord, empty_record
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.planning.soundness import checks_of_step
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.schemas.inputs import InputFiles
from slotting_pipeline.warehouse.inputs import Inputs


@dataclass(frozen=True)
class _Tables:
    by_name: dict[str, pl.DataFrame]

    def input(self, name: str) -> pl.DataFrame:
        return self.by_name[name]

    def orders(self, span: Period) -> pl.DataFrame:
        return span.orders(self.by_name["orders"])


def period_run(
    inputs: Inputs, period: Period, stored: FloorRecord | None = None, files: pl.DataFrame | None = None
) -> PeriodRun:
    """Without a `stored` record, the site has no history of exports and plans. `files` is like `input_files`."""
    tables = {
        "orders": inputs.orders,
        "skus": inputs.skus,
        "locations": inputs.locations,
        "paths": inputs.paths,
        "promotions": inputs.promotions,
        "scans": inputs.scans,
        "monthly_demand": monthly_demand(inputs.orders),
        "order_days": order_days(inputs.orders),
        "input_files": InputFiles.from_rows([]) if files is None else files,
    }
    record = (stored or empty_record()).with_inputs(inputs, tables["order_days"])
    return PeriodRun(inputs.settings, period, _Tables(tables), lambda: record)


def run_steps(run: PeriodRun, journal: Journal) -> dict[str, pl.DataFrame]:
    tables: dict[str, pl.DataFrame] = {}
    for step in STEPS:
        tables |= step(run, journal, tables)
        for check in checks_of_step(run, step.name, tables, journal):
            if check.stops_the_run:
                raise RuntimeError(f"{step.name} is not sound: {'; '.join(check.faults)}")
    return tables
