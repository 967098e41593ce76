"""A period planned without storing anything."""

import polars as pl

from slotting_pipeline.demand.history import monthly_demand, orders_needed
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.intake.site_files import Inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.period_run import EarlierPlan, PeriodRun
from slotting_pipeline.planning.soundness import check_layouts
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES
from slotting_pipeline.schemas.inputs import InputFiles
from slotting_pipeline.warehouse.site import Site


def period_run(inputs: Inputs, period: Period, earlier: EarlierPlan | None = None) -> PeriodRun:
    site, monthly = Site(inputs.settings, inputs.skus, inputs.locations), monthly_demand(inputs.orders)
    orders = orders_needed(monthly, period).orders(inputs.orders)
    return PeriodRun(site, period, orders, monthly, inputs.current_layout, earlier, InputFiles.from_rows([]))


def run_steps(run: PeriodRun, journal: Journal) -> dict[str, pl.DataFrame]:
    tables: dict[str, pl.DataFrame] = {}
    for step in STEPS:
        tables |= step(run, journal, tables)
        if step.name in LAYOUT_TABLES:
            for check in check_layouts(run.site, tables[step.name], tables, journal).values():
                if check.faults and check.is_blocking:
                    raise RuntimeError(f"{step.name} is not sound: {'; '.join(check.faults)}")
    return tables
