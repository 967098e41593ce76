import hashlib
import subprocess
import sys
from datetime import date

import duckdb
import polars as pl
import pytest

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.errors import InputError
from slotting_pipeline.schemas.catalogue import JOURNAL_TABLES, PERIOD_TABLES, TABLES
from slotting_pipeline.schemas.plans import FloorLanes
from slotting_pipeline.storage import database, drafts
from slotting_pipeline.storage.drafts import Draft
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.sites import Q1, Q2, snapshot

# A released migration never changes: add the next one, and its digest here once that is released.
RELEASED = ["73df76fd06c37d53"]


def issue(folder, period, *rows):
    draft = Draft(Store(folder), period, "plan")
    draft.write("step", {"p1_4_floor_lanes": FloorLanes.from_rows(list(rows)).select("lanes", "sku")}, [])
    draft.issue()


def lanes(folder, period):
    return Store(folder).issued("p1_4_floor_lanes", period).rows()


def test_released_migrations_are_unchanged():
    digests = [hashlib.sha256(script.encode()).hexdigest()[:16] for script in database.MIGRATIONS]
    assert digests[: len(RELEASED)] == RELEASED


def test_the_migrations_give_each_table_its_schema(tmp_path):
    with Store(tmp_path).database.reading() as connection:
        for name, schema in TABLES.items():
            period = {"period": pl.Date} if name in PERIOD_TABLES | JOURNAL_TABLES else {}
            assert dict(connection.table(name).pl().schema) == period | schema.dtypes()
            if period:
                replaced = dict(connection.table(f"replaced_{name}").pl().schema)
                assert replaced == {"revision": pl.Int64} | period | schema.dtypes()


def test_issuing_replaces_one_period_by_column_name_even_with_no_rows(tmp_path):
    issue(tmp_path, Q1.start, ("a", 1))
    issue(tmp_path, Q2.start, ("b", 2))
    issue(tmp_path, Q1.start)
    assert (lanes(tmp_path, Q1.start), lanes(tmp_path, Q2.start)) == ([], [("b", 2)])


def test_a_failure_while_issuing_keeps_the_old_rows(tmp_path, monkeypatch):
    issue(tmp_path, Q1.start, ("a", 1))
    monkeypatch.setattr(drafts, "insert", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        issue(tmp_path, Q1.start, ("b", 2))
    assert lanes(tmp_path, Q1.start) == [("a", 1)]


def version_of(path):
    with duckdb.connect(path, read_only=True) as connection:
        return connection.sql("SELECT version FROM format_version").fetchall()[0][0]


def test_a_migration_runs_after_a_backup(tmp_path, monkeypatch):
    issue(tmp_path, Q1.start, ("a", 1))
    released = len(database.MIGRATIONS)
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, "UPDATE p1_4_floor_lanes SET lanes = lanes + 1"])
    assert lanes(tmp_path, Q1.start) == lanes(tmp_path, Q1.start) == [("a", 2)]
    assert version_of(tmp_path / "slotting.duckdb") == released + 1
    assert version_of(tmp_path / f"slotting.v{released}.backup.duckdb") == released


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    issue(tmp_path, Q1.start, ("a", 1))
    with monkeypatch.context() as patch, pytest.raises(duckdb.CatalogException):
        patch.setattr(
            database, "MIGRATIONS", [*database.MIGRATIONS, "DELETE FROM p1_4_floor_lanes", "DROP TABLE nothing"]
        )
        lanes(tmp_path, Q1.start)
    assert lanes(tmp_path, Q1.start) == [("a", 1)]


def test_the_orders_of_a_span_hold_its_first_day_and_not_the_day_after_its_last(planned_site, inputs_in_use):
    first, last, after = inputs_in_use.orders["date"].unique().sort().head(3)
    assert set(Store(planned_site).orders(Period(first, after))["date"]) == {first, last}


def test_a_newer_database_is_refused_untouched(planned_site, slotting):
    with duckdb.connect(planned_site / "slotting.duckdb") as connection:
        connection.execute("UPDATE format_version SET version = 99")
    before = snapshot(planned_site)
    assert "format version 99" in slotting("run", "--site", planned_site, expect=2).err
    assert snapshot(planned_site) == before


def test_a_file_that_is_no_database_is_refused_untouched(tmp_path):
    (tmp_path / "slotting.duckdb").write_bytes(b"not a database" * 1000)
    with pytest.raises(InputError, match="not a file that this version can open"):
        lanes(tmp_path, date.min)
    assert snapshot(tmp_path) == {"slotting.duckdb": b"not a database" * 1000}


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_with_the_database_open_is_asked_to_close_it(planned_site, slotting, impatient, read_only):
    code = f"import duckdb, sys; held = duckdb.connect(sys.argv[1], read_only={read_only}); print(flush=True); input()"
    command = [sys.executable, "-c", code, planned_site / "slotting.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as analyst:
        analyst.stdout.readline()
        assert "slotting.duckdb is open in another program" in slotting("run", "--site", planned_site, expect=2).err
        analyst.communicate(b"\n")
