"""Whether an issued plan still fits the files and the record of progress."""

import json

import polars as pl

from slotting_pipeline.errors import InputError, counted, listed, ranges, verb
from slotting_pipeline.floor.exported_progress import deviations_between, record_export
from slotting_pipeline.floor.floor_state import Floor
from slotting_pipeline.floor.issued_plan import IssuedPlan
from slotting_pipeline.floor.progress import Progress
from slotting_pipeline.floor.start import CURRENT_LAYOUT, EMPTY, Start, new_export
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.planning.safety_check import breaches_by_steps
from slotting_pipeline.schemas.plans import Moves
from slotting_pipeline.warehouse.breaches import breaches_in, described
from slotting_pipeline.warehouse.rules import placement_faults

FIT_CHECK = "plan_fits_the_files"
SAFETY_SETTINGS = {"keep_apart", "keep_apart_m"}


def warning_of_misfits(run: PeriodRun, plan: IssuedPlan) -> str | None:
    """Returns what no longer fits, and the command that mends it."""
    if not (texts := misfits(run, plan)):
        return None
    command = "run --amend" if len(relisted_locations(run, plan)) else "update"
    return (
        f"The plan of {plan.period.start} no longer fits. {' '.join(texts)} Before the crew or a WMS acts on it, run "
        f"`slotting {command} --period {plan.period.start}`."
    )


def is_in_force(run: PeriodRun) -> bool:
    """Returns whether a crew may still work from the period's plan: its period is not over, or it is the last."""
    return run.is_live or run.period.start >= max(run.record.plans, default=run.period.start)


def misfits(run: PeriodRun, plan: IssuedPlan) -> list[str]:
    """Returns a sentence for each way in which it does not fit."""
    if len(names := relisted_locations(run, plan)):
        return [f"These of its locations are no longer listed, or are of another kind now: {listed(names)}."]
    progress = run.record.progress(plan)
    of_the_limits = _with_the_safety_limits(run, plan, progress)
    texts = _with_the_files(run, plan) + _with_the_floor(run, plan, progress) + of_the_limits
    if changed_start(run, plan):
        texts.append("The plan that it starts from was replaced or updated since, or was not carried out as assumed.")
    return texts


def relisted_locations(run: PeriodRun, plan: IssuedPlan) -> pl.Series:
    picked_from = plan.table("plan_locations").filter(pl.col("kind") != "reserve")
    return picked_from.join(run.site.locations, on=["location", "kind", "compartments"], how="anti")["location"].sort()


def changed_start(run: PeriodRun, plan: IssuedPlan) -> Start | None:
    """Returns the floor that the earlier period leaves now, if the plan assumed another and is not begun."""
    follows_a_plan = plan.start_source not in (EMPTY, CURRENT_LAYOUT) and not plan.goes_on_within_its_period
    if not follows_a_plan or run.record.is_recorded(plan.period.start):
        return None
    try:
        start = run.start(Journal())
    except InputError:
        return None
    is_changed = start.source not in (EMPTY, CURRENT_LAYOUT) and start.sha256 != plan.start_sha256
    return start if is_changed else None


