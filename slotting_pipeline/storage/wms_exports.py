"""The record of what was exported to each WMS. The next export's changes are counted from it."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from slotting_pipeline.storage.database import Connection

EXPORTS = "exports"


class WmsExport(NamedTuple):
    number: int
    """From 1 for each system. 0 stands for the files that a version without this record left."""
    period: date
    stages_done: int | None
    csv: bytes
    """Its whole list."""

    @property
    def rows(self) -> pl.DataFrame:
        return pl.read_csv(self.csv, infer_schema=False)


def last_exports(connection: Connection, site: Path, system: str) -> list[WmsExport]:
    """Returns the last two, the newest first."""
    query = "SELECT number, period, stages_done, csv FROM wms_exports WHERE system = ? ORDER BY number DESC LIMIT 2"
    exports = [WmsExport(*row) for row in connection.execute(query, [system]).fetchall()]
    if not exports and (unrecorded := _from_the_files(site, system)):
        record_export(connection, system, unrecorded)
        return [unrecorded]
    return exports


def record_export(connection: Connection, system: str, export: WmsExport) -> None:
    connection.execute("INSERT INTO wms_exports VALUES (?, ?, ?, ?, ?, now())", [system, *export])


def _from_the_files(site: Path, system: str) -> WmsExport | None:
    """The latest period's list. Odoo may still hold any rule that it was ever sent, so all of those count."""
    pattern = f"{EXPORTS}/[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]/{system}"
    lists = sorted(site.glob(f"{pattern}.csv"))
    if not lists:
        return None
    period = date.fromisoformat(lists[-1].parent.name)
    if system != "odoo":
        return WmsExport(0, period, None, lists[-1].read_bytes())
    tables = [pl.read_csv(path, infer_schema=False) for path in [*site.glob(f"{pattern}_withdraw.csv"), *lists]]
    rules = pl.concat(tables, how="diagonal").unique("id", keep="last", maintain_order=True)
    return WmsExport(0, period, None, rules.write_csv().encode())
