"""A period's inputs, copied once into its draft. All its steps read that copy, whatever arrives in raw/ meanwhile."""

import json
from dataclasses import dataclass, replace

import polars as pl

from slotting_pipeline.demand.history import orders_needed
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.schemas.digests import text_digest
from slotting_pipeline.schemas.plans import PeriodInputs
from slotting_pipeline.settings import Settings, parse_settings
from slotting_pipeline.storage.drafts import Draft
from slotting_pipeline.storage.floor_records import exports_of
from slotting_pipeline.storage.store import Store

FOR_EVERY_STEP = ("settings", "orders", "skus", "locations", "paths", "promotions", "monthly_demand", "order_days")
FOR_THE_MOVES = ("settings.reslot", "layout_exports", "progress", "scans", "input_files", "input_notices")
"""No step before `period_plan` reads these."""
_TABLES = [name for name in (*FOR_EVERY_STEP, *FOR_THE_MOVES) if not name.startswith("settings")]
_SETTINGS = "settings as written"
_NEWEST_EXPORT = "positions of the export in raw"
_SUMMARY = "summary"


@dataclass(frozen=True)
class PinnedInputs:
    tables: dict[str, pl.DataFrame]

    @property
    def settings(self) -> Settings:
        return parse_settings(json.loads(self.tables[_SETTINGS].item()))

    @property
    def summary(self) -> pl.DataFrame:
        """The table `period_inputs`."""
        return self.tables[_SUMMARY]

    def input(self, name: str) -> pl.DataFrame:
        return self.tables[name]

    def orders(self, span: Period) -> pl.DataFrame:
        return span.orders(self.tables["orders"])

    def with_own_exports(self, record: FloorRecord) -> FloorRecord:
        """Returns the record with the exports as they were. Only the positions of the one in raw/ can have changed."""
        pinned = replace(record, exports=exports_of(self.input("layout_exports")))
        newest = pinned.in_raw and pinned.in_raw.export

        def export_layout(number: int) -> pl.DataFrame:
            return self.tables[_NEWEST_EXPORT] if number == newest else record.export_layout(number)

        return replace(pinned, export_layout=export_layout)


def inputs_summary(store: Store, settings: Settings) -> pl.DataFrame:
    """Returns the table `period_inputs` for the inputs as they are stored now."""
    digests = {
        "settings": text_digest(settings.model_dump_json(exclude={"reslot", "notify"}, exclude_unset=True)),
        "settings.reslot": text_digest(settings.reslot.model_dump_json()),
    }
    return PeriodInputs.from_rows(sorted((digests | store.input_digests(_TABLES)).items()))


def pin_inputs(draft: Draft, run: PeriodRun) -> PinnedInputs:
    """Copies what `run` reads from the store into the draft."""
    store = draft.store
    windows = [run.window]
    windows += [
        Period(*row) for row in store.issued("plan_provenance", draft.period)["planned_from", "planned_to"].rows()
    ]
    first = min(orders_needed(window, run.period).start for window in windows)
    tables = {name: store.input(name) for name in _TABLES if name != "orders"}
    tables["orders"] = store.orders(Period(first, run.period.end))
    tables[_SETTINGS] = pl.DataFrame({"json": [run.settings.model_dump_json(exclude_unset=True)]})
    tables[_SUMMARY] = inputs_summary(store, run.settings)
    if export := run.record.in_raw:
        tables[_NEWEST_EXPORT] = store.export_positions(export.export)
    draft.pin(tables)
    return PinnedInputs(tables)


def differing_inputs(before: pl.DataFrame, now: pl.DataFrame) -> list[str]:
    """Both are tables like `period_inputs`."""
    return now.join(before, on=["input", "digest"], how="anti", maintain_order="left")["input"].to_list()
