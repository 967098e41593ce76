"""One site as a Dagster code location."""

import warnings
from datetime import date
from pathlib import Path

import dagster as dg

from slotting_pipeline.orchestration.input_assets import input_assets
from slotting_pipeline.orchestration.io_manager import DuckDbIOManager
from slotting_pipeline.orchestration.lineage import EVALUATING_STEP
from slotting_pipeline.orchestration.notifying_sensors import notifying_sensors
from slotting_pipeline.orchestration.open_site import Caller, OpenSite, SiteAddress
from slotting_pipeline.orchestration.options import PURPOSE_TAG, RunOptions
from slotting_pipeline.orchestration.partitions import period_partitions
from slotting_pipeline.orchestration.period_assets import period_inputs_asset, step_assets
from slotting_pipeline.orchestration.plan_files_asset import plan_files_asset
from slotting_pipeline.orchestration.schedule import planning_schedule
from slotting_pipeline.orchestration.sensor import files_sensor
from slotting_pipeline.planning.period_run import Purpose
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.settings import Periods
from slotting_pipeline.settings.site_file import load_settings, site_name

PLAN_JOB = "plan_period"
UPDATE_JOB = "update_plan"
READ_JOB = "refresh_inputs"
EVALUATE_JOB = "refresh_evaluation"


def site_definitions(folder: Path, caller: Caller | None = None, until: date | None = None) -> dg.Definitions:
    """A folder with no site yet still loads, so that the lineage can be seen; its runs say what is missing."""
    settings = load_settings(folder) if (folder / "site.toml").exists() else None
    calendar = (
        settings.periods if settings else Periods(first=date(date.today().year, 1, 1), start_months=(1, 4, 7, 10))
    )
    name = site_name(folder, settings)
    partitions = period_partitions(calendar, until)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dg.PreviewWarning)  # Partitioned asset checks are in preview.
        pinning = period_inputs_asset(name, partitions)
        steps = {step.name: step_assets(name, step, partitions) for step in STEPS}
        files = plan_files_asset(name, partitions)
    inputs = input_assets(name)
    assets = [inputs, pinning, *steps.values(), files]
    plan = dg.define_asset_job(PLAN_JOB, assets, description="Plans one period, replacing its plan if it has one.")
    update = dg.define_asset_job(
        UPDATE_JOB,
        assets,
        description="Fits a period's plan to the record of progress and to changed files. Steps keep their numbers.",
        tags={PURPOSE_TAG: Purpose.update.value},
    )
    read = dg.define_asset_job(READ_JOB, [inputs], description="Reads the files in raw/, if they have changed.")
    evaluate = dg.define_asset_job(
        EVALUATE_JOB,
        [steps[EVALUATING_STEP], files],
        description="Replays a period's orders over its issued plan, which stays as it is.",
        tags={PURPOSE_TAG: Purpose.evaluation.value},
    )
    return dg.Definitions(
        assets=assets,
        jobs=[plan, update, read, evaluate],
        schedules=[planning_schedule(folder, calendar, plan)],
        sensors=[files_sensor(folder, name, read, evaluate), *notifying_sensors(folder, name, calendar)],
        resources=_resources(SiteAddress(folder, name), caller or Caller()),
        # Importing the stack takes longer than most steps, so a process for each would not pay.
        executor=dg.in_process_executor,
    )


def _resources(address: SiteAddress, caller: Caller) -> dict[str, object]:
    """Those that are configured at launch exist once in a run. Dagster would make any other anew for each user."""
    options = RunOptions.configure_at_launch()
    site = OpenSite.configure_at_launch(address=address, caller=caller, options=options)
    return {"options": options, "site": site, "io_manager": DuckDbIOManager.configure_at_launch(site=site)}
