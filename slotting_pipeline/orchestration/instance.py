"""The Dagster instance that a site keeps, so that runs from the command line show in the UI."""

import logging
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from importlib import resources
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy

from slotting_pipeline.orchestration.open_site import Caller
from slotting_pipeline.orchestration.options import COMMAND_TAG, as_run_config, as_tags
from slotting_pipeline.orchestration.private_dagster import ConnectedEventLog, assign_to_location, migrations_read_once
from slotting_pipeline.orchestration.site_definitions import site_definitions
from slotting_pipeline.settings.site_file import load_settings, site_name

HOME = ".dagster"
NEWEST_RUNS = 20
"""The daemon may have queued other runs since the command began its own."""
_SILENCE = logging.NullHandler()


def dagster_home(folder: Path) -> Path:
    """Made under another name first, since Dagster cannot open storage that a crash left half made."""
    home = folder.resolve() / HOME
    if not home.exists():
        unfinished = home.with_name(f"{HOME}.new")
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir()
        (unfinished / "dagster.yaml").write_bytes(resources.files(__package__).joinpath("dagster.yaml").read_bytes())
        with dg.DagsterInstance.local_temp(str(unfinished)):
            pass
        unfinished.rename(home)
    return home


def open_instance(folder: Path) -> dg.DagsterInstance:
    """Despite its name, `local_temp` opens a lasting instance where it is given a folder."""
    home = dagster_home(folder)
    return dg.DagsterInstance.local_temp(str(home), overrides=ConnectedEventLog.as_setting(home))


def adopt_runs(instance: dg.DagsterInstance, site_name: str, limit: int | None = None) -> None:
    """Lets the UI execute the newest runs again: those from the command line, and those from before a new name."""
    for record in instance.get_run_records(limit=limit):
        assign_to_location(instance, record.dagster_run, site_name)


def launch(
    folder: Path, job_name: str, period: date | None, options: dict[str, Any], caller: Caller, is_verbose: bool
) -> None:
    """`options` are those of `RunOptions`, but `moves` may be a number too."""
    job = job_named(site_definitions(folder, caller, until=period), job_name)
    if not is_verbose:  # Dagster would remark on each check that a kept plan of an earlier format has no result for.
        logging.getLogger("dagster").addHandler(_SILENCE)
    loggers = {"loggers": {"console": {"config": {"log_level": "DEBUG" if is_verbose else "CRITICAL"}}}}
    name = site_name(folder, load_settings(folder))
    with _fewer_disk_syncs(), migrations_read_once(), open_instance(folder) as instance:
        try:
            job.execute_in_process(
                as_run_config(options) | loggers,
                instance=instance,
                partition_key=str(period) if period else None,
                tags=as_tags(options) | {COMMAND_TAG: "true"},
            )
        except dg.DagsterResourceFunctionError as error:
            raise error.user_exception from None
        finally:
            adopt_runs(instance, name, NEWEST_RUNS)


def job_named(definitions: dg.Definitions, name: str) -> dg.JobDefinition:
    repository = dg.create_repository_using_definitions_args(
        "site",
        assets=definitions.assets,
        jobs=[job for job in definitions.jobs or () if job.name == name],
        resources=definitions.resources,
        executor=definitions.executor,
    )
    assert isinstance(repository, dg.RepositoryDefinition)
    return repository.get_job(name)


@contextmanager
def _fewer_disk_syncs() -> Iterator[None]:
    """SQLite would wait for the disk after every event. A power cut can now lose the last ones, but no more."""

    def set_up(connection: object, record: object) -> None:
        if isinstance(connection, sqlite3.Connection):
            with suppress(sqlite3.OperationalError):  # Another process has the file, and has set it up.
                if connection.execute("PRAGMA journal_mode = WAL").fetchone() == ("wal",):
                    connection.execute("PRAGMA synchronous = NORMAL")

    sqlalchemy.event.listen(sqlalchemy.Engine, "connect", set_up)
    try:
        yield
    finally:
        sqlalchemy.event.remove(sqlalchemy.Engine, "connect", set_up)
