"""Each step of a period as a partitioned asset."""

from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

import dagster as dg
import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.notifying import messages
from slotting_pipeline.notifying.outbox import Outbox
from slotting_pipeline.orchestration.io_manager import materialised
from slotting_pipeline.orchestration.lineage import EVALUATING_STEP, PINNING_STEP, group_of, made_from, parents
from slotting_pipeline.orchestration.metadata import (
    column_schema,
    headline_metadata,
    journal_metadata,
    moves_metadata,
    table_metadata,
)
from slotting_pipeline.orchestration.run_tags import REPLACE_TAG
from slotting_pipeline.orchestration.session import Session
from slotting_pipeline.planning.soundness import CHECKS, Check, check_layouts
from slotting_pipeline.planning.steps import Step
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES
from slotting_pipeline.schemas.digests import content_digest, text_digest
from slotting_pipeline.schemas.plans import Notices, Solves
from slotting_pipeline.source_digest import product_digest
from slotting_pipeline.travel.plausibility import REPLAY_CHECKS

PERIOD_BEFORE = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)
KEPT = f"The crew may hold this plan, so it is kept. To replace it, give the run the tag {REPLACE_TAG} = true."
KEPT_VERSION = "kept from earlier inputs"
SIDE_TABLES = {
    "moves": "The steps from the starting layout to the plan, in the order to carry them out.",
    "option_moves": "The steps of the smaller and larger plans that are offered beside the chosen one.",
    "level_changes": "The changes of minimums and maximums, and the stage with which each is due.",
    "labour_by_cause": "The hours of each layout by cause, and what it saves of each.",
    "policy_savings": "What the plan would save under each refill policy, and with picks from the reserve.",
    "plan_provenance": "The settings, seed, input fingerprints and product version that made the plan.",
    "plan_locations": "The location list that the plan was made for.",
    "plan_paths": "The paths and exits that the plan was made for.",
    "plan_estimates": "What the plan was expected to save when it was made. It is empty for an empty building.",
    "track_record": "What each plan so far was expected to save, and what it then saved on its period's orders.",
    "plan_options": "The plan and its other options: the moves, crew hours, saving and payback of each.",
    "plan_stages": "The work of each stage of the plan, and the labour after it.",
    "forecast_errors": "How far the forecast was from orders that it never saw.",
    "evaluated_inputs": "A digest of what the evaluation replayed, so that the sensor knows when to renew it.",
}


def step_assets(site: str, step: Step, partitions: dg.PartitionsDefinition) -> list[dg.AssetsDefinition]:
    """An asset for each table. One multi-asset would be neater, but Dagster's backfills reject those at random."""
    return [
        _step_asset(site, step, partitions),
        *(_side_asset(site, step, name, partitions) for name in step.outputs[1:]),
    ]


def asset_options(site: str, name: str, partitions: dg.PartitionsDefinition) -> dict[str, Any]:
    return {
        "key": [site, name],
        "metadata": column_schema(name),
        "group_name": group_of(name),
        "kinds": {"duckdb", "polars"},
        "partitions_def": partitions,
        "code_version": product_digest(),
        "required_resource_keys": {"session"},
    }


def kept_result(context: dg.AssetExecutionContext, table: pl.DataFrame, **result: Any) -> dg.MaterializeResult:
    """Returns the result for a table of a plan that is kept.

    A backfill fails unless each of its assets is materialised. So where the inputs have changed, the table is reported
    under another code version than the asset's, which keeps it stale.
    """
    session: Session = context.resources.session
    changed = session.changed_inputs(context.partition_key)
    return dg.MaterializeResult(
        metadata=table_metadata(table) | {"kept": KEPT, "inputs_changed_since": dg.MetadataValue.json(changed)},
        data_version=_data_version(context, table),
        tags={"dagster/code_version": KEPT_VERSION} if changed else None,
        **result,
    )


