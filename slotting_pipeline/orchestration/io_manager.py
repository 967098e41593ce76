"""Passes a period's tables from step to step through DuckDB."""

import dagster as dg
import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.orchestration.lineage import EVALUATING_STEP, STEP_OF, made_from
from slotting_pipeline.orchestration.session import Session
from slotting_pipeline.schemas.catalogue import PERIOD_TABLES
from slotting_pipeline.storage.drafts import Draft


def materialised(draft: Draft, name: str) -> pl.DataFrame:
    """Returns a period's table, drafted or issued, and refuses one that was never made."""
    frame = draft.read(name)
    # Some tables are empty by right, so emptiness alone does not show that one is missing.
    if frame.is_empty() and name not in draft.names() and draft.period not in [p.start for p in draft.store.periods()]:
        raise InputError(f"{name} has not been made for {draft.period}. Materialise {STEP_OF[name]} first.")
    return PERIOD_TABLES[name].conform(frame)


class DuckDbIOManager(dg.IOManager):
    def __init__(self, session: Session) -> None:
        self.session = session

    def handle_output(self, context: dg.OutputContext, obj: pl.DataFrame) -> None:
        name = context.asset_key.path[-1]
        partition = context.asset_partition_key
        if name == EVALUATING_STEP or not self.session.keeps_plan(partition):
            self.session.draft(partition).write(name, {name: obj}, made_from(name))

    def load_input(self, context: dg.InputContext) -> pl.DataFrame:
        return materialised(self.session.draft(context.asset_partition_key), context.asset_key.path[-1])


@dg.io_manager(required_resource_keys={"session"}, description="One transaction in slotting.duckdb for each table.")
def duckdb_io_manager(context: dg.InitResourceContext) -> DuckDbIOManager:
    return DuckDbIOManager(context.resources.session)
