"""The input tables as assets. They hold all periods, so they have no partitions."""

from collections.abc import Iterator
from graphlib import TopologicalSorter

import dagster as dg
import polars as pl

from slotting_pipeline.errors import Unanswered
from slotting_pipeline.notifying import messages
from slotting_pipeline.notifying.outbox import Outbox
from slotting_pipeline.orchestration.lineage import parents
from slotting_pipeline.orchestration.metadata import column_schema, table_metadata
from slotting_pipeline.orchestration.plausibility_checks import INPUT_CHECKS, input_check_result, input_check_specs
from slotting_pipeline.orchestration.session import Session
from slotting_pipeline.site_file import load_settings
from slotting_pipeline.source_digest import product_digest
from slotting_pipeline.storage.ingest import changed_inputs, settings_table

DESCRIPTIONS = {
    "orders": "The order lines that can be picked, in cases.",
    "skus": "The SKU master.",
    "locations": "The rack locations and floor lanes.",
    "paths": "The paths of raw/paths or raw/map; empty where the settings describe parallel aisles.",
    "current_layout": "The building as it stands; empty if raw/ has no current layout.",
    "monthly_demand": "Cases by SKU and month, over all history.",
    "order_days": "The number of order lines on each date.",
    "layout_exports": "Every current layout that was read, and its date.",
    "settings": "Every setting, with its value in site.toml or its default.",
    "input_files": "The fingerprint of each file in raw/.",
    "input_notices": "What was understood from the files, and what was left out.",
}


def input_assets(site: str) -> dg.AssetsDefinition:
    specs = [
        dg.AssetSpec(
            [site, name],
            description=description,
            deps=[dg.AssetKey([site, source]) for source in parents(name)],
            metadata=column_schema(name),
            group_name="inputs",
            kinds={"duckdb"},
            code_version=product_digest(),
        )
        for name, description in DESCRIPTIONS.items()
    ]
    checks = [
        dg.AssetCheckSpec(
            "files_are_understood", asset=[site, "orders"], description="What `slotting check` understood."
        ),
        dg.AssetCheckSpec(
            "nothing_is_doubtful", asset=[site, "orders"], description="The warnings of `slotting check`."
        ),
    ]

    all_checks = [*checks, *input_check_specs(site)]

    @dg.multi_asset(name="read_inputs", specs=specs, check_specs=all_checks, required_resource_keys={"session"})
    def read(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        session: Session = context.resources.session
        session.caller.progress("Reading the inputs", 0)
        try:
            tables = session.caller.inputs or changed_inputs(session.folder, session.store)
        except Unanswered as error:
            for name in sorted({question.check for question in error.questions} & INPUT_CHECKS.keys()):
                own = (str(question) for question in error.questions if question.check == name)
                yield input_check_result(site, name, own, stops_the_run=True)
            raise
        session.caller.inputs = None
        stored = (tables or {}) | {"settings": settings_table(load_settings(session.folder))}
        # All in one transaction, since orders only make sense with the master that they were checked against.
        session.store.write_inputs(stored)
        digests = session.store.input_digests(list(DESCRIPTIONS))
        for name in TopologicalSorter({name: parents(name) for name in DESCRIPTIONS}).static_order():
            yield dg.MaterializeResult(
                asset_key=dg.AssetKey([site, name]),
                metadata=(table_metadata(stored[name]) if name in stored else {}) | {"files_were_read": bool(tables)},
                data_version=dg.DataVersion(digests[name]),
            )
        notices = session.store.input("input_notices")
        if tables and (doubts := notices.filter(level="warning")["text"].to_list()):
            Outbox(session.folder).post(messages.failed_checks(site, None, {"nothing_is_doubtful": doubts}))
        for check, level in zip(checks, ("note", "warning"), strict=True):
            texts = notices.filter(level=level)["text"].to_list()
            yield dg.AssetCheckResult(
                asset_key=check.asset_key,
                check_name=check.name,
                passed=level == "note" or not texts,
                severity=dg.AssetCheckSeverity.WARN,
                metadata={f"{level}s": dg.MetadataValue.json(texts)},
            )
        for name in INPUT_CHECKS:
            found = notices.filter(pl.col("topic").str.split(":").list.first() == name, level="warning")["text"]
            yield input_check_result(site, name, found, stops_the_run=False)

    return read
