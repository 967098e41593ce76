"""The record of what was exported to each WMS. The next export's changes are counted from it."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from slotting_pipeline.outputs.wms.changes import names_with_changes
from slotting_pipeline.storage.database import Connection

EXPORTS = "exports"


class WmsExport(NamedTuple):
    number: int
    """From 1 for each system. 0 stands for the files that a version without this record left."""
    period: date
    stages_done: int | None
    lists: dict[str, bytes]
    """Each whole list as CSV, by the name of its file. The table has that name in its column `system`."""

    def rows(self, name: str) -> pl.DataFrame:
        return pl.read_csv(self.lists[name], infer_schema=False)


def last_exports(connection: Connection, site: Path, system: str) -> list[WmsExport]:
    """Returns the last two, the newest first."""
    query = "SELECT number, period, stages_done FROM wms_exports WHERE system = ? ORDER BY number DESC LIMIT 2"
    lists = "SELECT system, csv FROM wms_exports WHERE list_contains(?, system) AND number = ?"
    exports = []
    for number, period, stages_done in connection.execute(query, [system]).fetchall():
        own = connection.execute(lists, [names_with_changes(system), number]).fetchall()
        exports.append(WmsExport(number, period, stages_done, dict(own)))
    if not exports and (unrecorded := _from_the_files(site, system)):
        record_export(connection, unrecorded)
        return [unrecorded]
    return exports


def record_export(connection: Connection, export: WmsExport) -> None:
    for name, csv in export.lists.items():
        row = [name, export.number, export.period, export.stages_done, csv]
        connection.execute("INSERT INTO wms_exports VALUES (?, ?, ?, ?, ?, now())", row)


def _from_the_files(site: Path, system: str) -> WmsExport | None:
    """The latest period's list. Odoo may still hold any rule that it was ever sent, so all of those count."""
    pattern = f"{EXPORTS}/[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]/{system}"
    lists = sorted(site.glob(f"{pattern}.csv"))
    if not lists:
        return None
    period = date.fromisoformat(lists[-1].parent.name)
    if system != "odoo":
        return WmsExport(0, period, None, {system: lists[-1].read_bytes()})
    tables = [pl.read_csv(path, infer_schema=False) for path in [*site.glob(f"{pattern}_withdraw.csv"), *lists]]
    rules = pl.concat(tables, how="diagonal").unique("id", keep="last", maintain_order=True)
    return WmsExport(0, period, None, {system: rules.write_csv().encode()})
