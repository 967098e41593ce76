"""The plan for a building that is already in use."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.budget import best_within_budget
from slotting_pipeline.reslotting.forced import Forced, forced_changes
from slotting_pipeline.reslotting.grouping import Group, best_groups, net_saving_s
from slotting_pipeline.reslotting.move_list import ForcedSteps, move_list
from slotting_pipeline.reslotting.parts import Part, Transfer, chains_between, transfers_between
from slotting_pipeline.reslotting.rehearsal import Rehearsal
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.constraints import Constraints, constraints_for
from slotting_pipeline.warehouse.layouts import FREE, Slots, to_layout, to_slots
from slotting_pipeline.warehouse.rules import rule_faults


class Way(NamedTuple):
    """From the start toward `goal`, as far as that pays."""

    goal: Slots
    groups: list[Group]
    forced: ForcedSteps


def reslot(task: Task, routed: pl.DataFrame | None, journal: Journal) -> dict[str, pl.DataFrame]:
    """Returns the layouts `current` and `plan`, and the `moves` between them."""
    site, budget, rules = task.site, task.site.settings.reslot.max_moves, task.site.settings.rules
    current = to_layout(site, task.start, task.names)
    if faults := rule_faults(site, current, rules.family_zones, rules.keeps_stackability, rules.heavy_first):
        journal.warn(f"The starting layout breaks rules that are on, and the moves make none worse: {listed(faults)}.")
    constraints = constraints_for(site, task.start)
    forced = forced_changes(task, task.start, constraints, journal)
    # A forced change may have to break a rule, and the search then gets the same leave.
    constraints = constraints.tolerating(forced.slots)
    whole = None if routed is None else _around_unknown(task, routed, constraints)
    if budget == "unlimited" and whole:
        way = _way(task, whole, forced, constraints, must_pay=False)
    else:
        budget = len(site.positions) if budget == "unlimited" else budget
        goals = [best_within_budget(task, forced.slots, constraints, budget, journal) if budget else forced.slots]
        goals += [whole] if whole and _counted_steps(task, whole, forced) <= budget else []
        ways = [_way(task, goal, forced, constraints, must_pay=True) for goal in goals]
        # The first has the shorter groups, so the whole way must be clearly better.
        gains = [sum(map(net_saving_s, way.groups)) for way in ways]
        way = ways[-1] if gains[-1] > gains[0] + 0.01 * abs(gains[0]) else ways[0]
    driving = Rehearsal(task, way.goal, constraints, is_driving_only=True)
    saved_m = [
        sum(driving.make(rated.part) for rated in group) / driving.search.problem.seconds_per_m for group in way.groups
    ]
    plan = driving.search.slots()
    moves = move_list(task, way.groups, saved_m, way.forced, plan)
    if task.needs.granted:
        held = driving.search.solution.accounts["capacity"]
        if short := int((held + site.cases_per_pallet <= task.needs.granted_cases(site)).sum()):
            journal.note(f"{short:,} SKUs hold at least a pallet less than the space plan gives them.")
    return {"current": current, "plan": to_layout(site, plan, task.names), "moves": moves}


def _way(task: Task, goal: Slots, forced: Forced, constraints: Constraints, must_pay: bool) -> Way:
    steps = _forced_steps(task, goal, forced)

    def is_forced(part: Part) -> bool:
        return any(transfer in steps.transfers for transfer in part.transfers) or bool(steps.bays & set(part.bays))

    chains = chains_between(task.site, task.start, goal, keeps_capacity=task.needs.granted is not None)
    return Way(
        goal, best_groups(Rehearsal(task, goal, constraints.tolerating(goal)), chains, is_forced, must_pay), steps
    )


def _forced_steps(task: Task, goal: Slots, forced: Forced) -> ForcedSteps:
    """Each SKU has as many as on the way to `forced.slots`: first those that leave a position which it must leave."""
    allowance, by_sku = task.steps_by_sku(forced.slots), defaultdict[int, list[Transfer]](list)
    for transfer in transfers_between(task.start, goal):
        by_sku[transfer.sku].append(transfer)
    transfers: dict[Transfer, str] = {}
    for sku, own in by_sku.items():
        own.sort(key=lambda transfer: transfer.source is not None and forced.slots.sku[transfer.source] == transfer.sku)
        transfers |= dict.fromkeys(own[: allowance[sku]], forced.reasons.get(sku, ""))
    return ForcedSteps(transfers, set(task.changed_bays(forced.slots).tolist()))


def _counted_steps(task: Task, goal: Slots, forced: Forced) -> int:
    transfers = np.maximum(task.steps_by_sku(goal) - task.steps_by_sku(forced.slots), 0).sum()
    return int(transfers) + len(np.setdiff1d(task.changed_bays(goal), task.changed_bays(forced.slots)))


def _around_unknown(task: Task, routed: pl.DataFrame, constraints: Constraints) -> Slots | None:
    """`routed`, but SKUs that share a position or that the master lacks stay, and so do their bays' beams.

    None where a SKU that has a position now would then lose it.
    """
    site, start, goal = task.site, task.start, to_slots(task.site, routed)
    bay, location = site.building.bay, site.positions.location
    is_unknown = (start.sku >= site.skus.height) | (site.positions.is_shared & (start.sku != FREE))
    if is_unknown.any():
        is_kept = np.isin(bay, bay[location[is_unknown]])
        goal.sku[(is_kept & (goal.division != start.division))[location]] = FREE
        goal.division[is_kept], goal.sku[is_unknown] = start.division[is_kept], start.sku[is_unknown]
        goal = forced_changes(task, goal, constraints, Journal()).slots
    standing = np.intersect1d(start.sku, np.flatnonzero(task.needs.is_wanted))
    return goal if np.isin(standing, goal.sku).all() else None
