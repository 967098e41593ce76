"""The input tables as assets. They hold all periods, so they have no partitions."""

from collections.abc import Iterator

import dagster as dg

from slotting_pipeline.orchestration.metadata import column_schema, table_metadata
from slotting_pipeline.orchestration.session import Session
from slotting_pipeline.storage.ingest import changed_inputs

DESCRIPTIONS = {
    "orders": "The order lines that can be picked, in cases.",
    "skus": "The SKU master.",
    "locations": "The rack locations and floor lanes.",
    "current_layout": "The building as it stands; empty if raw/ has no current layout.",
    "monthly_demand": "Cases by SKU and month, over all history.",
    "input_files": "The fingerprint of each file in raw/.",
    "input_notices": "What was understood from the files, and what was left out.",
}


def input_assets(site: str) -> dg.AssetsDefinition:
    made_from = {"monthly_demand": ["orders"]}
    specs = [
        dg.AssetSpec(
            [site, name],
            description=description,
            deps=[dg.AssetKey([site, source]) for source in made_from.get(name, [])],
            metadata=column_schema(name),
            group_name="inputs",
            kinds={"duckdb"},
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

    @dg.multi_asset(name="read_inputs", specs=specs, check_specs=checks, required_resource_keys={"session"})
    def read(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        session: Session = context.resources.session
        session.caller.progress("Reading the inputs", 0)
        tables = session.caller.inputs or changed_inputs(session.folder, session.store)
        session.caller.inputs = None
        if tables:
            # All in one transaction, since orders only make sense with the master that they were checked against.
            session.store.write_inputs(tables)
        for spec in specs:
            metadata = table_metadata(tables[spec.key.path[-1]]) if tables else {}
            yield dg.MaterializeResult(asset_key=spec.key, metadata=metadata | {"files_were_read": bool(tables)})
        notices = session.store.input("input_notices")
        for check, level in zip(checks, ("note", "warning"), strict=True):
            texts = notices.filter(level=level)["text"].to_list()
            yield dg.AssetCheckResult(
                asset_key=check.asset_key,
                check_name=check.name,
                passed=level == "note" or not texts,
                severity=dg.AssetCheckSeverity.WARN,
                metadata={f"{level}s": dg.MetadataValue.json(texts)},
            )

    return read
