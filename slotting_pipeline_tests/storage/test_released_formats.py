import shutil
import subprocess
import sys
import tarfile
from datetime import date
from pathlib import Path

import dagster as dg
import duckdb
import polars as pl
import pytest

from slotting_pipeline.schemas.catalogue import PERIOD_TABLES
from slotting_pipeline.storage.database import MIGRATIONS
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.crew import after, layout_of, moves_of
from slotting_pipeline_tests.orchestration.runs import launch
from slotting_pipeline_tests.sites import Q2, Q3, orders_until, read_output, site_of, snapshot

pytestmark = pytest.mark.slow


@pytest.fixture(params=[1, 2, 4], ids="format {}".format)
def version(request):
    return request.param


@pytest.fixture
def released(version, tmp_path):
    return unpacked(f"format_{version}", tmp_path)


def unpacked(name, tmp_path):
    with tarfile.open(Path(__file__).parent / f"released/{name}.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (path := tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
    return tmp_path / "depot"


def tables_of(site):
    with duckdb.connect(site / "slotting.duckdb", read_only=True) as connection:
        return {name: connection.table(name).pl() for (name,) in connection.sql("SHOW TABLES").fetchall()}


def test_every_row_is_found_again(released, version):
    before = tables_of(released)
    assert before.pop("format_version").item() == version and before["moves"].height
    assert len(Store(released).periods()) == 2
    upgraded = tables_of(released)
    for name, rows in before.items():
        assert upgraded[name].select(rows.columns).sort(pl.all()).equals(rows.sort(pl.all())), name
    assert upgraded["plan_provenance"]["start_export"].to_list() == [1, 1]
    assert (released / f"slotting.v{version}.backup.duckdb").exists() == (version < len(MIGRATIONS))


@pytest.mark.parametrize("has_new_export", [False, True])
def test_the_next_period_is_planned(released, slotting, inputs_in_use, has_new_export):
    issued = snapshot(released / "plans")
    orders_until(inputs_in_use, date(2024, 6, 22)).write_csv(released / "raw/orders.csv")
    floor = layout_of(released, Q2, "current" if has_new_export else "plan")
    if has_new_export:
        floor.write_csv(released / "raw/current_layout.csv")
    slotting("backfill", "--site", released, "--to", Q3.start)
    assert layout_of(released, Q3, "current").equals(floor)
    assert after(site_of(inputs_in_use), floor, moves_of(released, Q3)).equals(layout_of(released, Q3, "plan"))
    for name in ("2024-01-01/moves.csv", "2024-04-01/moves.csv", "2024-04-01/layout.csv"):
        assert (released / "plans" / name).read_bytes() == issued[name]


def test_a_backfill_from_the_ui_keeps_the_plan_and_reports_no_check_that_was_never_made(released):
    moves = moves_of(released, Q2)
    result = launch(released, dg.DagsterInstance.ephemeral(), tags={"dagster/backfill": "one"})
    made = {event.asset_key.path[-1] for event in result.get_asset_materialization_events()}
    assert made >= PERIOD_TABLES.keys() and moves_of(released, Q2).equals(moves)
    assert "rules_are_kept" not in {check.check_name for check in result.get_asset_check_evaluations()}


@pytest.mark.parametrize("version", [4])
def test_an_amended_plan_is_shown_again_with_its_export_and_the_plan_that_it_replaced(released, slotting):
    before = snapshot(released)
    assert tables_of(released)["replaced_moves"].height and tables_of(released)["wms_exports"].height
    slotting("backfill", "--site", released, "--from", Q2.start, "--to", Q2.start)
    said = slotting("export", "--site", released, "--period", Q2.start, "--format", "odoo").err
    # The release numbered the two bins of one SKU against the walk, and had no file of levels.
    assert "there are 0 rows to withdraw" in said
    added = pl.read_csv(released / f"exports/{Q2.start}/odoo_add.csv")
    assert added["location_out_id", "sequence"].rows() == [("02L07", 1), ("02L05", 2)]
    assert "odoo_levels_add.csv" in said and "odoo_levels_withdraw.csv" not in said
    said = slotting("export", "--site", released, "--period", Q2.start, "--format", "odoo").err
    assert "the same files as in the last export" in said
    now = snapshot(released)
    kept = [name for name in before if "replaced" in name or name.startswith("exports") or name.endswith("moves.csv")]
    set_aside = f"exports/{Q2.start}/", f"exports/{Q2.start}/before_export_2/"
    assert [name for name in kept if now[name.replace(*set_aside)] != before[name]] == []


@pytest.mark.parametrize("version", [4])
def test_a_plan_that_was_begun_is_finished_with_the_record_and_without_dagsters_remarks(released, slotting):
    period = ["--site", released, "--period", str(Q2.start)]
    steps = moves_of(released, Q2)["step", "sku", "to_location"]
    slotting("done", *period, "--steps", 1)
    # In a process of its own, since pytest catches what would be logged to the terminal.
    command = [sys.executable, "-m", "slotting_pipeline", "update", *period]
    assert "asset check" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert read_output(released / "plans/2024-04-01/to_do.csv")[steps.columns].equals(steps.slice(1))
    slotting("done", *period, "--stages", "all")
    assert "No step is open" in slotting("update", *period).out


@pytest.mark.parametrize("version", [1, 2])
def test_a_plan_without_stages_is_shown_again_but_its_stages_cannot_be_counted(released, slotting):
    steps = moves_of(released, Q2).height
    shutil.rmtree(released / "plans")
    slotting("backfill", "--site", released, "--from", Q2.start, "--to", Q2.start)
    assert (released / "plans/2024-04-01/moves.html").read_text(encoding="utf-8").count('<tr class="step">') == steps
    said = slotting("run", "--site", released, "--amend", "--stages-done", 1, expect=2).err
    assert "has no stages. Export the layout" in said


@pytest.mark.parametrize("version", [1, 2])
def test_a_plan_without_stages_is_amended_in_place_of_an_update(released, slotting):
    period = ["--site", released, "--period", Q2.start]
    planned = layout_of(released, Q2, "plan")
    slotting("done", *period, "--steps", f"1-{moves_of(released, Q2).height}")
    assert "slotting run --amend" in slotting("update", *period, expect=2).err
    slotting("run", *period, "--amend")
    assert layout_of(released, Q2, "current")["location", "level", "sku"].equals(planned["location", "level", "sku"])


@pytest.mark.parametrize("months_with_old_file", [0, 1])
def test_a_new_question_about_old_files_only_warns_also_when_orders_are_added(tmp_path, slotting, months_with_old_file):
    site = unpacked("two_warehouses", tmp_path)

    def warns_beside_the_headline():
        slotting("run", "--site", site, "--period", Q3.start)
        return (
            "seems to name several warehouses"
            in (site / "plans/2024-07-01/report.html").read_text().partition("</header>")[0]
        )

    if months_with_old_file:
        assert warns_beside_the_headline()
    for day in ("2024-01-29", "2024-01-30"):
        with (site / "raw/orders.csv").open("a") as orders:
            orders.write(f"{day},SO999,S01,1,Main\n")
        assert warns_beside_the_headline()
    with (site / "site.toml").open("a") as settings:
        settings.write('[input.only]\nWarehouse = ["Main"]\n')
    assert not warns_beside_the_headline()


def test_the_first_export_after_an_upgrade_withdraws_odoos_old_ids(tmp_path, slotting):
    site = unpacked("format_2", tmp_path)
    old = {id_ for path in site.glob("exports/*/odoo*.csv") for id_ in pl.read_csv(path)["id"]}
    slotting("export", "--site", site, "--period", Q2.start, "--format", "odoo")
    whole, withdrawn, added = (
        pl.read_csv(site / f"exports/2024-04-01/odoo{end}.csv") for end in ("", "_withdraw", "_add")
    )
    assert set(withdrawn["id"]) == old != set() and set(withdrawn["active"]) == {0}
    assert added.equals(whole) and not old & set(added["id"])
