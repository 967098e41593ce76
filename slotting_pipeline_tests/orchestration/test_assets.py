from datetime import UTC, date, datetime, timedelta

import dagster as dg
import pandera.errors
import polars as pl
import pytest

from slotting_pipeline.demand.periods import period_around
from slotting_pipeline.demo.shelf_site import ShelfSize, write_shelf_site
from slotting_pipeline.errors import InputError
from slotting_pipeline.models import p1_assignment
from slotting_pipeline.orchestration.instance import open_instance
from slotting_pipeline.orchestration.partitions import period_partitions
from slotting_pipeline.orchestration.site_definitions import site_definitions
from slotting_pipeline.planning import steps
from slotting_pipeline.schemas.catalogue import INPUT_TABLES, PERIOD_TABLES, TABLES
from slotting_pipeline.schemas.plans import Estimates, LabourByCause
from slotting_pipeline.schemas.table import OneRow
from slotting_pipeline.settings import Periods
from slotting_pipeline.storage.drafts import Draft
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.orchestration.runs import launch
from slotting_pipeline_tests.sites import Q2, snapshot


def test_every_table_is_a_described_asset_under_the_sites_name(planned_site):
    specs = {spec.key.to_user_string(): spec for spec in site_definitions(planned_site).resolve_all_asset_specs()}
    assert specs.keys() == {f"depot/{name}" for name in INPUT_TABLES | PERIOD_TABLES}
    assert all(spec.description and spec.metadata["dagster/column_schema"].columns for spec in specs.values())
    own = next(dep for dep in specs["depot/period_plan"].deps if dep.asset_key.path[-1] == "period_plan")
    assert own.partition_mapping == dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)


def test_a_folder_without_a_site_still_loads(tmp_path):
    dg.Definitions.validate_loadable(site_definitions(tmp_path / "data_lake"))
    assert not (tmp_path / "data_lake").exists()


@pytest.mark.parametrize("first_year", [2024, date.today().year + 2])
def test_partitions_follow_the_calendar_as_far_as_asked(first_year):
    calendar = Periods(first=date(first_year, 3, 1), start_months=(3, 7, 12), timezone="Pacific/Auckland")
    keys = period_partitions(calendar, until=date(date.today().year + 4, 1, 5)).get_partition_keys()
    assert keys[:3] == [f"{first_year}-{month}-01" for month in ("03", "07", "12")]
    assert keys[-1] == f"{date.today().year + 3}-12-01"


def test_a_code_server_that_runs_for_a_year_always_has_the_period_that_the_schedule_asks_for():
    calendar = Periods(first=date(2024, 1, 1), start_months=(1, 2, 3, 7), lead_days=70)
    partitions = period_partitions(calendar)
    for days in range(1, 366, 5):
        moment = datetime.now(UTC) + timedelta(days)
        latest_due = period_around(calendar, moment.date() + timedelta(70)).start
        assert str(latest_due) in partitions.get_partition_keys(moment)


def test_runs_of_the_command_line_show_in_the_instance(planned_site):
    instance = open_instance(planned_site)
    assert [run.is_success for run in instance.get_runs()] == [True] * 3
    key = dg.AssetKey(["depot", "scenario_evaluations"])
    assert instance.get_materialized_partitions(key) == {"2024-01-01", "2024-04-01"}
    metadata = instance.get_latest_materialization_event(key).asset_materialization.metadata
    assert metadata["plan_labour_hours"].value > 0 and "data:image/png" in metadata["plan_map"].value


def test_an_unsound_layout_blocks_the_plan(planned_site, instance, monkeypatch):
    before, plan_layouts = snapshot(planned_site / "plans"), p1_assignment.plan_layouts
    monkeypatch.setattr(
        p1_assignment, "plan_layouts", lambda *given: plan_layouts(*given).filter(pl.col("sku").ne_missing("003"))
    )
    result = launch(planned_site, instance, raise_on_error=False)
    (failed,) = [check for check in result.get_asset_check_evaluations() if not check.passed]
    assert "e1: without a position: 003" in failed.metadata["faults"].value
    assert not result.success and not result.asset_materializations_for_node("depot__routed_layout")
    assert snapshot(planned_site / "plans") == before


def test_a_table_that_fails_its_schema_is_not_stored(planned_site, instance, monkeypatch):
    classify = steps.classify
    monkeypatch.setattr(steps, "classify", lambda *given: classify(*given).with_columns(abc=pl.lit("D")))
    with pytest.raises(pandera.errors.SchemaError):
        launch(planned_site, instance)
    assert "abc_classification" not in Draft(Store(planned_site), Q2.start, "plan").names()


def test_half_a_plan_is_not_issued(planned_site, instance):
    launch(planned_site, instance, only=["p1_3_bay_divisions"])
    with pytest.raises(InputError, match="Materialise p1_layouts, routed_layout, period_plan, scenario_evaluations"):
        launch(planned_site, instance, only=["plan_files"])


def test_every_asset_shows_its_rows_and_a_preview_also_when_no_file_has_changed(planned_site, instance):
    store = Store(planned_site)
    result = launch(planned_site, instance)
    shown = {
        event.asset_key.path[-1]: event.materialization.metadata for event in result.get_asset_materialization_events()
    }
    assert shown.keys() == INPUT_TABLES.keys() | PERIOD_TABLES.keys() and not shown["orders"]["files_were_read"].value
    for name, metadata in shown.items():
        rows = (store.input(name) if name in INPUT_TABLES else store.issued(name, Q2.start)).height
        assert (metadata["dagster/row_count"].value, len(metadata["preview"].records)) == (rows, min(rows, 8)), name
    handled = [event for event in result.all_events if event.is_handled_output]
    assert len(handled) == len(PERIOD_TABLES.keys() - {"plan_files"})
    checked = {
        check.asset_key.path[-1]
        for check in result.get_asset_check_evaluations()
        if check.check_name == "matches_schema"
    }
    assert checked == shown.keys()


def test_every_schema_states_its_key_or_why_it_has_none():
    keyless = {schema for schema in TABLES.values() if not schema.key_columns() and not issubclass(schema, OneRow)}
    assert {schema.__name__ for schema in keyless} == {"Orders", "Paths", "Solves"}
    assert all("has no key, since" in schema.__doc__ for schema in keyless)
    rows = [("plan", "travel", 1.0, None), ("plan", "refill", 1.0, None), ("current", "travel", 1.0, None)]
    LabourByCause.validate(LabourByCause.from_rows(rows))
    for schema, repeated in [(LabourByCause, [*rows, rows[0]]), (Estimates, [(1.0, 2.0), (3.0, 4.0)])]:
        with pytest.raises(pandera.errors.SchemaError):
            schema.validate(schema.from_rows(repeated))


@pytest.mark.parametrize("command", ["init", "demo"])
def test_a_new_site_keeps_its_asset_keys_when_its_folder_is_renamed(tmp_path, slotting, command):
    folder = tmp_path / "2nd dépôt"
    if command == "init":
        slotting("init", folder)
    else:
        write_shelf_site(folder, date(2026, 1, 1), ShelfSize(80, 3, 4, 2500))
    specs = site_definitions(folder.rename(tmp_path / "elsewhere")).resolve_all_asset_specs()
    assert {spec.key.path[0] for spec in specs} == {"2nd_depot"}
