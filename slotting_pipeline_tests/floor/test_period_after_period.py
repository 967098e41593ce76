"""The commands, from one period to the next."""

import shutil
from datetime import date

import duckdb
import openpyxl
import polars as pl
import pytest
import xlsxwriter

from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.crew import after, layout_of, moves_of
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    Q3,
    changed,
    make_inputs,
    orders_until,
    racks,
    site_of,
    sku_table,
    snapshot,
    steady_orders,
    write_settings,
    write_site,
)

pytestmark = pytest.mark.slow


@pytest.fixture
def june(live_site, inputs_in_use):
    orders_until(inputs_in_use, date(2024, 6, 22)).write_csv(live_site / "raw/orders.csv")
    return live_site


def export_after_first_group(site, inputs):
    done = moves_of(site, Q2).filter(group=1)
    floor = after(site_of(inputs), inputs.current_layout, done)
    floor.write_csv(site / "raw/current_layout.csv")
    return floor, done["counted"].sum()


def test_the_next_period_starts_from_a_new_export_and_says_how_much_was_done(slotting, june, inputs_in_use):
    floor, done = export_after_first_group(june, inputs_in_use)
    steps = moves_of(june, Q2)["counted"].sum()
    said = slotting("backfill", "--site", june, "--to", Q3.start).out
    assert 0 < done < steps and layout_of(june, Q3, "current").equals(floor)
    assert after(site_of(inputs_in_use), floor, moves_of(june, Q3)).equals(layout_of(june, Q3, "plan"))
    header = (june / "plans/2024-07-01/report.html").read_text().partition("</header>")[0]
    assert "starts from the current layout among your files" in header and f"{done} of the {steps} steps" in header
    assert "an export" in said and "stale" not in said


def test_a_backfill_keeps_a_plan_that_the_crew_may_hold_and_measures_it(slotting, june):
    before = snapshot(june / "plans/2024-04-01")
    assert "keeps its plan" in slotting("backfill", "--site", june, "--from", Q2.start, "--to", Q3.start).err
    rewritten = {name for name, content in snapshot(june / "plans/2024-04-01").items() if content != before[name]}
    assert rewritten == {"evaluation.csv", "options.csv", "stages.csv", "report.html", "plan.xlsx"}
    assert set(Store(june).issued("scenario_evaluations", Q2.start)["basis"]) == {"held_out"}
    assert layout_of(june, Q3, "current").equals(layout_of(june, Q2, "plan"))


@pytest.mark.parametrize("command", [("backfill", "--replace", "--from"), ("run", "--period")])
def test_a_replaced_plan_stays_readable(slotting, june, inputs_in_use, command):
    files, moves = snapshot(june / "plans/2024-04-01"), Store(june).issued("moves", Q2.start)
    (june / "plans/2024-04-01/mine.txt").write_text("stays")
    write_settings(june, changed(inputs_in_use.settings, reslot__max_moves=3))
    assert "replaces a plan that the crew may hold" in slotting(*command, Q2.start, "--site", june).out
    assert snapshot(june / "plans/2024-04-01/replaced/1") == files
    assert moves_of(june, Q2)["counted"].sum() <= 3 and (june / "plans/2024-04-01/mine.txt").exists()
    with duckdb.connect(june / "slotting.duckdb", read_only=True) as site:
        assert site.sql("SELECT * EXCLUDE (revision, period) FROM replaced_moves WHERE revision = 1").pl().equals(moves)


def test_an_amendment_adds_moves_from_the_floor_as_it_is(slotting, june, inputs_in_use):
    planned = layout_of(june, Q2, "plan")
    floor, _ = export_after_first_group(june, inputs_in_use)
    slotting("run", "--amend", "--site", june)
    assert layout_of(june, Q2, "current").equals(floor) and not floor.equals(planned)
    amended = layout_of(june, Q2, "plan")
    slotting("run", "--amend", "--site", june)
    assert layout_of(june, Q2, "current").equals(amended)
    assert sorted(path.name for path in (june / "plans/2024-04-01/replaced").iterdir()) == ["1", "2"]
    # It has learnt from the period's orders so far, so they cannot measure it.
    assert Store(june).issued("plan_provenance", Q2.start)["planned_to"].item() == date(2024, 6, 23)
    assert set(Store(june).issued("scenario_evaluations", Q2.start)["basis"]) == {"planning"}
    assert "no plan to amend" in slotting("run", "--amend", "--period", Q3.start, "--site", june, expect=2).err


