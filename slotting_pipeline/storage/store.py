"""A site's stored tables.

Only names from the catalogue are put into SQL; everything that users wrote goes in as a parameter or a frame.
"""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.schemas.catalogue import EXPORT_POSITIONS, TABLES
from slotting_pipeline.schemas.digests import content_digest
from slotting_pipeline.storage.database import Connection, Database


class Store:
    def __init__(self, site: Path) -> None:
        self.folder = site
        self.database = Database(site)

    def exists(self) -> bool:
        return self.database.path.exists()

    def has_inputs(self) -> bool:
        with self.database.reading() as connection:
            return bool(connection.sql("SELECT 1 FROM input_files LIMIT 1").fetchall())

    def plan_folder(self, period: date) -> Path:
        return self.folder / "plans" / str(period)

    def write_inputs(self, tables: dict[str, pl.DataFrame]) -> None:
        """Each replaces its table. The positions of an export only replace those of the same export."""
        with self.database.transaction() as connection, ThreadPoolExecutor(1) as pool:
            # A copy, since handing a frame to DuckDB locks it against other threads.
            digests = {name: pool.submit(_digest, tables[name].clone()) for name in tables.keys() - {EXPORT_POSITIONS}}
            for name, frame in tables.items():
                if name == EXPORT_POSITIONS:
                    connection.execute(f"DELETE FROM {name} WHERE export = ?", [frame["export"].max()])
                else:
                    connection.execute(f"DELETE FROM {known(name)}")
                insert(connection, name, frame)
            for name, digest in digests.items():
                connection.execute("DELETE FROM input_digests WHERE input = ?", [name])
                connection.execute("INSERT INTO input_digests VALUES (?, ?)", [name, digest.result()])

    def input(self, name: str) -> pl.DataFrame:
        return self._select(name, "TRUE", []) if self.exists() else TABLES[name].from_rows([])

    def input_digests(self, names: list[str]) -> dict[str, str]:
        """Returns a text for each table that changes with its rows, but not with their order or a file's times."""
        with self.database.reading() as connection:
            stored = dict(connection.sql("SELECT input, digest FROM input_digests").fetchall())
        # Tables that an earlier format stored have none until they are read again.
        return {name: stored.get(name) or _digest(self.input(name)) for name in names}

    def has_same_rows(self, name: str, frame: pl.DataFrame) -> bool:
        """Returns whether the input is stored just so already."""
        return self.has_inputs() and self.input_digests([name])[name] == _digest(frame)

    def input_sample(self, name: str, rows: int) -> tuple[int, pl.DataFrame]:
        """Returns the number of an input's rows, and the first of them."""
        with self.database.reading() as connection:
            table = connection.table(known(name))
            return len(table), TABLES[name].conform(table.limit(rows).pl())

    def orders(self, span: Period) -> pl.DataFrame:
        return self._select("orders", "date >= ? AND date < ?", [span.start, span.end])

    def export_positions(self, export: int) -> pl.DataFrame:
        return self._select(EXPORT_POSITIONS, "export = ?", [export]).drop("export")

    def issued(self, name: str, period: date) -> pl.DataFrame:
        return self._select(name, "period = ?", [period])

    def building_of(self, period: date) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Returns the locations and the paths that the period's plan was made for."""
        return self.issued("plan_locations", period), self.issued("plan_paths", period)

    def replaced(self, name: str, period: date, revision: int) -> pl.DataFrame:
        """Returns a table of a plan that was replaced."""
        return self._select(name, "period = ? AND revision = ?", [period, revision], prefix="replaced_")

    def periods(self) -> list[Period]:
        """Returns those that have been issued, with the ends that they had then."""
        if not self.exists():
            return []
        with self.database.reading() as connection:
            rows = connection.sql("SELECT period, period_end FROM plan_provenance ORDER BY period").fetchall()
        return [Period(*row) for row in rows]

    def has_live_plan(self, period: date) -> bool:
        """Returns whether the period has a plan that a crew may hold."""
        if not self.exists():
            return False
        return self.issued("plan_provenance", period)["is_live"].any() or period in self.input("progress")["period"]

    def revision(self, period: date) -> int:
        """Returns the number of the period's plan, from 1, counting those that it replaced."""
        query = "SELECT coalesce(max(revision), 0) + 1 FROM replaced_plan_provenance WHERE period = ?"
        with self.database.reading() as connection:
            return connection.execute(query, [period]).fetchall()[0][0]

    def _select(self, name: str, condition: str, parameters: list[date | int], prefix: str = "") -> pl.DataFrame:
        with self.database.reading() as connection:
            rows = connection.sql(f"SELECT * FROM {prefix}{known(name)} WHERE {condition}", params=parameters).pl()
        return TABLES[name].conform(rows)


def _digest(frame: pl.DataFrame) -> str:
    return content_digest(frame.select(sorted(set(frame.columns) - {"stamp"})))


def known(name: str) -> str:
    if name not in TABLES:
        raise KeyError(name)
    return name


def insert(connection: Connection, name: str, frame: pl.DataFrame) -> None:
    if frame.is_empty():
        return
    connection.register("incoming", frame.to_arrow())
    connection.execute(f"INSERT INTO {known(name)} BY NAME SELECT * FROM incoming")
    connection.unregister("incoming")
