"""Groups as the table that a crew works from."""

from typing import Any

import polars as pl

from slotting_pipeline.errors import counted, verb
from slotting_pipeline.reslotting.crew_steps import STAGED, Step, steps_of
from slotting_pipeline.reslotting.reasons import cases_that_fit, reason_for
from slotting_pipeline.reslotting.stages import as_first_printed, with_stages
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.reslotting.ways import Way
from slotting_pipeline.schemas.inputs import STAGING
from slotting_pipeline.schemas.plans import Moves

REST_TO_THE_RESERVE = "take the rest to the reserve."
"""Ends the reason of a step into a smaller position."""


def move_list(way: Way, saved_m: list[float]) -> pl.DataFrame:
    """Returns the table `moves`. `saved_m` is by group."""
    task = way.task
    to_whole_period = task.period_days / task.workload_days
    rows: list[dict[str, Any]] = []
    for number, (group, metres) in enumerate(zip(way.groups, saved_m, strict=True), 1):
        saved_s = sum(rated.saved_s for rated in group)
        work_s = sum(rated.work_s for rated in group)
        share = to_whole_period / sum(rated.part.size for rated in group)
        for rated in group:
            for step in steps_of(task.site, rated.part):
                is_work = step.target != STAGED
                of_group = {
                    "step": len(rows) + 1,
                    "group": number,
                    "km_saved": round(metres / 1000 * share * is_work, 4) + 0.0,
                    "hours_saved": round(saved_s / 3600 * share * is_work, 4) + 0.0,
                    "payback_days": round(work_s / saved_s * task.workload_days, 1) if saved_s > 1e-6 else None,
                    "can_pause": False,
                    "may_end_stage": False,
                }
                rows.append(_described(way, step) | of_group)
            rows[-1] |= {"can_pause": rated.keeps_rules or rated is group[-1], "may_end_stage": True}
    steps = pl.DataFrame(rows, schema=Moves.dtypes() | {"may_end_stage": pl.Boolean})
    return as_first_printed(with_stages(steps, task.site.settings.reslot.stage_hours))


def _described(way: Way, step: Step) -> dict[str, Any]:
    site = way.task.site
    if step.transfer is None:
        bay = int(site.building.bay[site.positions.location[step.target]])
        is_forced = way.forced.bays.get(bay) == step.division
    else:
        is_forced = step.transfer in way.forced.transfers
    reason = reason_for(way, step.transfer) if step.transfer and step.target != STAGED else None
    row = step_row(way.task, step, reason)
    return row | {"forced": is_forced, "counted": step.target != STAGED and not is_forced}


def step_row(task: Task, step: Step, reason: str | None) -> dict[str, Any]:
    """Returns what the step itself says. One that sets beams or sets stock aside needs no `reason`."""
    site = task.site
    row: dict[str, Any] = {"action": step.action} | _place(task, "from", step.source if step.transfer else step.target)
    row |= _place(task, "to", step.target)
    if step.transfer is None:
        return row | {
            "sku": None,
            "from_level": None,
            "to_level": None,
            "division": step.division,
            "reason": "Set the beams of this location's whole bay, now empty, for the new division.",
            "labour_minutes": site.settings.reslot.beam_change_minutes,
        }
    name = task.names[step.transfer.sku]
    is_work = step.target != STAGED
    return row | {
        "sku": name,
        "division": int(site.positions.division[step.target]) if step.target is not None and is_work else None,
        "reason": (reason or f"Set {name} aside until its new position is free.") + _rest_of_the_stock(task, step),
        "labour_minutes": site.settings.reslot.move_minutes * is_work,
        "cases_that_fit": _cases(task, step.transfer.sku, step.target) if is_work else None,
    }


def _place(task: Task, end: str, position: int | None) -> dict[str, Any]:
    if position is None or position == STAGED:
        return {f"{end}_location": position and STAGING, f"{end}_level": None}
    table = task.site.positions
    return {
        f"{end}_location": task.site.building.names[int(table.location[position])],
        f"{end}_level": int(table.level[position]),
    }


def _cases(task: Task, sku: int, position: int | None) -> int | None:
    return None if position is None else cases_that_fit(task, sku, position)


def _rest_of_the_stock(task: Task, step: Step) -> str:
    """The product does not know what is on hand, so it allows for a full position."""
    if step.transfer is None or step.target == STAGED:
        return ""
    before, after = (_cases(task, step.transfer.sku, position) for position in step.transfer[1:])
    if after is None:
        return " Take its stock to the reserve."
    if after >= (before or 0):
        return ""
    return f" Only {counted(after, task.site.case_word)} {verb(after, 'fit')} here: {REST_TO_THE_RESERVE}"
