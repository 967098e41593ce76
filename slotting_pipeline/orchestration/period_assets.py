"""Each step of a period as a partitioned asset, and the asset that issues the plan."""

from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

import dagster as dg
import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.orchestration.io_manager import made_from
from slotting_pipeline.orchestration.metadata import column_schema, headline_metadata, journal_metadata, table_metadata
from slotting_pipeline.orchestration.session import Session
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.outputs.plan_files import evaluation_files, instruction_files
from slotting_pipeline.planning.period_run import replayed_orders
from slotting_pipeline.planning.soundness import CHECKS, check_layouts
from slotting_pipeline.planning.steps import STEPS, Step
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES, PERIOD_TABLES
from slotting_pipeline.schemas.plans import Notices, PlanFiles, Solves
from slotting_pipeline.storage.folders import update_folder
from slotting_pipeline.storage.store import Draft

SIDE_TABLES = {
    "moves": "The steps from the starting layout to the plan, in the order to carry them out.",
    "plan_provenance": "The settings, seed, input fingerprints and product version that made the plan.",
    "evaluated_inputs": "A digest of what the evaluation replayed, so that the sensor knows when to renew it.",
}


def step_assets(site: str, step: Step, partitions: dg.PartitionsDefinition) -> list[dg.AssetsDefinition]:
    """An asset for each table. One multi-asset would be neater, but Dagster's backfills reject those at random."""
    return [
        _step_asset(site, step, partitions),
        *(_side_asset(site, step, name, partitions) for name in step.outputs[1:]),
    ]


def _described(site: str, name: str, group: str, partitions: dg.PartitionsDefinition) -> dict[str, Any]:
    return {
        "key": [site, name],
        "metadata": column_schema(name),
        "group_name": group,
        "kinds": {"duckdb", "polars"},
        "partitions_def": partitions,
        "required_resource_keys": {"session"},
    }


def _step_asset(site: str, step: Step, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    deps = [dg.AssetDep([site, name]) for name in step.reads]
    if step.name == "period_plan":
        before = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)
        deps.append(dg.AssetDep([site, step.name], partition_mapping=before))
    checks = [
        dg.AssetCheckSpec(name, asset=[site, step.name], description=text, blocking=True, partitions_def=partitions)
        for name, text in (CHECKS.items() if step.name in LAYOUT_TABLES else ())
    ]

    @dg.asset(
        **_described(site, step.name, _group(step), partitions),
        description=step.function.__doc__,
        ins={name: dg.AssetIn([site, name]) for name in step.needs},
        deps=deps,
        check_specs=checks,
    )
    def compute(context: dg.AssetExecutionContext, **tables: pl.DataFrame) -> Iterator[Any]:
        session: Session = context.resources.session
        run, journal = session.period_run(context.partition_key), Journal(session.caller.progress)
        tables |= step(run, journal, tables)
        results = check_layouts(run.site, tables[step.name], tables, journal) if checks else {}
        for warning in journal.warnings:
            context.log.warning(warning)
        beside = {name: tables[name] for name in step.outputs[1:]} | _journal_tables(step, journal)
        session.draft(context.partition_key).write(step.name, beside, made_from(step.name))
        metadata = headline_metadata(step.name, run, tables) | table_metadata(tables[step.name])
        yield dg.Output(tables[step.name], metadata=metadata | journal_metadata(journal))
        for name, check in results.items():
            yield dg.AssetCheckResult(
                check_name=name,
                passed=not check.faults,
                severity=dg.AssetCheckSeverity.ERROR if check.is_blocking else dg.AssetCheckSeverity.WARN,
                metadata={"faults": dg.MetadataValue.json(check.faults)},
            )

    return compute


def _side_asset(site: str, step: Step, name: str, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    @dg.asset(
        **_described(site, name, _group(step), partitions),
        description=SIDE_TABLES[name],
        deps=[dg.AssetKey([site, step.name])],
    )
    def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        session: Session = context.resources.session
        table = session.draft(context.partition_key).read(name)
        headline = headline_metadata(name, session.period_run(context.partition_key), {name: table})
        return dg.MaterializeResult(metadata=table_metadata(table) | headline)

    return report


def plan_files_asset(site: str, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    @dg.asset(
        **_described(site, "plan_files", "plan", partitions),
        deps=[dg.AssetKey([site, name]) for name in ("scenario_evaluations", "evaluated_inputs", "moves")],
    )
    def plan_files(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """Issues the period: its folder in plans/ and its tables in DuckDB are each replaced in one step."""
        session: Session = context.resources.session
        session.caller.progress("Writing the plan", 0)
        run, draft = session.period_run(context.partition_key), session.draft(context.partition_key)
        drafted, folder = _require_whole(draft), session.folder / "plans" / context.partition_key
        tables = {name: draft.read(name) for name in [*PERIOD_TABLES, "solves"]}
        tables["notices"] = pl.concat([session.store.input("input_notices"), draft.read("notices")])
        orders, _ = replayed_orders(run.orders, run.period, tables["plan_provenance"])
        plan = PlannedPeriod(site, run.site, run.period, tables | {"monthly_demand": run.monthly_demand}, orders)
        instructions, files = instruction_files(plan), evaluation_files(plan)
        files |= {
            name: content
            for name, content in instructions.items()
            if "moves" in drafted or not (folder / name).exists()
        }
        # The folder goes first: if it is held open, the stored period stays as it was too.
        update_folder(folder, files)
        listing = PlanFiles.from_rows([(name, (folder / name).stat().st_size) for name in sorted(files | instructions)])
        draft.write("plan_files", {"plan_files": PlanFiles.validate(listing)}, [])
        draft.issue()
        return dg.MaterializeResult(metadata=table_metadata(listing) | {"folder": dg.MetadataValue.path(folder)})

    return plan_files


def _require_whole(draft: Draft) -> set[str]:
    """The drafted tables. A plan is not issued while some of it is older than what it was made from."""
    drafted = draft.names()
    steps = {step.name: step for step in STEPS}
    due = {later for step in STEPS if drafted & set(step.outputs) for later in [step.name, *made_from(step.name)]}
    if draft.store.issued("plan_files", draft.period).is_empty():
        due = set(steps)
    if missing := [name for name in steps if name in due and not drafted >= set(steps[name].outputs)]:
        raise InputError(f"Materialise {listed(missing)} for {draft.period} first: the plan is issued whole.")
    return drafted


def _journal_tables(step: Step, journal: Journal) -> dict[str, pl.DataFrame]:
    return {
        "notices": Notices.from_rows([(step.name, *notice) for notice in journal.notices]),
        "solves": Solves.from_rows([(step.name, *astuple(solve)) for solve in journal.solves]),
    }


def _group(step: Step) -> str:
    if step.name.startswith("p1_"):
        return "paper_models"
    return "demand" if step.name in ("period_demand", "abc_classification") else "plan"