def test_ticks_and_notes_survive_a_renewal(slotting, june):
    path = june / "plans/2024-04-01/plan.xlsx"
    book = openpyxl.load_workbook(path)
    book["Moves"]["A2"], book["Moves"]["Z3"], book["Summary"]["H2"] = "x", "pallet broken", "ask on Monday"
    book.create_sheet("Mine")["A1"] = "kept"
    book.save(path)
    ticked = path.read_bytes()
    slotting("backfill", "--site", june, "--from", Q2.start)
    assert path.read_bytes() == ticked
    assert "Someone has changed plan.xlsx" in (june / "plans/2024-04-01/report.html").read_text()


def test_text_boxes_and_checkboxes_survive_every_renewal(slotting, june):
    path = june / "plans/2024-04-01/plan.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Summary")
        sheet.insert_textbox("H2", "Ask on Monday")
        sheet.insert_checkbox("A20", True)
    changed_by_the_crew = path.read_bytes()
    for day in (28, 29):
        with (june / "raw/orders.csv").open("a") as orders:
            orders.write(f"2024-06-{day},late,001,3,,\n")
        slotting("backfill", "--site", june, "--from", Q2.start)
        assert f"2024-06-{day}" in (june / "plans/2024-04-01/evaluation.csv").read_text()
        assert path.read_bytes() == changed_by_the_crew


def test_a_workbook_that_nobody_has_changed_is_renewed(slotting, june):
    slotting("backfill", "--site", june, "--from", Q2.start)
    summary = openpyxl.load_workbook(june / "plans/2024-04-01/plan.xlsx")["Summary"]
    assert "Measured on the orders that the plan never saw" in [label for label, *_ in summary.values]


def test_a_deleted_folder_of_a_kept_plan_is_written_again(slotting, live_site):
    moves = (live_site / "plans/2024-04-01/moves.csv").read_bytes()
    shutil.rmtree(live_site / "plans")
    slotting("backfill", "--site", live_site, "--from", Q2.start, "--to", Q2.start)
    assert (live_site / "plans/2024-04-01/moves.csv").read_bytes() == moves


def test_a_renamed_rack_blocks_nothing(slotting, june, inputs_in_use):
    rename = pl.col("location").str.replace("^01", "F")
    inputs_in_use.locations.with_columns(rename).write_csv(june / "raw/locations.csv")
    assert "no longer matches" in slotting("check", "--site", june).out
    assert "are matched by place" in slotting("backfill", "--site", june, "--from", Q2.start, "--to", Q3.start).out
    assert layout_of(june, Q3, "current").equals(
        layout_of(june, Q2, "plan").with_columns(rename).sort("location", "level")
    )
    assert Store(june).issued("scenario_evaluations", Q2.start)["unslotted_lines"].sum() == 0


@pytest.mark.parametrize("day", ["2024-07-02", "2031-01-15"])
def test_a_stray_future_line_neither_picks_nor_measures_a_period(slotting, tmp_path, day):
    orders = steady_orders({"a": 9, "b": 3}, Q1.start, Q3.start)
    site = write_site(tmp_path, make_inputs(sku_table({"sku": "a"}, {"sku": "b"}), racks([20]), orders))
    with (site / "raw/orders.csv").open("a") as file:
        file.write(f"{day},early,a,1\n")
    slotting("run", "--site", site)
    assert Store(site).periods() == [Q3]
    assert set(Store(site).issued("scenario_evaluations", Q3.start)["basis"]) == {"planning"}
