"""Period after period under `slotting ui`: a real daemon, a failed sensor run, and a machine that was off."""

import subprocess
import sys
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import dagster as dg
import polars as pl
import pytest

from slotting_pipeline.demand.periods import add_months, period_around
from slotting_pipeline.orchestration.instance import open_instance
from slotting_pipeline_tests.crew import after, layout_of, moves_of
from slotting_pipeline_tests.orchestration.servers import Ui, free_port, running, wait_for
from slotting_pipeline_tests.sites import orders_until, read_output, site_of, with_settings, write_site

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("story")]


def record_two_days_without_ticks(instance):
    """As if the daemon had been running the schedule, and the machine had then been off."""
    (state,) = [state for state in instance.all_instigator_state() if state.instigator_name == "plan_coming_period"]
    data = state.instigator_data._replace(start_timestamp=time.time() - 2 * 86_400, last_iteration_timestamp=None)
    instance.update_instigator_state(state.with_data(data))


def test_the_newest_list_can_be_carried_out_and_no_plan_is_lost(tmp_path, inputs_in_use, slotting):
    # Quarters such that the running one began last month, and the half year of orders ends with the one before.
    begun = add_months(datetime.now(UTC).date(), -1)
    months = [add_months(begun, 3 * quarter).month for quarter in range(4)]
    inputs = with_settings(inputs_in_use, periods__first=add_months(begun, -3), periods__start_months=months)
    inputs = replace(
        inputs, orders=inputs.orders.with_columns(pl.col("date") + (begun - pl.max("date")) - timedelta(1))
    )
    first, second = (period_around(inputs.settings.periods, day) for day in (add_months(begun, -3), begun))
    site = write_site(tmp_path / "depot", replace(inputs, orders=orders_until(inputs, first.start - timedelta(8))))
    slotting("run", "--site", site)
    issued = moves_of(site, first)
    floor = after(site_of(inputs), inputs.current_layout, issued.filter(group=1))
    floor.write_csv(site / "raw/current_layout.csv")
    inputs.orders.write_csv(site / "raw/orders.csv")

    port, log = free_port(), tmp_path / "ui.log"
    hold = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    analyst_command = [sys.executable, "-c", hold, site / "slotting.duckdb"]
    ui_command = [sys.executable, "-m", "slotting_pipeline", "ui", "--site", site, "--port", port]
    with open_instance(site) as instance:
        with (
            subprocess.Popen(analyst_command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as analyst,
            running(ui_command, log),
        ):
            analyst.stdout.readline()
            failed = dg.RunsFilter(job_name="refresh_inputs", statuses=[dg.DagsterRunStatus.FAILURE])
            wait_for(lambda: instance.get_runs(failed), "the sensor's run to fail on the open database")
            analyst.communicate(b"\n")
            renewed = dg.RunsFilter(job_name="refresh_evaluation", statuses=[dg.DagsterRunStatus.SUCCESS])
            wait_for(lambda: instance.get_runs(renewed), "the sensor to try again")
        assert read_output(site / f"plans/{first.start}/evaluation.csv")["basis"][0] == "held_out"
        assert len(log.read_text().splitlines()) == 2 and f"http://127.0.0.1:{port}" in log.read_text()
        record_two_days_without_ticks(instance)
    with running([*ui_command[:-1], port := free_port()], log):
        wait_for((site / f"plans/{second.start}").exists, "the schedule to make up for its tick")
        ui, due = Ui(port), moves_of(site, second)
        assert ui.outcome(ui.launch_backfill("depot", [str(first.start), str(second.start)])) == "COMPLETED_SUCCESS"
    assert moves_of(site, first).equals(issued) and moves_of(site, second).equals(due)
    assert after(site_of(inputs), floor, due).equals(layout_of(site, second, "plan"))
