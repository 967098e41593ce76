"""Whole layouts that a re-slot can aim for, fitted to what must stay as it is on the floor."""

import numpy as np
import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.forced import forced_changes
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.warehouse.layouts import FREE, Slots, to_slots
from slotting_pipeline.warehouse.safety import is_safe


def routed_goal(task: Task, routed: Slots, constraints: Constraints) -> Slots | None:
    """None where a SKU that has a position now would lose it, and cannot be picked from the reserve."""
    goal = routed.copy()
    # With picks from the reserve, the search may have left out new SKUs that are owed a position here.
    if _keep_what_cannot_change(task, goal) or task.site.work.from_reserve:
        goal = forced_changes(task, goal, constraints, Journal()).slots
    return goal if _keeps_everyone(task, goal) and is_safe(task.site, goal, task.start) else None


def unfinished_goal(task: Task, layout: pl.DataFrame, constraints: Constraints) -> Slots | None:
    """Returns the layout of an earlier plan, with the changes that today's SKUs and locations force on it."""
    site = task.site
    goal = to_slots(site, layout.sort("sku", nulls_last=True).unique(["location", "level"], keep="first"))
    _keep_what_cannot_change(task, goal)
    goal = forced_changes(task, goal, constraints.tolerating(goal), Journal()).slots
    return goal if _keeps_everyone(task, goal) and is_safe(task.site, goal, task.start) else None


def _keep_what_cannot_change(task: Task, goal: Slots) -> bool:
    """Puts back what must stay as it is on the floor. Returns whether that may have taken a position from a SKU.

    SKUs that share a position or that the master lacks stay, with their beams. So do the beams of a bay that has a
    location which is blocked or not divisible.
    """
    site = task.site
    building = site.building
    start = task.start
    is_unknown = (start.sku >= site.skus.height) | (site.positions.is_shared & (start.sku != FREE))
    is_fixed = ~building.is_divisible | building.is_blocked
    is_fixed[site.positions.location[is_unknown]] = True
    is_put_back = np.isin(building.bay, building.bay[is_fixed]) & (goal.division != start.division)
    goal.sku[is_put_back[site.positions.location]] = FREE
    goal.division[is_put_back] = start.division[is_put_back]
    goal.sku[is_unknown] = start.sku[is_unknown]
    return bool(is_unknown.any() or is_put_back.any())


def _keeps_everyone(task: Task, goal: Slots) -> bool:
    standing = np.intersect1d(task.start.sku, np.flatnonzero(task.needs.is_wanted & ~task.needs.workload.is_optional))
    return bool(np.isin(standing, goal.sku).all())
