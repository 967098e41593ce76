import json
import re
from datetime import date

import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.demo.generated_site import PAPER_SIZE, Size, write_generated_site
from slotting_pipeline.intake import fingerprints
from slotting_pipeline.planning import steps
from slotting_pipeline.schemas.inputs import LEVELS
from slotting_pipeline.storage import ingest
from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    Q3,
    changed,
    random_inputs,
    read_output,
    site_of,
    snapshot,
    write_settings,
    write_site,
)

pytestmark = pytest.mark.slow


def current_of(site, period):
    return Store(site).issued("period_plan", period.start).filter(scenario="current").drop("scenario", *LEVELS)


def plan_of(site, period):
    return read_output(site / f"plans/{period.start}/layout.csv").select("location", "level", "division", "sku")


def test_an_empty_building_gets_the_routed_layout_for_the_period_after_the_newest_order(
    slotting, tmp_path, monkeypatch
):
    site = write_site(tmp_path / "odd", random_inputs(3))
    raw = snapshot(site / "raw")
    monkeypatch.setenv("SLOTTING_SITE", str(site))
    outcome = slotting("run")
    files = snapshot(site / "plans/2024-07-01")
    assert files.keys() == {
        "layout.csv",
        "moves.csv",
        "to_do.csv",
        "evaluation.csv",
        "options.csv",
        "stages.csv",
        "report.html",
        "plan.xlsx",
        "moves.html",
        "labels.html",
    } | {f"layout_{name}.csv" for name in ("e1", "e2", "frequency", "routed")}
    assert files["layout.csv"] == files["layout_routed.csv"]
    assert "the orders that the plan was made from" in outcome.out and "DEBUG" not in outcome.err
    assert snapshot(site / "raw") == raw


def test_periods_chain_and_a_rerun_names_those_it_made_stale(slotting, planned_site, inputs_in_use):
    assert current_of(planned_site, Q2).rows() == plan_of(planned_site, Q1).rows()
    later = snapshot(planned_site / "plans/2024-04-01"), Store(planned_site).issued("moves", Q2.start).rows()
    write_settings(planned_site, changed(inputs_in_use.settings, reslot__max_moves=2))
    assert "now stale: 2024-04-01" in slotting("run", "--site", planned_site, "--period", "2024-02-29").out
    assert Store(planned_site).issued("moves", Q1.start)["counted"].sum() <= 2
    assert (snapshot(planned_site / "plans/2024-04-01"), Store(planned_site).issued("moves", Q2.start).rows()) == later


def test_skipping_a_period_starts_from_the_latest_plan_without_reading_the_files_again(
    slotting, planned_site, monkeypatch
):
    slotting("backfill", "--site", planned_site)
    monkeypatch.setattr(ingest, "read_inputs", None)
    assert "starts from the plan of 2024-04-01" in slotting("run", "--site", planned_site, "--period", "2024-10-01").out


def test_a_file_with_a_known_stamp_is_not_opened(planned_site, inputs_in_use, monkeypatch):
    known = fingerprints.fingerprints(planned_site, inputs_in_use.settings, Store(planned_site).input("input_files"))
    monkeypatch.setattr(fingerprints, "file_sha256", None)
    assert fingerprints.fingerprints(planned_site, inputs_in_use.settings, known).equals(known)


def test_a_newer_current_layout_takes_over_from_its_date(slotting, planned_site, inputs_in_use):
    write_settings(planned_site, changed(inputs_in_use.settings, reslot__current_layout_date=date(2024, 6, 20)))
    slotting("run", "--site", planned_site)
    assert current_of(planned_site, Q3).drop_nulls("sku").rows() == inputs_in_use.current_layout.drop(LEVELS).rows()


