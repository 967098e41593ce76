"""The asset checks: which each table has, and how their results reach Dagster."""

import json
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

import dagster as dg
import polars as pl

from slotting_pipeline.floor.partial_export import AISLES_CHECK
from slotting_pipeline.intake.raw_folder import FILES_CHECK
from slotting_pipeline.journal import COLUMNS_CHECK
from slotting_pipeline.orchestration.lineage import EVALUATING_STEP
from slotting_pipeline.orchestration.private_dagster import as_target_of_a_check, report_check
from slotting_pipeline.planning.soundness import EVALUATION_CHECKS, LAYOUT_CHECKS, Check
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES, TABLES
from slotting_pipeline.schemas.plans import CheckResults
from slotting_pipeline.storage.store import Store

SCHEMA_CHECK = "matches_schema"
NOTES_CHECK = "files_are_understood"
WARNINGS_CHECK = "nothing_is_doubtful"
INPUT_CHECKS = {
    FILES_CHECK: ("input_files", "Every table in raw/ was read."),
    COLUMNS_CHECK: ("input_notices", "No unused column suggests that some rows do not belong."),
    "quantities_are_counts": ("orders", "The quantities do not look like prices or weights."),
    "dates_are_days": ("orders", "The dates do not stand for whole weeks or months."),
    "lines_are_not_repeated": ("orders", "Few order lines repeat another one."),
    "locations_are_spread_out": ("locations", "No spot holds more locations than a building can."),
    "most_lines_have_a_position": ("current_layout", "The layout has a position for most of what is ordered."),
    "positions_hold_enough": (
        "orders",
        "The locations hold more than a line, and the building more than hours, of demand.",
    ),
    AISLES_CHECK: ("current_layout", "The export covers every aisle that held stock before."),
}
"""The signs of misread files, by name: the asset that each is shown on, and its description."""
FOUND_EARLIER = "This is the result for the plan as it is stored. It was found when the plan was made."


def check_specs(site: str, asset: str, partitions: dg.PartitionsDefinition | None = None) -> list[dg.AssetCheckSpec]:
    blocking = {SCHEMA_CHECK: _schema_description(asset)}
    warning = {name: text for name, (own, text) in INPUT_CHECKS.items() if own == asset}
    if asset in LAYOUT_TABLES:
        blocking |= LAYOUT_CHECKS
    elif asset == EVALUATING_STEP:
        warning |= EVALUATION_CHECKS
    elif asset == "orders":
        warning[NOTES_CHECK] = "What `slotting check` understood."
        warning[WARNINGS_CHECK] = "The warnings of `slotting check`."
    return [
        dg.AssetCheckSpec(
            name, asset=[site, asset], description=text, blocking=name in blocking, partitions_def=partitions
        )
        for name, text in (blocking | warning).items()
    ]


def check_result(site: str, check: Check, description: str | None = None) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(**_fields(site, check), description=description)


def results_table(step: str, checks: Iterable[Check]) -> pl.DataFrame:
    rows = [(step, check.asset, check.name, json.dumps(check.faults), check.is_blocking) for check in checks]
    return CheckResults.from_rows(rows)


def results_in(table: pl.DataFrame) -> list[Check]:
    """`table` is like `check_results`."""
    return [Check(asset, name, json.loads(faults), is_blocking) for _, asset, name, faults, is_blocking in table.rows()]


def report_issued_results(
    store: Store, site: str, instance: dg.DagsterInstance, run: dg.DagsterRun, but_for: Collection[Check] = ()
) -> None:
    """Makes the results of the period's issued plan the newest again, after the run has checked a draft."""
    if not (partition := run.tags.get("dagster/partition")):
        return
    for check in results_in(store.issued("check_results", date.fromisoformat(partition))):
        if check in but_for:
            continue
        newest = newest_events(instance, dg.AssetKey([site, check.asset]), partition, 1)
        result = dg.AssetCheckEvaluation(
            **_fields(site, check),
            description=FOUND_EARLIER,
            partition=partition,
            target_materialization_data=as_target_of_a_check(newest[0]) if newest else None,
        )
        report_check(instance, run, result)


def newest_events(
    instance: dg.DagsterInstance, asset: dg.AssetKey, partition: str, count: int
) -> Sequence[dg.EventLogRecord]:
    """Returns those of materialisations, the newest first."""
    return instance.fetch_materializations(dg.AssetRecordsFilter(asset, asset_partitions=[partition]), count).records


def _fields(site: str, check: Check) -> dict[str, Any]:
    return {
        "asset_key": dg.AssetKey([site, check.asset]),
        "check_name": check.name,
        "passed": not check.faults,
        "severity": dg.AssetCheckSeverity.ERROR if check.is_blocking else dg.AssetCheckSeverity.WARN,
        "metadata": {"faults": dg.MetadataValue.json(check.faults)},
    }


def _schema_description(asset: str) -> str:
    description = "The columns, their types and their values are as the table's schema says."
    if key := TABLES[asset].key_columns():
        description += f" No two rows have the same {', '.join(key)}."
    return description