def _with_the_files(run: PeriodRun, plan: IssuedPlan) -> list[str]:
    site = run.site
    goal = plan.scenario("plan")
    floor = plan.table("plan_floor")
    held = goal.join(site.skus, on="sku", how="semi")
    was_blocked = plan.table("plan_locations").filter("blocked")
    blocked = site.locations.filter("blocked").join(was_blocked, on="location", how="anti")["location"]
    steps = plan.moves().filter(~pl.col("done"))
    in_use = pl.concat(
        [held["location"], floor.join(site.skus, on="sku", how="semi")["location"], steps["to_location"]]
    )
    is_stocked = pl.col("active") | pl.col("sku").is_in(run.selling_through.implode())
    weighed = plan.table("period_demand").filter(pl.col("status") != "inactive")
    new = site.skus.filter(is_stocked).join(weighed, on="sku", how="anti").join(held, on="sku", how="anti")
    gone = site.skus.filter(~is_stocked).join(held, on="sku", how="semi")
    at_pins = site.pins.join(held, on=["sku", "location"], how="anti")
    beside_pins = held.join(site.pins, on="sku", how="semi").join(site.pins, on=["sku", "location"], how="anti")
    sharing = site.sharing(goal, floor)
    stood = floor.join(plan.scenario("current"), on=["location", "level", "sku"], how="semi")
    barred = [text for text in placement_faults(sharing, goal, held["sku"], stood) if text.startswith("barred")]
    found = {
        "It uses locations that are blocked now: {}.": blocked.filter(blocked.is_in(in_use.implode())),
        "It has no position for these new SKUs: {}.": new["sku"],
        "It keeps positions for these discontinued SKUs: {}.": gone["sku"],
        "It does not keep the pins of {}.": pl.concat([at_pins["sku"], beside_pins["sku"]]).unique(),
    }
    texts = [text.format(listed(names.sort())) for text, names in found.items() if len(names)]
    texts += [f"It puts SKUs where they are {text}." for text in barred]
    if _has_changed(run, plan, "raw/promotions") and (run.coming_promotions or steps["promotion"].count()):
        texts.append("raw/promotions has changed.")
    return texts


def _has_changed(run: PeriodRun, plan: IssuedPlan, *tables: str) -> bool:
    """Returns whether the files of those tables are others than when the plan was made, or last updated."""
    then, now = (
        {sha256 for file, sha256 in json.loads(files_json).items() if file.lower().startswith(tables)}
        for files_json in (plan.table("plan_provenance")["input_files_json"].item(), run.input_files_json)
    )
    return then != now


def _with_the_safety_limits(run: PeriodRun, plan: IssuedPlan, progress: Progress) -> list[str]:
    site = run.site
    if not site.safety_limits.are_set:
        return []
    standing = breaches_in(site, progress.floor.after_leading_forced(progress.open_steps).layout())
    limits = run.settings.rules.model_dump(mode="json", include=SAFETY_SETTINGS)
    if limits.items() <= plan.rules.items() and not _has_changed(run, plan, "raw/skus", "raw/locations"):
        # The plan knew of these, and mends them as early as it can, or has said that it cannot.
        issued_floor = Floor(plan.table("plan_floor"), progress.locations)
        issued_steps = plan.moves().filter(~pl.col("done")).to_dicts()
        known = breaches_in(site, issued_floor.after_leading_forced(issued_steps).layout())
        standing = {key: breach for key, breach in standing.items() if key not in known}
    steps = Moves.from_dicts(progress.open_steps)
    found = {
        "Its first steps leave a safety limit broken: {}.": standing,
        "Its steps would break a safety limit: {}.": breaches_by_steps(site, progress.floor.layout(), steps),
    }
    return [text.format(described(breaches)) for text, breaches in found.items() if breaches]


def _with_the_floor(run: PeriodRun, plan: IssuedPlan, progress: Progress) -> list[str]:
    """A new export is added to `progress`."""
    if export := new_export(run.record, progress):
        record_export(progress, export.export, run.record.export_layout(export.export).drop_nulls("level"))
    if progress.last_entry == plan.last_entry:
        return []
    floor = progress.floor.copy()
    impossible = []
    for step in progress.open_steps:
        if floor.obstacle(step):
            impossible.append(step["step"])
        floor.carry_out(step)
    texts = []
    # The last update did not hold these against the files, since they were done then.
    if reopened := set(plan.moves().filter("done")["step"]) & {step["step"] for step in progress.open_steps}:
        texts.append(f"These steps were taken back since it was last updated: {ranges(reopened)}.")
    if impossible:
        count = len(impossible)
        texts.append(
            f"On the floor as it is recorded or exported, {counted(count, 'open step')} {verb(count, 'are')} not "
            f"possible: {ranges(impossible)}."
        )
    if deviations := deviations_between(Floor(plan.scenario("plan"), progress.locations).faces(), floor.faces()):
        texts.append(f"Its steps would not give the planned layout: {listed(deviations)}.")
    return texts
