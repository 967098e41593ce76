"""The schedule that plans ahead, and the sensor that follows raw/."""

import hashlib
import json
from datetime import timedelta
from pathlib import Path
from typing import Any

import dagster as dg
from filelock import Timeout

from slotting_pipeline.demand.periods import periods_between
from slotting_pipeline.intake.fingerprints import stamps
from slotting_pipeline.orchestration.session import PURPOSE_TAG, fail_dead_runs
from slotting_pipeline.settings import Periods, load_settings
from slotting_pipeline.storage.locking import site_lock
from slotting_pipeline.storage.status import outdated_evaluations
from slotting_pipeline.storage.store import Store

SENSOR_INTERVAL_S = 30


def planning_schedule(folder: Path, calendar: Periods, job: Any) -> dg.ScheduleDefinition:
    @dg.schedule(
        job=job,
        cron_schedule="0 5 * * *",
        execution_timezone=calendar.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def plan_coming_period(context: dg.ScheduleEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
        """Plans a period `periods.lead_days` before it starts. It looks daily, so a missed day is made up."""
        day = context.scheduled_execution_time.date()
        coming = [p for p in periods_between(calendar, day, day + timedelta(calendar.lead_days)) if p.start >= day]
        # The folder tells, since a run may be holding the database.
        due = [str(p.start) for p in coming if not (folder / "plans" / str(p.start) / "layout.csv").exists()]
        if not due:
            return dg.SkipReason(f"No unplanned period starts within {calendar.lead_days} days.")
        return [dg.RunRequest(run_key=f"{due[0]} on {day}", partition_key=due[0])]

    return plan_coming_period


def files_sensor(folder: Path, read_inputs: Any, evaluate: Any) -> dg.SensorDefinition:
    @dg.sensor(
        jobs=[read_inputs, evaluate],
        minimum_interval_seconds=SENSOR_INTERVAL_S,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def raw_files(context: dg.SensorEvaluationContext) -> dg.SensorResult | dg.SkipReason:
        """Reads changed files once they stop growing, then renews the evaluations that they affect. Never a plan."""
        if not (folder / "site.toml").exists():
            return dg.SkipReason("The site has no site.toml yet.")
        fail_dead_runs(folder, context.instance)
        # A setting may be what mends a file that could not be read, so site.toml is watched too.
        now = _digest([stamps(folder), (folder / "site.toml").stat().st_mtime_ns])
        cursor = json.loads(context.cursor or "{}")
        if now != cursor.get("seen"):
            return dg.SensorResult(
                skip_reason="Waiting for the files to stay the same.", cursor=json.dumps(cursor | {"seen": now})
            )
        if now != cursor.get("read"):
            request = dg.RunRequest(run_key=now, job_name=read_inputs.name)
            return dg.SensorResult([request], cursor=json.dumps(cursor | {"read": now}))
        try:
            with site_lock(folder).acquire(timeout=0):
                return _renew_evaluations(folder, cursor, evaluate.name)
        except Timeout:
            return dg.SkipReason("A run is using the site.")

    return raw_files


def _renew_evaluations(folder: Path, cursor: dict[str, str], job: str) -> dg.SensorResult | dg.SkipReason:
    """Once for each state of the stored inputs, whichever run read them."""
    store = Store(folder)
    files = store.input("input_files")
    stored = _digest(files.rows())
    if files.is_empty() or stored == cursor.get("evaluated"):
        return dg.SkipReason("Nothing has changed.")
    requests = [
        dg.RunRequest(
            f"{period.start} {stored}", job_name=job, partition_key=str(period.start), tags={PURPOSE_TAG: "evaluation"}
        )
        for period in outdated_evaluations(store, load_settings(folder))
    ]
    return dg.SensorResult(requests, cursor=json.dumps(cursor | {"evaluated": stored}))


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]
