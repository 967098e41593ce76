"""What a site with stored plans does with a doubtful file, and how Dagster shows it."""

import dagster as dg
import polars as pl
import pytest

from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.crew import layout_of
from slotting_pipeline_tests.orchestration.runs import launch
from slotting_pipeline_tests.sites import Q2, Q3, snapshot, with_settings, write_settings


def export_first_aisles(site):
    layout = layout_of(site, Q2, "plan")
    layout.filter(pl.col("location") < "02").write_csv(site / "raw/current_layout.csv")


def check_results(site, job, partition):
    with dg.DagsterInstance.ephemeral() as instance:
        result = launch(site, instance, job, partition, raise_on_error=False)
    return result.success, {check.check_name: check.passed for check in result.get_asset_check_evaluations()}


@pytest.mark.slow
def test_an_export_that_has_lost_aisles_stops_the_run_until_they_are_said_to_be_empty(
    live_site, slotting, inputs_in_use
):
    export_first_aisles(live_site)
    plans = snapshot(live_site / "plans")
    error = slotting("run", "--site", live_site, "--period", Q3.start, expect=2).err
    assert "names nothing in the aisles 02," in error and 'input.empty_aisles=["02"]' in error
    assert snapshot(live_site / "plans") == plans and Store(live_site).input("layout_exports").height == 1
    assert check_results(live_site, "refresh_inputs", None) == (False, {"no_aisle_has_vanished": False})
    write_settings(live_site, with_settings(inputs_in_use, input__empty_aisles=["02"]).settings)
    slotting("check", "--site", live_site)


@pytest.mark.slow
def test_a_second_warehouse_in_a_new_file_is_asked_about_though_the_site_has_plans(live_site, slotting):
    orders = pl.read_csv(live_site / "raw/orders.csv", infer_schema=False)
    orders.with_columns(Warehouse=pl.lit("Main")).write_csv(live_site / "raw/orders.csv")
    assert check_results(live_site, "refresh_inputs", None)[1]["columns_are_explained"]
    orders.with_columns(
        Warehouse=pl.col("order_id").str.ends_with("1").replace_strict({True: "North", False: "Main"})
    ).write_csv(live_site / "raw/orders.csv")
    assert 'input.only.Warehouse=["Main"]' in slotting("check", "--site", live_site, expect=2).err


def test_a_scheduled_run_shows_each_doubt_as_a_failed_check(live_site):
    (live_site / "raw/orders_april.csv").write_text("date\n")
    succeeded, passed = check_results(live_site, "plan_period", str(Q3.start))
    assert succeeded and {name for name in passed if not passed[name]} == {"all_files_are_read", "nothing_is_doubtful"}
    assert {"pickers_travel", "saving_is_believable", "most_lines_have_a_position"} <= passed.keys()
    assert "orders_april.csv" in (live_site / f"plans/{Q3.start}/report.html").read_text().partition("</header>")[0]
