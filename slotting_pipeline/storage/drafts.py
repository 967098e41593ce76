"""A period's new tables wait as drafts, and replace the old ones together when it is issued."""

import io
from datetime import date

import polars as pl

from slotting_pipeline.schemas.catalogue import JOURNAL_TABLES, LAYOUT_TABLES, PERIOD_TABLES, TABLES
from slotting_pipeline.storage.database import Connection
from slotting_pipeline.storage.store import Store, insert, known

_PIN = "pinned inputs"
"""In place of a step's name. These tables are never issued."""


class Draft:
    """The tables of one period that are not issued yet. Drafts with different purposes do not see each other."""

    def __init__(self, store: Store, period: date, purpose: str, backfill: str | None = None) -> None:
        self.store = store
        self.period = period
        self.backfill = backfill
        self._key = [period, purpose]

    def write(self, step: str, tables: dict[str, pl.DataFrame], outdates: list[str]) -> None:
        """Also drops the drafts of the steps that were made from this one's earlier tables."""
        with self.store.database.transaction() as connection:
            connection.execute(
                "DELETE FROM drafts WHERE period = ? AND purpose = ? "
                "AND (list_contains(?::VARCHAR[], step) OR (step = ? AND list_contains(?::VARCHAR[], name)))",
                [*self._key, outdates, step, list(tables)],
            )
            for name, frame in tables.items():
                self._insert(connection, step, name, TABLES[name].conform(frame))

    def pin(self, tables: dict[str, pl.DataFrame]) -> None:
        """Keeps these inputs in place of any earlier ones, until the draft is issued."""
        with self.store.database.transaction() as connection:
            connection.execute("DELETE FROM drafts WHERE period = ? AND purpose = ? AND step = ?", [*self._key, _PIN])
            for name, frame in tables.items():
                self._insert(connection, _PIN, name, frame)

    def pinned(self) -> dict[str, pl.DataFrame]:
        query = "SELECT name, parquet FROM drafts WHERE period = ? AND purpose = ? AND step = ?"
        with self.store.database.reading() as connection:
            rows = connection.execute(query, [*self._key, _PIN]).fetchall()
        return {name: pl.read_parquet(content).rechunk() for name, content in rows}

    def names(self, of_this_backfill: bool = False) -> set[str]:
        query = "SELECT name, backfill FROM drafts WHERE period = ? AND purpose = ? AND step != ?"
        with self.store.database.reading() as connection:
            rows = connection.execute(query, [*self._key, _PIN]).fetchall()
        return {name for name, backfill in rows if not of_this_backfill or (backfill and backfill == self.backfill)}

    def steps(self) -> set[str]:
        query = "SELECT DISTINCT step FROM drafts WHERE period = ? AND purpose = ?"
        with self.store.database.reading() as connection:
            return {step for (step,) in connection.execute(query, self._key).fetchall()}

    def read(self, name: str) -> pl.DataFrame:
        """Returns the draft if there is one, else what was issued."""
        parts = {step: frame for step, _, frame in self._parts(name)}
        if name in JOURNAL_TABLES:
            return pl.concat(
                [self.store.issued(name, self.period).filter(~pl.col("step").is_in(list(parts))), *parts.values()]
            )
        return next(iter(parts.values())) if parts else self.store.issued(name, self.period)

    def replaces_a_plan(self) -> bool:
        """Returns whether the period has a plan, and this draft has other layouts or moves."""
        if "moves" not in self.names() or self.store.issued("plan_provenance", self.period).is_empty():
            return False
        return any(
            not self.read(name).equals(self.store.issued(name, self.period)) for name in ("moves", *LAYOUT_TABLES)
        )

    def issue(self) -> None:
        """A plan that is replaced moves to the tables `replaced_*`, in the same transaction."""
        parts = self._parts()
        is_replacing = self.replaces_a_plan()
        revision = self.store.revision(self.period)
        stays_live = not is_replacing and self.store.has_live_plan(self.period)
        with self.store.database.transaction() as connection:
            for name in PERIOD_TABLES | JOURNAL_TABLES if is_replacing else ():
                connection.execute(
                    f"INSERT INTO replaced_{name} BY NAME SELECT ? AS revision, * FROM {name} WHERE period = ?",
                    [revision, self.period],
                )
            for step, name, frame in parts:
                of_step = name in JOURNAL_TABLES
                connection.execute(
                    f"DELETE FROM {known(name)} WHERE period = ?" + " AND step = ?" * of_step,
                    [self.period, *[step] * of_step],
                )
                insert(connection, name, frame.with_columns(period=self.period))
            if stays_live:
                connection.execute("UPDATE plan_provenance SET is_live = TRUE WHERE period = ?", [self.period])
            connection.execute("DELETE FROM drafts WHERE period = ? AND purpose = ?", self._key)

    def _insert(self, connection: Connection, step: str, name: str, frame: pl.DataFrame) -> None:
        frame.write_parquet(content := io.BytesIO())
        row = [*self._key, step, name, content.getvalue(), self.backfill]
        connection.execute("INSERT INTO drafts VALUES (?, ?, ?, ?, ?, ?)", row)

    def _parts(self, name: str | None = None) -> list[tuple[str, str, pl.DataFrame]]:
        with self.store.database.reading() as connection:
            rows = connection.execute(
                "SELECT step, name, parquet FROM drafts WHERE period = ? AND purpose = ? AND name = coalesce(?, name) "
                "AND step != ? ORDER BY step, name",
                [*self._key, name, _PIN],
            ).fetchall()
        return [(step, table, pl.read_parquet(content)) for step, table, content in rows]


def drafts_being_issued(store: Store) -> list[Draft]:
    """Returns those of runs that died between listing a plan's files and storing its tables."""
    with store.database.reading() as connection:
        rows = connection.sql("SELECT period, purpose FROM drafts WHERE name = 'plan_files' ORDER BY ALL").fetchall()
    return [Draft(store, period, purpose) for period, purpose in rows]
