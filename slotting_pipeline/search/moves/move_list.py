"""Ranked groups as the table that a crew works from."""

from itertools import accumulate
from typing import Any

import polars as pl

from slotting_pipeline.intake.locations import STAGING
from slotting_pipeline.schemas.plans import Moves
from slotting_pipeline.search.moves.groups import STAGED, Step, steps_of
from slotting_pipeline.search.moves.ranking import Ranked
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots


def move_list(
    situation: Situation, forced: list[Ranked], ready: Slots, reasons: dict[int, str], chosen: list[Ranked], plan: Slots
) -> pl.DataFrame:
    reslot = situation.site.settings.reslot
    rows: list[dict[str, Any]] = []
    for number, (parts, saved_m, minutes) in enumerate([*forced, *chosen], 1):
        is_forced = number <= len(forced)
        goal = ready if is_forced else plan
        runs = [steps_of(situation.site.building, part) for part in parts]
        steps = [step for run in runs for step in run]
        counted = sum(step.target != STAGED for step in steps)
        staged = {step.sku: step.source for step in steps if step.target == STAGED}
        payback_days = situation.labour_m(minutes) / saved_m * situation.period_days if saved_m > 0 else None
        pauses = set(accumulate(map(len, runs)))
        for done, step in enumerate(steps, 1):
            is_work = step.target != STAGED
            source = staged[step.sku] if step.source == STAGED else step.source
            successor = FREE if source is None else int(goal.sku[source])
            has_target = step.target is not None and is_work
            rows.append(
                {
                    "step": len(rows) + 1,
                    "action": step.action,
                    "sku": None if step.sku is None else situation.names[step.sku],
                    **_place(situation, "from", step.target if step.action == "divide" else step.source),
                    **_place(situation, "to", step.target),
                    "division": goal.division[(step.target or 0) // LEVELS] if has_target else None,
                    "group": number,
                    "forced": is_forced,
                    "counted": is_work and not is_forced,
                    "reason": _reason(situation, step, successor, reasons if is_forced else {}),
                    "km_saved": round(saved_m / 1000 / counted * is_work, 4),
                    "labour_minutes": reslot.beam_change_minutes
                    if step.action == "divide"
                    else reslot.move_minutes * is_work,
                    "payback_days": None if payback_days is None else round(payback_days, 1),
                    "can_pause": done in pauses,
                }
            )
    levels = pl.when(pl.col("action") != "divide").then(pl.col("from_level", "to_level"))
    return pl.DataFrame(rows, schema=Moves.dtypes()).with_columns(levels)


def _heat(situation: Situation, sku: int) -> float:
    workload = situation.pricer.workload
    return float(workload.visits[sku] + workload.exit_trips[sku])


def _place(situation: Situation, end: str, position: int | None) -> dict[str, Any]:
    if position is None or position == STAGED:
        return {f"{end}_location": position and STAGING, f"{end}_level": None}
    return {f"{end}_location": situation.site.building.names[position // LEVELS], f"{end}_level": position % LEVELS + 1}


def _reason(situation: Situation, step: Step, successor: int, forced: dict[int, str]) -> str:
    """`successor` is the SKU that takes the position which the step empties."""
    if step.sku is None:
        return "Set the beams of this location's whole bay, now empty, for the new division."
    name = situation.names[step.sku]
    if step.target == STAGED:
        return f"Set {name} aside until its new position is free."
    if step.sku in forced:
        return f"SKU {name} {forced[step.sku]}."
    if step.action == "remove":
        use = "this one lengthens its tours" if successor == FREE else f"{situation.names[successor]} takes this one"
        return f"SKU {name} has enough space elsewhere, and {use}."
    if step.action == "place":
        return f"One more position for {name} shortens travel."
    if successor not in (FREE, step.sku) and _heat(situation, successor) > _heat(situation, step.sku):
        return f"Makes way for {situation.names[successor]}, which is picked more often."
    return f"The group's tours and refills are shorter with {name} here."
