"""The Dagster instance that a site keeps, so that runs from the command line show in the UI."""

import shutil
from datetime import date
from importlib import resources
from pathlib import Path

import dagster as dg

from slotting_pipeline.orchestration.session import Caller
from slotting_pipeline.orchestration.site_definitions import site_definitions

HOME = ".dagster"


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
    return dg.DagsterInstance.local_temp(str(dagster_home(folder)))


def launch(
    folder: Path, job_name: str, period: date | None, tags: dict[str, str], caller: Caller, is_verbose: bool
) -> None:
    job = site_definitions(folder, caller, until=period).resolve_job_def(job_name)
    logging = {"loggers": {"console": {"config": {"log_level": "DEBUG" if is_verbose else "CRITICAL"}}}}
    with open_instance(folder) as instance:
        try:
            job.execute_in_process(logging, instance=instance, partition_key=str(period) if period else None, tags=tags)
        except dg.DagsterResourceFunctionError as error:
            raise error.user_exception from None
