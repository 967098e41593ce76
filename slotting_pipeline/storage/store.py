"""A site's tables. A period's new tables wait as drafts, and replace the old ones together when it is issued.

Only names from the catalogue are put into SQL; everything that users wrote goes in as a parameter or a frame.
"""

import io
from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.planning.period_run import EarlierPlan
from slotting_pipeline.schemas.catalogue import JOURNAL_TABLES, TABLES
from slotting_pipeline.storage.database import Connection, Database


class Store:
    def __init__(self, site: Path) -> None:
        self.database = Database(site)

    def exists(self) -> bool:
        return self.database.path.exists()

    def write_inputs(self, tables: dict[str, pl.DataFrame]) -> None:
        with self.database.transaction() as connection:
            for name, frame in tables.items():
                connection.execute(f"DELETE FROM {_known(name)}")
                _insert(connection, name, frame)

    def input(self, name: str) -> pl.DataFrame:
        return self._select(name, "TRUE", []) if self.exists() else TABLES[name].from_rows([])

    def orders(self, span: Period) -> pl.DataFrame:
        return self._select("orders", "date >= ? AND date < ?", [span.start, span.end])

    def issued(self, name: str, period: date) -> pl.DataFrame:
        return self._select(name, "period = ?", [period])

    def periods(self) -> list[Period]:
        """Those that have been issued, with the ends that they had then."""
        if not self.exists():
            return []
        with self.database.reading() as connection:
            rows = connection.sql("SELECT period, period_end FROM plan_provenance ORDER BY period").fetchall()
        return [Period(*row) for row in rows]

    def plan_before(self, day: date) -> EarlierPlan | None:
        start = max((period.start for period in self.periods() if period.start < day), default=None)
        if start is None:
            return None
        return EarlierPlan(start, self.issued("period_plan", start).filter(scenario="plan").drop("scenario"))

    def _select(self, name: str, condition: str, parameters: list[date]) -> pl.DataFrame:
        with self.database.reading() as connection:
            rows = connection.sql(f"SELECT * FROM {_known(name)} WHERE {condition}", params=parameters).pl()
        return TABLES[name].conform(rows)


class Draft:
    """The tables of one period that are not issued yet. Drafts with different purposes do not see each other."""

    def __init__(self, store: Store, period: date, purpose: str) -> None:
        self.store, self.period = store, period
        self._key = [period, purpose]

    def write(self, step: str, tables: dict[str, pl.DataFrame], outdates: list[str]) -> None:
        """Also drops the drafts of the steps that were made from this one's earlier tables."""
        with self.store.database.transaction() as connection:
            connection.execute(
                "DELETE FROM drafts WHERE period = ? AND purpose = ? "
                "AND (list_contains(?::VARCHAR[], step) OR (step = ? AND list_contains(?, name)))",
                [*self._key, outdates, step, list(tables)],
            )
            for name, frame in tables.items():
                content = io.BytesIO()
                TABLES[name].conform(frame).write_parquet(content)
                connection.execute(
                    "INSERT INTO drafts VALUES (?, ?, ?, ?, ?)", [*self._key, step, name, content.getvalue()]
                )

    def names(self) -> set[str]:
        with self.store.database.reading() as connection:
            rows = connection.execute("SELECT name FROM drafts WHERE period = ? AND purpose = ?", self._key).fetchall()
        return {name for (name,) in rows}

    def read(self, name: str) -> pl.DataFrame:
        """The draft if there is one, else what was issued."""
        parts = {step: frame for step, _, frame in self._parts(name)}
        if name in JOURNAL_TABLES:
            return pl.concat(
                [self.store.issued(name, self.period).filter(~pl.col("step").is_in(list(parts))), *parts.values()]
            )
        return next(iter(parts.values())) if parts else self.store.issued(name, self.period)

    def issue(self) -> None:
        parts = self._parts()
        with self.store.database.transaction() as connection:
            for step, name, frame in parts:
                of_step = name in JOURNAL_TABLES
                connection.execute(
                    f"DELETE FROM {_known(name)} WHERE period = ?" + " AND step = ?" * of_step,
                    [self.period, *[step] * of_step],
                )
                _insert(connection, name, frame.with_columns(period=self.period))
            connection.execute("DELETE FROM drafts WHERE period = ? AND purpose = ?", self._key)

    def _parts(self, name: str | None = None) -> list[tuple[str, str, pl.DataFrame]]:
        with self.store.database.reading() as connection:
            rows = connection.execute(
                "SELECT step, name, parquet FROM drafts WHERE period = ? AND purpose = ? AND name = coalesce(?, name) "
                "ORDER BY step, name",
                [*self._key, name],
            ).fetchall()
        return [(step, table, pl.read_parquet(content)) for step, table, content in rows]


def _known(name: str) -> str:
    if name not in TABLES:
        raise KeyError(name)
    return name


def _insert(connection: Connection, name: str, frame: pl.DataFrame) -> None:
    connection.register("incoming", frame.to_arrow())
    connection.execute(f"INSERT INTO {_known(name)} BY NAME SELECT * FROM incoming")
    connection.unregister("incoming")