def _step_asset(site: str, step: Step, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    loaded = [name for name in parents(step.name) if name in step.needs]
    deps = [dg.AssetDep([site, name]) for name in parents(step.name) if name not in loaded]
    if step.name == "period_plan":
        deps.append(dg.AssetDep([site, step.name], partition_mapping=PERIOD_BEFORE))
    checks = [
        dg.AssetCheckSpec(name, asset=[site, step.name], description=text, blocking=True, partitions_def=partitions)
        for name, text in (CHECKS.items() if step.name in LAYOUT_TABLES else ())
    ]
    checks += [
        dg.AssetCheckSpec(name, asset=[site, step.name], description=text, partitions_def=partitions)
        for name, text in (REPLAY_CHECKS.items() if step.name == EVALUATING_STEP else ())
    ]

    @dg.asset(
        **asset_options(site, step.name, partitions),
        description=step.function.__doc__,
        ins={name: dg.AssetIn([site, name]) for name in loaded},
        deps=deps,
        check_specs=checks,
    )
    def compute(context: dg.AssetExecutionContext, **tables: pl.DataFrame) -> Iterator[Any]:
        session: Session = context.resources.session
        draft = session.draft(context.partition_key)
        if step.name != EVALUATING_STEP and session.keeps_plan(context.partition_key):
            context.log.info(KEPT)
            table = materialised(draft, step.name)
            results = {check.name: Check([]) for check in checks}
            yield kept_result(context, table, value=table)
        else:
            # Dagster loads only the tables of the edges that are drawn.
            tables |= {name: materialised(draft, name) for name in step.needs if name not in tables}
            table, metadata, results = _run_step(step, context, tables)
            if findings := {name: check.faults for name, check in results.items() if check.faults}:
                Outbox(session.folder).post(messages.failed_checks(site, context.partition_key, findings))
            metadata |= table_metadata(table)
            yield dg.MaterializeResult(value=table, metadata=metadata, data_version=_data_version(context, table))
        for name, check in results.items():
            yield dg.AssetCheckResult(
                check_name=name,
                passed=not check.faults,
                severity=dg.AssetCheckSeverity.ERROR if check.is_blocking else dg.AssetCheckSeverity.WARN,
                metadata={"faults": dg.MetadataValue.json(check.faults)},
            )

    return compute


def _run_step(
    step: Step, context: dg.AssetExecutionContext, tables: dict[str, pl.DataFrame]
) -> tuple[pl.DataFrame, dict[str, Any], dict[str, Check]]:
    """Drafts its side tables, and returns its own table, what the UI shows of it, and its checks."""
    session: Session = context.resources.session
    run = session.period_run(context.partition_key, step.name)
    journal = Journal(session.caller.progress)
    tables = tables | step(run, journal, tables)
    results = check_layouts(run.site, tables[step.name], tables, journal) if step.name in LAYOUT_TABLES else {}
    for name in REPLAY_CHECKS if step.name == EVALUATING_STEP else ():
        results[name] = Check([text for text, topic in journal.topics.items() if topic == name], is_blocking=False)
    for warning in journal.warnings:
        context.log.warning(warning)
    beside = {name: tables[name] for name in step.outputs[1:]} | _journal_tables(step, journal)
    session.draft(context.partition_key).write(step.name, beside, made_from(step.name))
    return tables[step.name], headline_metadata(step.name, run, tables) | journal_metadata(journal), results


def _data_version(context: dg.AssetExecutionContext, table: pl.DataFrame) -> dg.DataVersion:
    """It follows the inputs too. Otherwise a change would not reach the steps whose edge to them is left out."""
    session: Session = context.resources.session
    digest = content_digest(table)
    if context.asset_key.path[-1] == PINNING_STEP:
        return dg.DataVersion(digest)
    return dg.DataVersion(text_digest(digest, session.inputs_digest(context.partition_key)))


def _side_asset(site: str, step: Step, name: str, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    @dg.asset(
        **asset_options(site, name, partitions), description=SIDE_TABLES[name], deps=[dg.AssetKey([site, step.name])]
    )
    def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        session: Session = context.resources.session
        table = materialised(session.draft(context.partition_key), name)
        if step.name != EVALUATING_STEP and session.keeps_plan(context.partition_key):
            return kept_result(context, table)
        metadata = table_metadata(table) | (moves_metadata(table) if name == "moves" else {})
        return dg.MaterializeResult(metadata=metadata, data_version=_data_version(context, table))

    return report


def _journal_tables(step: Step, journal: Journal) -> dict[str, pl.DataFrame]:
    return {
        "notices": Notices.from_rows(journal.rows(step.name)),
        "solves": Solves.from_rows([(step.name, *astuple(solve)) for solve in journal.solves]),
    }
