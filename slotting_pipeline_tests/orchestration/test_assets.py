from datetime import UTC, date, datetime, timedelta

import dagster as dg
import pandera.errors
import polars as pl
import pytest

from slotting_pipeline.demand.periods import period_around
from slotting_pipeline.errors import InputError
from slotting_pipeline.orchestration.instance import dagster_home
from slotting_pipeline.orchestration.partitions import period_partitions
from slotting_pipeline.orchestration.site_definitions import site_definitions
from slotting_pipeline.planning import steps
from slotting_pipeline.schemas.catalogue import INPUT_TABLES, PERIOD_TABLES
from slotting_pipeline.settings import Periods
from slotting_pipeline.storage.store import Draft, Store
from slotting_pipeline_tests.sites import Q1, Q2, Q3, changed, read_output, snapshot, write_settings


@pytest.fixture
def instance(planned_site):
    with dg.DagsterInstance.from_config(str(dagster_home(planned_site))) as opened:
        yield opened


def launch(site, instance, job="plan_period", partition="2024-04-01", only=None, **options):
    selection = only and [dg.AssetKey(["depot", name]) for name in only]
    job = site_definitions(site).resolve_job_def(job)
    return job.execute_in_process(instance=instance, partition_key=partition, asset_selection=selection, **options)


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


def test_runs_of_the_command_line_show_in_the_instance(instance):
    assert [run.is_success for run in instance.get_runs()] == [True, True]
    key = dg.AssetKey(["depot", "scenario_evaluations"])
    assert instance.get_materialized_partitions(key) == {"2024-01-01", "2024-04-01"}
    metadata = instance.get_latest_materialization_event(key).asset_materialization.metadata
    assert metadata["plan_km"].value > 0 and "data:image/png" in metadata["plan_map"].value


def test_an_unsound_layout_blocks_the_plan(planned_site, instance, monkeypatch):
    before, plan_layouts = snapshot(planned_site / "plans"), steps.plan_layouts
    monkeypatch.setattr(
        steps, "plan_layouts", lambda *given: plan_layouts(*given).filter(pl.col("sku").ne_missing("003"))
    )
    result = launch(planned_site, instance, raise_on_error=False)
    (failed,) = [check for check in result.get_asset_check_evaluations() if not check.passed]
    assert "e1: without a position: 003" in failed.metadata["faults"].value
    assert not result.success and not result.asset_materializations_for_node("routed_layout")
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


def schedule_tick(site, instance, day):
    definitions = site_definitions(site)
    moment = datetime(day.year, day.month, day.day, 5, tzinfo=UTC)
    context = dg.build_schedule_context(instance, moment, repository_def=definitions.get_repository_def())
    return definitions.resolve_schedule_def("plan_coming_period").evaluate_tick(context).run_requests


def test_the_schedule_plans_the_coming_period_once(planned_site, instance):
    assert not schedule_tick(planned_site, instance, date(2024, 6, 23))
    (request,) = schedule_tick(planned_site, instance, date(2024, 6, 24))
    launch(planned_site, instance, partition=request.partition_key, tags=request.tags)
    assert Store(planned_site).periods() == [Q1, Q2, Q3]
    assert set(read_output(planned_site / "plans/2024-07-01/evaluation.csv")["basis"]) == {"planning"}
    assert not schedule_tick(planned_site, instance, date(2024, 6, 25))


def test_the_sensor_renews_the_evaluations_that_new_orders_affect_and_no_plan(planned_site, instance, inputs_in_use):
    definitions, cursor = site_definitions(planned_site), [None]

    def tick():
        context = dg.build_sensor_context(instance, cursor[0], definitions=definitions)
        result = definitions.resolve_sensor_def("raw_files").evaluate_tick(context)
        cursor[0] = result.cursor
        for request in result.run_requests:
            launch(planned_site, instance, request.job_name, request.partition_key, tags=request.tags)
        return [(request.job_name, request.partition_key) for request in result.run_requests]

    assert [tick() for _ in range(3)] == [[], [("refresh_inputs", None)], []]
    # A new plan from these settings would differ, and a draft of one is under way.
    write_settings(planned_site, changed(inputs_in_use.settings, reslot__max_moves=0))
    launch(planned_site, instance, only=["period_plan", "moves", "plan_provenance"])
    before = snapshot(planned_site / "plans")
    for _ in range(2):
        with (planned_site / "raw/orders.csv").open("a") as orders:
            orders.write("2024-06-29,late,001,3\n")
        assert tick() == []
    assert [tick() for _ in range(3)] == [[("refresh_inputs", None)], [("refresh_evaluation", "2024-04-01")], []]
    rewritten = {name for name, content in snapshot(planned_site / "plans").items() if content != before[name]}
    assert rewritten == {f"2024-04-01/{name}" for name in ("evaluation.csv", "report.html", "plan.xlsx")}
    assert Store(planned_site).issued("moves", Q2.start).height
    write_settings(planned_site, changed(inputs_in_use.settings, input__date_order="dmy"))
    assert [tick() for _ in range(3)] == [[], [("refresh_inputs", None)], []]
