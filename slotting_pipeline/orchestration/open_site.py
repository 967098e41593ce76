"""A run's hold on its site. One run at a time has the folder and the DuckDB file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import dagster as dg
import polars as pl
from pydantic import PrivateAttr

from slotting_pipeline.journal import Journal, Progress
from slotting_pipeline.orchestration.checks import report_issued_results
from slotting_pipeline.orchestration.dead_runs import alive, fail_dead_runs
from slotting_pipeline.orchestration.open_period import OpenPeriod
from slotting_pipeline.orchestration.options import RunOptions
from slotting_pipeline.settings.site_file import read_settings_table
from slotting_pipeline.storage.issuing import finish_interrupted_issues
from slotting_pipeline.storage.locking import taking_turn
from slotting_pipeline.storage.store import Store


@dataclass
class Caller:
    """What the command line hands to a run in its own process."""

    progress: Progress = field(default_factory=lambda: Journal().progress)
    inputs: dict[str, pl.DataFrame] | None = None
    """Tables that it has read already, to refuse bad input before anything is stored."""
    store: Store | None = None
    """It holds the file open already."""


@dataclass(frozen=True)
class SiteAddress:
    """It is no part of a run's configuration, or a copied site's old runs would be executed again on the original."""

    folder: Path
    name: str


class OpenSite(dg.ConfigurableResource):
    """The site's folder and DuckDB file, held by one run at a time."""

    address: dg.ResourceDependency[SiteAddress]
    caller: dg.ResourceDependency[Caller]
    options: dg.ResourceDependency[RunOptions]
    _store: Store = PrivateAttr()
    _period: OpenPeriod | None = PrivateAttr(default=None)

    @property
    def store(self) -> Store:
        return self._store

    @property
    def period(self) -> OpenPeriod:
        """That of the run's partition."""
        if self._period is None:
            raise dg.Failure("This asset is made for one period at a time. Choose a single partition, or a backfill.")
        return self._period

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["OpenSite"]:
        run, instance, log = context.run, context.instance, context.log
        assert run and instance and log
        folder = self.address.folder
        read_settings_table(folder)  # Says so if there is no site here.
        request = self.options.request(_launch_tags(run, instance))
        self._store = store = self.caller.store or Store(folder)
        with (
            alive(folder, instance, run.run_id),
            taking_turn(folder, lambda: log.info("Waiting for another run.")),
            store.database.held_open(),
        ):
            finish_interrupted_issues(store)
            fail_dead_runs(store, self.address.name, instance)
            if partition := run.tags.get("dagster/partition"):
                self._period = OpenPeriod(store, date.fromisoformat(partition), request)
            try:
                yield self
            finally:
                try:
                    self._leave_true_results(instance, run)
                except Exception as error:  # If the run has failed because a database is down, that error must show.
                    log.warning(f"The checks of the issued plan could not be reported again: {error!r}")

    def _leave_true_results(self, instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
        period = self._period
        if period and not period.has_only_renewed:
            report_issued_results(self.store, self.address.name, instance, run, period.reported)


def _launch_tags(run: dg.DagsterRun, instance: dg.DagsterInstance) -> dict[str, str]:
    """Dagster drops a backfill's tags from a run that is executed again. That run would then replace a kept plan."""
    first = instance.get_run_by_id(run.root_run_id) if run.root_run_id else None
    of_backfill = {tag: value for tag, value in first.tags.items() if "backfill" in tag} if first else {}
    return of_backfill | dict(run.tags)
