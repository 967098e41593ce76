"""Groups as the table that a crew works from."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.intake.locations import STAGING
from slotting_pipeline.reslotting.crew_steps import STAGED, Step, steps_of
from slotting_pipeline.reslotting.grouping import Group
from slotting_pipeline.reslotting.parts import Transfer
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.schemas.plans import Moves
from slotting_pipeline.warehouse.layouts import FREE, Slots


class ForcedSteps(NamedTuple):
    transfers: dict[Transfer, str]
    """With the reason of each."""
    bays: set[int]


def move_list(task: Task, groups: list[Group], saved_m: list[float], forced: ForcedSteps, plan: Slots) -> pl.DataFrame:
    """Returns the table `moves`. `saved_m` is by group."""
    site, reslot, location = task.site, task.site.settings.reslot, task.site.positions.location
    rows: list[dict[str, Any]] = []
    for number, (group, metres) in enumerate(zip(groups, saved_m, strict=True), 1):
        saved_s, work_s = sum(rated.saved_s for rated in group), sum(rated.work_s for rated in group)
        share = 1 / sum(rated.part.size for rated in group)
        for rated in group:
            for step in steps_of(site, rated.part):
                is_work, target = step.target != STAGED, location[step.target or 0]
                is_forced = (
                    step.transfer in forced.transfers if step.transfer else site.building.bay[target] in forced.bays
                )
                rows.append(
                    {
                        "step": len(rows) + 1,
                        "action": step.action,
                        "sku": step.transfer and task.names[step.transfer.sku],
                        **_place(task, "from", step.source if step.transfer else step.target),
                        **_place(task, "to", step.target),
                        "division": plan.division[target] if step.target is not None and is_work else None,
                        "group": number,
                        "forced": is_forced,
                        "counted": is_work and not is_forced,
                        "reason": _reason(task, step, forced, plan) + _rest_of_the_stock(task, step),
                        "km_saved": round(metres / 1000 * share * is_work, 4) + 0.0,
                        "labour_minutes": reslot.move_minutes * is_work
                        if step.transfer
                        else reslot.beam_change_minutes,
                        "payback_days": round(work_s / saved_s * task.period_days, 1) if saved_s > 1e-6 else None,
                        "can_pause": False,
                        "cases_that_fit": _cases(task, step.transfer.sku, step.target)
                        if step.transfer and is_work
                        else None,
                        "hours_saved": round(saved_s / 3600 * share * is_work, 4) + 0.0,
                    }
                )
            rows[-1]["can_pause"] = rated.keeps_rules or rated is group[-1]
    levels = pl.when(pl.col("action") != "divide").then(pl.col("from_level", "to_level"))
    return pl.DataFrame(rows, schema=Moves.dtypes()).with_columns(levels)


def _place(task: Task, end: str, position: int | None) -> dict[str, Any]:
    if position is None or position == STAGED:
        return {f"{end}_location": position and STAGING, f"{end}_level": None}
    table = task.site.positions
    return {
        f"{end}_location": task.site.building.names[int(table.location[position])],
        f"{end}_level": table.level[position],
    }


def _cases(task: Task, sku: int, position: int | None) -> int | None:
    if position is None:
        return None
    return int(task.site.cases_at(np.array(sku), np.array(position)) * task.site.positions.turns[position])


def _rest_of_the_stock(task: Task, step: Step) -> str:
    """The product does not know what is on hand, so it allows for a full position."""
    if step.transfer is None or step.target == STAGED:
        return ""
    before, after = (_cases(task, step.transfer.sku, position) for position in step.transfer[1:])
    if after is None:
        return " Take its stock to the reserve."
    return f" Only {after:,} cases fit here: take the rest to the reserve." if after < (before or 0) else ""


def _reason(task: Task, step: Step, forced: ForcedSteps, plan: Slots) -> str:
    if step.transfer is None:
        return "Set the beams of this location's whole bay, now empty, for the new division."
    (sku, source, target), workload = step.transfer, task.needs.workload
    name, successor = task.names[sku], FREE if source is None else int(plan.sku[source])
    if step.target == STAGED:
        return f"Set {name} aside until its new position is free."
    if step.transfer in forced.transfers:
        return f"SKU {name} {forced.transfers[step.transfer]}."
    if target is None:
        use = "this one adds to its work" if successor == FREE else f"{task.names[successor]} takes this one"
        return f"SKU {name} has enough space elsewhere, and {use}."
    if source is None:
        return f"One more position for {name} saves refills or travel."
    if successor not in (FREE, sku) and workload.visits[successor] > workload.visits[sku]:
        return f"Makes way for {task.names[successor]}, which is picked more often."
    before, after = (_cases(task, sku, position) or 0 for position in (source, target))
    if after > before:
        return f"SKU {name} holds {after:,} cases here instead of {before:,}, and so needs fewer refills."
    return f"The group's picking and refills take less time with {name} here."
