"""One run's hold on its site: the lock, the store, and what its steps load once."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import dagster as dg
import polars as pl
from filelock import FileLock, Timeout

from slotting_pipeline.demand.periods import DAY, period_around, period_holding
from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal, Progress
from slotting_pipeline.planning.period_run import EarlierPlan, PeriodRun
from slotting_pipeline.settings import Settings, load_settings, read_settings_table
from slotting_pipeline.storage.folders import recover
from slotting_pipeline.storage.locking import taking_turn, work_folder
from slotting_pipeline.storage.status import stored_run
from slotting_pipeline.storage.store import Draft, Store
from slotting_pipeline.warehouse.layouts import unstack

PURPOSE_TAG = "slotting/purpose"


def site_name(folder: Path, settings: Settings | None) -> str:
    """The first part of every asset key."""
    if settings and settings.name:
        return settings.name
    letters = unicodedata.normalize("NFKD", folder.resolve().name).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "_", letters).strip("_") or "site"


@dataclass
class Caller:
    """What the command line hands to a run in its own process."""

    progress: Progress = field(default_factory=lambda: Journal().progress)
    inputs: dict[str, pl.DataFrame] | None = None
    """Tables that it has read already, to refuse bad input before anything is stored."""


@dataclass
class Session:
    folder: Path
    purpose: str
    caller: Caller
    is_backfill: bool
    _runs: dict[str, PeriodRun] = field(default_factory=dict)

    @cached_property
    def store(self) -> Store:
        return Store(self.folder)

    def draft(self, partition: str) -> Draft:
        return Draft(self.store, date.fromisoformat(partition), self.purpose)

    def period_run(self, partition: str) -> PeriodRun:
        if partition not in self._runs:
            settings = load_settings(self.folder)
            period = period_holding(settings.periods, date.fromisoformat(partition))
            if str(period.start) != partition:
                raise InputError(f"No period starts on {partition} any more. Reload the code location.")
            run = stored_run(self.store, settings, period)
            self._runs[partition] = self._following_draft(run) if self.is_backfill else run
        return self._runs[partition]

    def _following_draft(self, run: PeriodRun) -> PeriodRun:
        """A backfill from the UI plans period after period, but may issue them only at its end."""
        before = self.draft(str(period_around(run.site.settings.periods, run.period.start - DAY).start))
        if "period_plan" not in before.names():
            return run
        return replace(run, earlier_plan=EarlierPlan(before.period, unstack(before.read("period_plan"))["plan"]))


def session_resource(folder: Path, caller: Caller) -> dg.ResourceDefinition:
    @dg.resource(description="The site's folder and DuckDB file, held by one run at a time.")
    def session(context: dg.InitResourceContext) -> Iterator[Session]:
        assert context.run and context.instance and context.log
        log = context.log
        read_settings_table(folder)  # Says so if there is no site here.
        with _alive(folder, context.run.run_id), taking_turn(folder, lambda: log.info("Waiting for another run.")):
            fail_dead_runs(folder, context.instance)
            recover(folder / "plans")
            tags = context.run.tags
            opened = Session(folder, tags.get(PURPOSE_TAG, "plan"), caller, "dagster/backfill" in tags)
            with opened.store.database.held_open():
                yield opened

    return session


@contextmanager
def _alive(folder: Path, run_id: str) -> Iterator[None]:
    """The marker outlives a killed run, but the lock on it does not."""
    marker = work_folder(folder) / f"{run_id}.running"
    with FileLock(marker.with_suffix(".lock")):
        marker.touch()
        try:
            yield
        finally:
            marker.unlink(missing_ok=True)
    marker.with_suffix(".lock").unlink(missing_ok=True)


def fail_dead_runs(folder: Path, instance: dg.DagsterInstance) -> None:
    """Dagster cannot tell that a run's process was killed, and would keep the site's queue waiting for it."""
    for marker in work_folder(folder).glob("*.running"):
        run = instance.get_run_by_id(marker.stem)
        if run is None:
            continue
        with suppress(Timeout):
            with FileLock(marker.with_suffix(".lock"), timeout=0):
                if marker.exists() and not run.is_finished:
                    instance.report_run_failed(run, "Its process was killed. Nothing stored was lost: run it again.")
                marker.unlink(missing_ok=True)
            marker.with_suffix(".lock").unlink(missing_ok=True)
