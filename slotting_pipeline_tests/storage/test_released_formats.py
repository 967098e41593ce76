import tarfile
from datetime import date
from pathlib import Path

import duckdb
import polars as pl
import pytest

from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.crew import after, layout_of, moves_of
from slotting_pipeline_tests.sites import Q2, Q3, orders_until, site_of, snapshot


@pytest.fixture
def format_1(tmp_path):
    with tarfile.open(Path(__file__).parent / "released/format_1.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (path := tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
    return tmp_path / "depot"


def tables_of(site):
    with duckdb.connect(site / "slotting.duckdb", read_only=True) as connection:
        return {name: connection.table(name).pl() for (name,) in connection.sql("SHOW TABLES").fetchall()}


def test_every_row_of_format_1_is_found_again(format_1):
    before = tables_of(format_1)
    assert before.pop("format_version").item() == 1 and before["moves"].height
    assert len(Store(format_1).periods()) == 2
    upgraded = tables_of(format_1)
    for name, rows in before.items():
        assert upgraded[name].select(rows.columns).sort(pl.all()).equals(rows.sort(pl.all())), name
    assert upgraded["plan_provenance"]["start_export"].to_list() == [1, 1]
    assert (format_1 / "slotting.v1.backup.duckdb").exists()


@pytest.mark.parametrize("has_new_export", [False, True])
def test_the_next_period_is_planned_from_format_1(format_1, slotting, inputs_in_use, has_new_export):
    issued = snapshot(format_1 / "plans")
    orders_until(inputs_in_use, date(2024, 6, 22)).write_csv(format_1 / "raw/orders.csv")
    floor = layout_of(format_1, Q2, "current" if has_new_export else "plan")
    if has_new_export:
        floor.write_csv(format_1 / "raw/current_layout.csv")
    slotting("backfill", "--site", format_1, "--to", Q3.start)
    assert layout_of(format_1, Q3, "current").equals(floor)
    assert after(site_of(inputs_in_use), floor, moves_of(format_1, Q3)).equals(layout_of(format_1, Q3, "plan"))
    for name in ("2024-01-01/moves.csv", "2024-04-01/moves.csv", "2024-04-01/layout.csv"):
        assert (format_1 / "plans" / name).read_bytes() == issued[name]