def test_a_backfill_resumes_after_a_failure(slotting, planned_site, inputs_in_use, monkeypatch):
    write_settings(planned_site, changed(inputs_in_use.settings, reslot__max_moves=3))
    forecast = steps.forecast_demand
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(
            steps,
            "forecast_demand",
            lambda site, period, *rest: forecast(site, period, *rest) if period == Q1 else 1 / 0,
        )
        slotting("backfill", "--site", planned_site)
    outcome = slotting("backfill", "--site", planned_site)
    assert f"{Q1} is up to date" in outcome.err and f"Planning {Q2}" in outcome.err
    totals = dict(
        read_output(planned_site / "plans/2024-04-01/evaluation.csv")
        .filter(window="period", routing="serpentine")["scenario", "labour_hours"]
        .rows()
    )
    row = next(line for line in outcome.out.splitlines() if line.startswith("2024-04-01"))
    months = read_output(planned_site / "plans/2024-04-01/evaluation.csv")["months"][0]
    shown = [float(hours) for hours in re.findall(r" (-?\d+\.\d+) ", row)]
    assert shown == pytest.approx([totals["plan"] / months, (totals["current"] - totals["plan"]) / months], abs=0.05)


def test_a_changed_calendar_keeps_stored_periods_readable(slotting, planned_site, inputs_in_use):
    write_settings(planned_site, changed(inputs_in_use.settings, periods__start_months=list(range(1, 13))))
    outcome = slotting("run", "--site", planned_site)
    assert f"no longer line up with the calendar, and stay as they are: {Q1}, {Q2}" in outcome.out
    path = slotting("export", "--site", planned_site, "--period", "2024-02-10", "--format", "dynamics365").out.strip()
    assert path.endswith("2024-01-01/dynamics365.csv")
    assert pl.read_csv(path).height == plan_of(planned_site, Q1)["sku"].count()


def test_bad_input_gives_one_list_and_changes_nothing_stored(slotting, planned_site):
    with (planned_site / "raw/skus.csv").open("a") as skus:
        skus.write("new,,a,heavy,-9,0,true,3,\n")
    before = snapshot(planned_site)
    for command in ("check", "run", "backfill"):
        assert slotting(command, "--site", planned_site, expect=2).err.startswith("2 problems:\n- raw/skus.csv, row 38")
    assert snapshot(planned_site) == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "--period", "2023-12-31"], "before periods.first"),
        (["run", "--period", "9999-01-01"], "out of range"),
        (["run", "--period", "next week"], "is not a date"),
        (["backfill", "--from", "2024-05-01", "--to", "2024-01-01"], "No period lies"),
        (["evaluate", "--layout", "nowhere.csv", "--period", "2024-01-01"], "nowhere.csv cannot be read"),
        (["evaluate", "--layout", "x", "--period", "2024-01-01", "--routing", "zigzag"], "'zigzag' is unknown"),
        (["export", "--period", "2025-01-01", "--format", "odoo"], "No stored plan"),
        (["export", "--period", "2024-01-01", "--format", "fax"], "--format fax is unknown"),
        (["compare", "--period", "2024-01-01", "--set", "space.cover=1,2"], "Did you mean space.cover_days?"),
        (["periods"], "all twelve months"),
        (["init"], "is a site already"),
    ],
)
def test_a_mistake_on_the_command_line_is_exit_2(slotting, planned_site, arguments, words):
    assert words in slotting(*arguments, "--site", planned_site, expect=2).err


def test_evaluate_prints_one_object_with_the_columns_of_evaluation_csv(slotting, planned_site):
    folder = planned_site / "plans/2024-04-01"
    arguments = ["evaluate", "--site", planned_site, "--layout", folder / "layout.csv", "--period", "2024-05-05"]
    answer, stored = json.loads(slotting(*arguments, "--json").out), read_output(folder / "evaluation.csv")
    assert list(answer) == stored.columns
    assert answer["total_m"] == stored.filter(scenario="plan")["total_m"][0]
    assert (
        json.loads(slotting(*arguments, "--json", "--routing", "direct").out)["total_m"]
        == stored.filter(scenario="plan", routing="direct")["total_m"][0]
    )
    assert f"in {answer['tours']} tours" in slotting(*arguments).out


def test_compare_runs_each_value_and_leaves_the_plans(slotting, planned_site):
    before = snapshot(planned_site / "plans"), (planned_site / "slotting.duckdb").read_bytes()
    slotting("compare", "--site", planned_site, "--period", "2024-04-01", "--set", "space.cover_days=5,fill")
    rows = pl.read_csv(planned_site / "comparisons/2024-04-01/space_cover_days.csv").filter(scenario="routed")
    stored = read_output(planned_site / "plans/2024-04-01/evaluation.csv").filter(scenario="routed")
    assert rows["labour_hours"][0] > stored["labour_hours"][0]
    assert rows["locations_used"][1] > rows["locations_used"][0]
    assert (
        f"<td>{rows['refills'][1]}</td>" in (planned_site / "comparisons/2024-04-01/space_cover_days.html").read_text()
    )
    assert (snapshot(planned_site / "plans"), (planned_site / "slotting.duckdb").read_bytes()) == before


