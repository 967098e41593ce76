"""The sensor that follows raw/ and site.toml.

It goes by what is stored, not by what it has asked for, so work that failed is asked for again.
"""

import hashlib
import json
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import dagster as dg
from filelock import Timeout

from slotting_pipeline.errors import InputError
from slotting_pipeline.intake.fingerprints import stamps
from slotting_pipeline.intake.raw_folder import unread_files
from slotting_pipeline.orchestration.dead_runs import fail_dead_runs
from slotting_pipeline.orchestration.options import PURPOSE_TAG
from slotting_pipeline.planning.period_run import Purpose
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.storage.ingest import has_changed_files
from slotting_pipeline.storage.locking import site_lock
from slotting_pipeline.storage.status import outdated_evaluations
from slotting_pipeline.storage.store import Store

INTERVAL_S = 30
MOST_TICKS_BETWEEN_TRIES = 120
REQUEST_TAG = "slotting/sensor_request"


@dataclass
class _Cursor:
    files: str = ""
    """A digest of the files' sizes and times. The rest starts afresh when it changes."""
    is_done: bool = False
    job: str = ""
    request: str = ""
    """The latest that it asked for."""
    tries: int = 0
    ticks_to_wait: int = 0

    @classmethod
    def parse(cls, text: str | None) -> "_Cursor":
        values = json.loads(text or "{}")
        return cls(**values) if values.keys() == asdict(cls()).keys() else cls()

    def skip(self, reason: str) -> dg.SensorResult:
        return dg.SensorResult(skip_reason=reason, cursor=json.dumps(asdict(self)))

    def ask(self, job: str, partitions: list[str | None], tags: dict[str, str]) -> dg.SensorResult:
        """The first retry comes at once; the waits between later ones double."""
        if job != self.job:
            self.job = job
            self.tries = 0
            self.ticks_to_wait = 0
        if self.ticks_to_wait:
            self.ticks_to_wait -= 1
            return self.skip(f"{job} has failed {self.tries} times. It is tried again later, or when a file changes.")
        self.ticks_to_wait = min(2**self.tries - 1, MOST_TICKS_BETWEEN_TRIES)
        self.tries = self.tries + 1
        # Dagster skips any run key that it has seen, even that of a failed run.
        self.request = uuid.uuid4().hex
        tags = tags | {REQUEST_TAG: self.request}
        requests = [
            dg.RunRequest(f"{self.request} {key or job}", job_name=job, partition_key=key, tags=tags)
            for key in partitions
        ]
        return dg.SensorResult(requests, cursor=json.dumps(asdict(self)))


def files_sensor(folder: Path, site: str, read_inputs: Any, evaluate: Any) -> dg.SensorDefinition:
    @dg.sensor(
        jobs=[read_inputs, evaluate], minimum_interval_seconds=INTERVAL_S, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def raw_files(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Reads changed files once they stop growing, then renews the evaluations that they affect. Never a plan."""
        cursor = _Cursor.parse(context.cursor)
        if not (folder / "site.toml").exists():
            return cursor.skip("The site has no site.toml yet.")
        # A run that holds the lock has done this as it began.
        with suppress(Timeout, InputError), site_lock(folder).acquire(timeout=0):
            fail_dead_runs(Store(folder), site, context.instance)
        if (files := _digest(folder)) != cursor.files:
            return _Cursor(files, request=cursor.request).skip("Waiting for the files to stay the same.")
        if cursor.is_done:
            return cursor.skip("Nothing has changed.")
        asked = context.instance.get_run_records(dg.RunsFilter(tags={REQUEST_TAG: cursor.request}))
        if not all(record.dagster_run.is_finished for record in asked):
            return cursor.skip("Waiting for the runs that it asked for.")
        if not cursor.job:
            return cursor.ask(read_inputs.name, [None], {})
        try:
            with site_lock(folder).acquire(timeout=0):
                return _next_work(Store(folder), cursor, read_inputs.name, evaluate.name)
        except Timeout:
            return cursor.skip("A run is using the site.")
        except InputError as error:
            return cursor.skip(str(error))

    return raw_files


def _next_work(store: Store, cursor: _Cursor, read_job: str, evaluate_job: str) -> dg.SensorResult:
    if has_changed_files(store.folder, store):
        return cursor.ask(read_job, [None], {})
    if periods := outdated_evaluations(store, load_settings(store.folder)):
        return cursor.ask(
            evaluate_job, [str(period.start) for period in periods], {PURPOSE_TAG: Purpose.evaluation.value}
        )
    cursor.is_done = True
    return cursor.skip("Nothing has changed.")


def _digest(folder: Path) -> str:
    state = [stamps(folder), unread_files(folder), (folder / "site.toml").read_bytes().hex()]
    return hashlib.sha256(json.dumps(state).encode()).hexdigest()[:16]
