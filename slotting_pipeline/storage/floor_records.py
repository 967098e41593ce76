"""The record of exports and plans, as it is stored."""

import json
from collections.abc import Callable
from datetime import date
from functools import partial

import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.floor.after_steps import layout_after_stages
from slotting_pipeline.floor.record import Export, FloorRecord, IssuedPlan
from slotting_pipeline.floor.renaming import with_places
from slotting_pipeline.schemas.catalogue import EXPORT_POSITIONS
from slotting_pipeline.schemas.inputs import ExportPositions, LayoutExports
from slotting_pipeline.storage.store import Store


def stored_record(store: Store) -> FloorRecord:
    exports = exports_of(store.input("layout_exports"))
    plans = {p.start: plan_in(partial(store.issued, period=p.start), p.start) for p in store.periods()}
    return FloorRecord(exports, store.export_positions, plans, partial(_replaced_plans, store))


def exports_of(layout_exports: pl.DataFrame) -> dict[int, Export]:
    return {row[0]: Export(*row) for row in layout_exports.rows()}


def _replaced_plans(store: Store, period: date) -> list[IssuedPlan]:
    revisions = range(store.revision(period) - 1, 0, -1)
    return [plan_in(partial(store.replaced, period=period, revision=revision), period) for revision in revisions]


def plan_in(table: Callable[[str], pl.DataFrame], start: date) -> IssuedPlan:
    """Returns the plan of a period, whose tables `table` loads by name."""
    made = table("plan_provenance").row(0, named=True)
    return IssuedPlan(
        Period(start, made["period_end"]),
        made["start_export"],
        made["is_live"],
        made["newest_order"],
        made["is_amendment"],
        lambda: with_places(table("period_plan").filter(scenario="plan"), table("plan_locations")),
        lambda: table("moves"),
        partial(_after_stages, table),
        json.loads(made["settings_json"])["rules"],
        made["start_sha256"],
        made["start_stages"],
        table,
    )


def _after_stages(table: Callable[[str], pl.DataFrame], stages: int) -> pl.DataFrame:
    return with_places(layout_after_stages(table, stages), table("plan_locations"))


def record_tables(record: FloorRecord) -> dict[str, pl.DataFrame]:
    """Returns the list of exports, and the positions of the one in raw/."""
    tables = {
        "layout_exports": LayoutExports.from_rows([tuple(export) for _, export in sorted(record.exports.items())])
    }
    if export := record.in_raw:
        positions = record.export_layout(export.export).with_columns(export=export.export)
        tables[EXPORT_POSITIONS] = ExportPositions.conform(positions)
    return tables