def test_compare_warns_of_doubtful_input_and_reads_it_as_each_variant_says(slotting, tmp_path, inputs_in_use):
    site = write_site(tmp_path / "depot", inputs_in_use)
    inputs_in_use.skus.with_columns(cases_per_pallet=None).write_csv(site / "raw/skus.csv")
    outcome = slotting(
        "compare", "--site", site, "--period", "2024-04-01", "--set", "input.default_cases_per_pallet=9,90"
    )
    assert "used input.default_cases_per_pallet = 90" in outcome.out
    refills = pl.read_csv(site / "comparisons/2024-04-01/input_default_cases_per_pallet.csv")["refills"]
    assert refills[0] > 5 * refills[-1]


def test_init_writes_templates_and_a_grid(slotting, tmp_path):
    slotting("init", tmp_path / "new", "--aisles", 3, "--locations-per-side", 4, "--aisle-pitch", 5)
    grid = pl.read_csv(tmp_path / "new/raw/locations.csv")
    assert (grid.height, grid["x_m"].max()) == (24, 10)
    assert "raw/skus.csv has 0 rows" in slotting("check", "--site", tmp_path / "new", expect=2).err


def test_an_orders_file_alone_is_enough_to_start(slotting, tmp_path, inputs_in_use):
    (tmp_path / "raw").mkdir()
    inputs_in_use.orders.write_csv(tmp_path / "raw/orders.csv")
    (tmp_path / "site.toml").write_text("[search]\neffort = 0.03\n")
    assert "a regular grid of pallet racks" in slotting("init", tmp_path).out
    assert "60 cases on a pallet" in slotting("run", "--site", tmp_path).out
    assert set(plan_of(tmp_path, Q3)["sku"].drop_nulls()) == set(inputs_in_use.orders["sku"])


def test_the_demo_site_is_seeded_and_has_the_papers_size(tmp_path):
    few_customers = Size(**vars(PAPER_SIZE) | {"customers": 10})
    for name in "ab":
        write_generated_site(tmp_path / name / "demo", date(2026, 5, 6), few_customers)
    assert snapshot(tmp_path / "a") == snapshot(tmp_path / "b")
    site = api.load_site(tmp_path / "a/demo")
    assert (site.skus.height, site.skus["family"].n_unique(), len(site._inputs.settings.warehouse.exits)) == (726, 7, 4)
    assert dict(site.locations["kind"].value_counts().rows()) == {"rack": 1076, "floor": 94}
    assert (site.orders["date"].min(), site.orders["date"].max()) == (date(2024, 5, 1), date(2026, 5, 6))
    assert not rule_faults(site_of(site._inputs), site._inputs.current_layout, True, True)


def test_the_demo_plans_the_last_two_complete_periods_and_finds_its_seasons(slotting, tmp_path):
    write_generated_site(tmp_path, date(2026, 5, 6), Size(60, 7, [4], [6] * 4, 60))
    settings = (tmp_path / "site.toml").read_text()
    quick = "[search]\neffort = 0.03\n[reslot]\nmove_minutes = 0.5\n"
    (tmp_path / "site.toml").write_text(settings.replace("[reslot]\n", quick))
    said = slotting("demo", tmp_path).out
    assert "The crew's sheet, moves.html, has" in said
    assert "--moves unlimited" in (tmp_path / "plans/2025-10-01/report.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in (tmp_path / "plans").iterdir()) == ["2025-10-01", "2026-01-01"]
    assert "divide" in read_output(tmp_path / "plans/2025-10-01/moves.csv")["action"]
    assert "Planning" not in slotting("demo", tmp_path).err
    months = json.loads(slotting("periods", "--site", tmp_path, "--count", 2).out.rpartition("= ")[2])
    assert months[0] in (3, 4, 5) and months[1] in (9, 10, 11)  # The generated drinks peak in summer and December.
