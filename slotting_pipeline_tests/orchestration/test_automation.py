"""The schedule, the sensor and backfills from the UI."""

from datetime import UTC, date, datetime

import dagster as dg
import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline.orchestration.site_definitions import site_definitions
from slotting_pipeline.planning import steps
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.crew import layout_of, moves_of
from slotting_pipeline_tests.orchestration.runs import launch
from slotting_pipeline_tests.sites import Q1, Q2, Q3, changed, read_output, snapshot, write_settings

pytestmark = pytest.mark.slow
READ, RENEW_Q1, RENEW_Q2 = ("refresh_inputs", None), *(("refresh_evaluation", str(p.start)) for p in (Q1, Q2))
DRAFTED = ["period_plan", "moves", "plan_provenance", "plan_locations", "plan_paths", "plan_estimates"]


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


@pytest.mark.parametrize(("day", "due"), [((7, 2), "2024-07-01"), ((9, 20), "2024-07-01"), ((9, 26), "2024-10-01")])
def test_the_schedule_plans_a_period_that_has_begun_unless_the_next_is_due(planned_site, instance, day, due):
    assert [request.partition_key for request in schedule_tick(planned_site, instance, date(2024, *day))] == [due]


class Sensor:
    """Like the daemon, it skips a run key that it has seen."""

    def __init__(self, site, instance):
        self.site, self.instance, self.cursor, self.keys = site, instance, None, set()
        self.definitions = site_definitions(site)

    def runs(self, ticks=5):
        launched = []
        for _ in range(ticks):
            context = dg.build_sensor_context(self.instance, self.cursor, definitions=self.definitions)
            result = self.definitions.resolve_sensor_def("raw_files").evaluate_tick(context)
            self.cursor = result.cursor
            for request in (request for request in result.run_requests if request.run_key not in self.keys):
                self.keys.add(request.run_key)
                launched.append((request.job_name, request.partition_key))
                launch(self.site, self.instance, *launched[-1], tags=request.tags, raise_on_error=False)
        return launched


def add_a_line(site):
    with (site / "raw/orders.csv").open("a") as orders:
        orders.write("2024-06-29,late,001,3\n")


def test_the_sensor_renews_the_evaluations_that_new_orders_affect_and_no_plan(planned_site, instance, inputs_in_use):
    sensor = Sensor(planned_site, instance)
    assert sensor.runs() == [READ]
    # A new plan from these settings would differ, and a draft of one is under way.
    write_settings(planned_site, changed(inputs_in_use.settings, reslot__max_moves=0))
    launch(planned_site, instance, only=DRAFTED)
    before, orders = snapshot(planned_site / "plans"), (planned_site / "raw/orders.csv").read_bytes()
    for _ in range(2):
        add_a_line(planned_site)
        assert sensor.runs(ticks=1) == []
    assert sensor.runs() == [READ, RENEW_Q2]
    rewritten = {name for name, content in snapshot(planned_site / "plans").items() if content != before[name]}
    renewed = ("evaluation.csv", "options.csv", "stages.csv", "report.html", "plan.xlsx")
    assert rewritten == {f"2024-04-01/{name}" for name in renewed}
    assert Store(planned_site).issued("moves", Q2.start).height
    (planned_site / "raw/orders.csv").write_bytes(orders)
    assert sensor.runs() == [READ, RENEW_Q2]
    assert (planned_site / "plans/2024-04-01/evaluation.csv").read_bytes() == before["2024-04-01/evaluation.csv"]


@pytest.mark.parametrize("change", [{"cost__wage_usd": 2000}, {"travel__routing": "optimal"}])
def test_a_change_of_rates_or_routing_renews_the_evaluations(planned_site, instance, inputs_in_use, change):
    before = (planned_site / "plans/2024-04-01/evaluation.csv").read_bytes()
    write_settings(planned_site, changed(inputs_in_use.settings, **change))
    assert Sensor(planned_site, instance).runs() == [READ, RENEW_Q1, RENEW_Q2]
    assert (planned_site / "plans/2024-04-01/evaluation.csv").read_bytes() != before


def test_correcting_an_hourly_wage_ends_its_warning(planned_site, instance, inputs_in_use):
    for wage, is_warned_of in ((16, True), (2288, False)):
        write_settings(planned_site, changed(inputs_in_use.settings, cost__wage_usd=wage))
        Sensor(planned_site, instance).runs()
        report = (planned_site / "plans/2024-04-01/report.html").read_text(encoding="utf-8")
        assert ("A wage of 16 a month is very low" in report) == is_warned_of


def test_the_sensor_tries_a_failed_run_again_ever_less_often(planned_site, instance, monkeypatch):
    sensor = Sensor(planned_site, instance)
    add_a_line(planned_site)
    with monkeypatch.context() as patch:
        patch.setattr(steps, "Evaluation", lambda *given: 1 / 0)
        assert sensor.runs(ticks=8) == [READ, RENEW_Q2, RENEW_Q2, RENEW_Q2]
    assert sensor.runs(ticks=9) == [RENEW_Q2]
    assert Store(planned_site).issued("scenario_evaluations", Q2.start)["last_date"][0] == date(2024, 6, 29)


@pytest.mark.parametrize("launcher", ["dagster/backfill", "dagster/schedule_name"])
def test_only_a_run_that_asks_replaces_a_plan_that_the_crew_may_hold(live_site, inputs_in_use, launcher):
    moves = moves_of(live_site, Q2)
    write_settings(live_site, changed(inputs_in_use.settings, reslot__max_moves=0))
    with dg.DagsterInstance.ephemeral() as instance:
        launch(live_site, instance, only=DRAFTED)
        launch(live_site, instance, tags={launcher: "one"})
        assert moves_of(live_site, Q2).equals(moves) and moves.height
        launch(live_site, instance, tags={launcher: "two", "slotting/replace": "true"})
    assert moves_of(live_site, Q2).is_empty() and (live_site / "plans/2024-04-01/replaced/1/moves.csv").exists()


def test_a_backfill_follows_its_own_drafts_only_and_issues_no_plan_before_its_start(
    planned_site, instance, inputs_in_use
):
    write_settings(planned_site, changed(inputs_in_use.settings, reslot__max_moves=0))
    launch(planned_site, instance, only=DRAFTED, tags={"dagster/backfill": "abandoned"})
    launch(planned_site, instance, partition="2024-07-01", tags={"dagster/backfill": "new"})
    assert layout_of(planned_site, Q3, "current").equals(layout_of(planned_site, Q2, "plan"))
    with pytest.raises(InputError, match="starts from a layout that was never issued"):
        tags = {"dagster/backfill": "abandoned", "slotting/replace": "true"}
        launch(planned_site, instance, partition="2024-07-01", tags=tags)
