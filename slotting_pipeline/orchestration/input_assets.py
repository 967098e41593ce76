"""The input tables as assets. They hold all periods, so they have no partitions."""

from collections.abc import Iterator
from graphlib import TopologicalSorter

import dagster as dg
import polars as pl

from slotting_pipeline.errors import Unanswered
from slotting_pipeline.notifying import messages
from slotting_pipeline.notifying.outbox import Outbox
from slotting_pipeline.orchestration.asset_specs import asset_spec
from slotting_pipeline.orchestration.checks import (
    INPUT_CHECKS,
    NOTES_CHECK,
    SCHEMA_CHECK,
    WARNINGS_CHECK,
    check_result,
    check_specs,
)
from slotting_pipeline.orchestration.io_manager import DuckDbIOManager
from slotting_pipeline.orchestration.lineage import parents
from slotting_pipeline.orchestration.metadata import PREVIEW_ROWS, table_metadata
from slotting_pipeline.orchestration.open_site import OpenSite
from slotting_pipeline.planning.soundness import Check
from slotting_pipeline.schemas.catalogue import INPUT_TABLES
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.storage.ingest import changed_inputs, settings_table

VALIDATED_WHEN_READ = "The table was validated when its files were read. One that fails is never stored."


def input_assets(site_name: str) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name="read_inputs",
        specs=[asset_spec(site_name, name) for name in INPUT_TABLES],
        check_specs=[spec for name in INPUT_TABLES for spec in check_specs(site_name, name)],
    )
    def read(
        site: OpenSite, io_manager: dg.ResourceParam[DuckDbIOManager]
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        store = site.store
        site.caller.progress("Reading the inputs", 0)
        try:
            tables = site.caller.inputs or changed_inputs(store.folder, store)
        except Unanswered as error:
            for name in sorted({question.check for question in error.questions} & INPUT_CHECKS.keys()):
                questions = [str(question) for question in error.questions if question.check == name]
                yield check_result(site_name, Check(INPUT_CHECKS[name][0], name, questions))
            raise
        site.caller.inputs = None
        io_manager.store_inputs((tables or {}) | {"settings": settings_table(load_settings(store.folder))})
        digests = store.input_digests(list(INPUT_TABLES))
        for name in TopologicalSorter({name: parents(name) for name in INPUT_TABLES}).static_order():
            row_count, sample = store.input_sample(name, PREVIEW_ROWS)
            yield dg.MaterializeResult(
                asset_key=dg.AssetKey([site_name, name]),
                metadata=table_metadata(sample, row_count) | {"files_were_read": bool(tables)},
                data_version=dg.DataVersion(digests[name]),
                check_results=[check_result(site_name, Check(name, SCHEMA_CHECK, []), VALIDATED_WHEN_READ)],
            )
        notices = store.input("input_notices")
        if tables and (doubts := notices.filter(level="warning")["text"].to_list()):
            Outbox(store.folder).post(messages.failed_checks(site_name, None, {WARNINGS_CHECK: doubts}))
        yield from _results_of_reading(site_name, notices)

    return read


def _results_of_reading(site_name: str, notices: pl.DataFrame) -> Iterator[dg.AssetCheckResult]:
    for name, level in ((NOTES_CHECK, "note"), (WARNINGS_CHECK, "warning")):
        texts = notices.filter(level=level)["text"].to_list()
        yield dg.AssetCheckResult(
            asset_key=dg.AssetKey([site_name, "orders"]),
            check_name=name,
            passed=level == "note" or not texts,
            severity=dg.AssetCheckSeverity.WARN,
            metadata={f"{level}s": dg.MetadataValue.json(texts)},
        )
    for name, (asset, _) in INPUT_CHECKS.items():
        found = notices.filter(pl.col("topic").str.split(":").list.first() == name, level="warning")["text"]
        yield check_result(site_name, Check(asset, name, found.to_list(), is_blocking=False))
