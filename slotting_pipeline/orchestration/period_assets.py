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


def step_asset(site: str, step: Step, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    def key(name: str) -> dg.AssetKey:
        return dg.AssetKey([site, name])

    deps = [dg.AssetDep(key(name)) for name in step.reads]
    # A step's tables do not depend on each other here: Dagster would give those edges the offset below as well.
    lineage = {output: {key(name) for name in [*step.reads, *step.needs]} for output in step.outputs}
    if step.name == "period_plan":
        before = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)
        deps.append(dg.AssetDep(key(step.name), partition_mapping=before))
        lineage[step.name].add(key(step.name))
    checks = [
        dg.AssetCheckSpec(name, asset=key(step.name), description=text, blocking=True, partitions_def=partitions)
        for name, text in (CHECKS.items() if step.name in LAYOUT_TABLES else ())
    ]

    @dg.multi_asset(
        name=step.name,
        outs={
            name: dg.AssetOut(
                key=key(name),
                description=SIDE_TABLES.get(name, step.function.__doc__),
                metadata=column_schema(name),
                group_name=_group(step),
                kinds={"duckdb", "polars"},
            )
            for name in step.outputs
        },
        ins={name: dg.AssetIn(key(name)) for name in step.needs},
        deps=deps,
        internal_asset_deps=lineage,
        partitions_def=partitions,
        check_specs=checks,
        required_resource_keys={"session"},
    )
    def compute(context: dg.AssetExecutionContext, **tables: pl.DataFrame) -> Iterator[Any]:
        session: Session = context.resources.session
        run, journal = session.period_run(context.partition_key), Journal(session.caller.progress)
        tables |= step(run, journal, tables)
        results = check_layouts(run.site, tables[step.name], tables, journal) if checks else {}
        for warning in journal.warnings:
            context.log.warning(warning)
        session.draft(context.partition_key).write(step.name, _journal_tables(step, journal), made_from(step.name))
        for name in step.outputs:
            metadata = table_metadata(tables[name]) | headline_metadata(name, run, tables)
            yield dg.Output(
                tables[name], name, metadata=metadata | (journal_metadata(journal) if name == step.name else {})
            )
        for name, check in results.items():
            yield dg.AssetCheckResult(
                asset_key=key(step.name),
                check_name=name,
                passed=not check.faults,
                severity=dg.AssetCheckSeverity.ERROR if check.is_blocking else dg.AssetCheckSeverity.WARN,
                metadata={"faults": dg.MetadataValue.json(check.faults)},
            )

    return compute


def plan_files_asset(site: str, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    @dg.asset(
        key=[site, "plan_files"],
        deps=[dg.AssetKey([site, name]) for name in ("scenario_evaluations", "moves")],
        partitions_def=partitions,
        metadata=column_schema("plan_files"),
        group_name="plan",
        required_resource_keys={"session"},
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
